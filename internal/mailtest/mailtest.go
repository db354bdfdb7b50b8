// Package mailtest is a local SMTP server that demands TLS and a password.
package mailtest

import (
	"crypto/tls"
	"encoding/pem"
	"errors"
	"io"
	"log"
	"net"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/emersion/go-message/mail"
	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
)

// The account that the server accepts.
const (
	Username = "restoral"
	Password = "invented-mail-password"
)

// Server is the server. It refuses mail to unknown@ any domain.
type Server struct {
	Port   int
	CAFile string

	mu    sync.Mutex
	mails []Mail
}

// Mail is one that was accepted.
type Mail struct {
	To            []string
	Subject, Body string
	Attachments   map[string][]byte
}

// New starts a server on 127.0.0.1, with TLS from the start or by STARTTLS.
func New(tb testing.TB, implicitTLS bool) *Server {
	tb.Helper()
	lender := httptest.NewTLSServer(nil) // for its certificate
	lender.Close()
	listener, err := new(net.ListenConfig).Listen(tb.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	s := &Server{Port: listener.Addr().(*net.TCPAddr).Port, CAFile: filepath.Join(tb.TempDir(), "ca.pem")}
	if err := os.WriteFile(s.CAFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}), 0o600); err != nil {
		tb.Fatal(err)
	}
	server := smtp.NewServer(smtp.BackendFunc(func(*smtp.Conn) (smtp.Session, error) { return &session{Server: s}, nil }))
	server.TLSConfig, server.ErrorLog = &tls.Config{Certificates: lender.TLS.Certificates}, log.New(io.Discard, "", 0)
	if implicitTLS {
		listener = tls.NewListener(listener, server.TLSConfig)
	}
	stopped := make(chan error, 1)
	go func() { stopped <- server.Serve(listener) }()
	tb.Cleanup(func() {
		if err := listener.Close(); err != nil {
			tb.Error(err)
		}
		if err := <-stopped; !errors.Is(err, net.ErrClosed) {
			tb.Error(err)
		}
	})
	return s
}

// Mails returns those accepted so far.
func (s *Server) Mails() []Mail {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.mails)
}

type session struct {
	*Server
	signedIn bool
	to       []string
}

func (s *session) AuthMechanisms() []string { return []string{sasl.Plain} }
func (s *session) Reset()                   { s.to = nil }
func (s *session) Logout() error            { return nil }

func (s *session) Auth(string) (sasl.Server, error) {
	return sasl.NewPlainServer(func(_, username, password string) error {
		if s.signedIn = username == Username && password == Password; !s.signedIn {
			return smtp.ErrAuthFailed
		}
		return nil
	}), nil
}

func (s *session) Mail(string, *smtp.MailOptions) error {
	if !s.signedIn {
		return &smtp.SMTPError{Code: 530, Message: "Authentication required"}
	}
	return nil
}

func (s *session) Rcpt(to string, _ *smtp.RcptOptions) error {
	if strings.HasPrefix(to, "unknown@") {
		return &smtp.SMTPError{Code: 550, Message: "No such user"}
	}
	s.to = append(s.to, to)
	return nil
}

func (s *session) Data(data io.Reader) error {
	r, err := mail.CreateReader(data)
	if err != nil {
		return err
	}
	m := Mail{To: s.to, Attachments: map[string][]byte{}}
	for m.Subject, err = r.Header.Subject(); err == nil; {
		err = m.readPart(r)
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.mails = append(s.mails, m)
	return nil
}

func (m *Mail) readPart(r *mail.Reader) error {
	part, err := r.NextPart()
	if err != nil {
		return err
	}
	content, err := io.ReadAll(part.Body)
	if header, ok := part.Header.(*mail.AttachmentHeader); ok && err == nil {
		name, err := header.Filename()
		m.Attachments[name] = content
		return err
	}
	m.Body = string(content)
	return err
}
