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

// Server is the server. It refuses mail to unknown@ any domain. It also offers
// CRAM-MD5 and NTLM, and refuses those, as servers do that keep no clear password.
type Server struct {
	Port   int
	CAFile string

	mu       sync.Mutex
	mails    []Mail
	denies   bool
	signIns  []string
	refused  []string // mechanisms
	deferred []string // addresses
	unknown  []string // likewise
}

// Mail is one that was accepted.
type Mail struct {
	Greeting          string // the name that the client gave
	To                []string
	ID, Subject, Body string
	Attachments       map[string][]byte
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
	server := smtp.NewServer(smtp.BackendFunc(func(c *smtp.Conn) (smtp.Session, error) { return &session{Server: s, conn: c}, nil }))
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

// SignIns returns the mechanism of each attempt to sign in so far.
func (s *Server) SignIns() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.signIns)
}

// RefuseMechanisms makes some more ways of signing in fail, though they are still offered.
func (s *Server) RefuseMechanisms(mechanisms ...string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.refused = mechanisms
}

// Defer answers mail to some addresses with 451, in place of those given before.
func (s *Server) Defer(addresses ...string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.deferred = addresses
}

// Refuse answers mail to some addresses with 550, in place of those given before.
func (s *Server) Refuse(addresses ...string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.unknown = addresses
}

// Deny has the server take each mail and yet answer 451, as if its answer were lost.
func (s *Server) Deny(denies bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.denies = denies
}

type session struct {
	*Server
	conn     *smtp.Conn
	signedIn bool
	to       []string
}

func (s *session) AuthMechanisms() []string {
	return []string{"NTLM", "CRAM-MD5", sasl.Login, sasl.Plain}
}
func (s *session) Reset()        { s.to = nil }
func (s *session) Logout() error { return nil }

func (s *session) Auth(mechanism string) (sasl.Server, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.signIns = append(s.signIns, mechanism)
	switch {
	case slices.Contains(s.refused, mechanism):
	case mechanism == sasl.Plain:
		return sasl.NewPlainServer(func(_, username, password string) error { return s.signIn(username, password) }), nil
	case mechanism == sasl.Login:
		return &login{session: s}, nil
	}
	return nil, smtp.ErrAuthFailed
}

func (s *session) signIn(username, password string) error {
	s.signedIn = username == Username && password == Password
	if !s.signedIn {
		return smtp.ErrAuthFailed
	}
	return nil
}

// login is the server's side of the LOGIN mechanism.
type login struct {
	session  *session
	username string
}

func (l *login) Next(response []byte) (challenge []byte, done bool, err error) {
	switch {
	case len(response) == 0:
		return []byte("Username:"), false, nil
	case l.username == "":
		l.username = string(response)
		return []byte("Password:"), false, nil
	}
	return nil, true, l.session.signIn(l.username, string(response))
}

func (s *session) Mail(string, *smtp.MailOptions) error {
	if !s.signedIn {
		return &smtp.SMTPError{Code: 530, Message: "Authentication required"}
	}
	return nil
}

func (s *session) Rcpt(to string, _ *smtp.RcptOptions) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if strings.HasPrefix(to, "unknown@") || slices.Contains(s.unknown, to) {
		return &smtp.SMTPError{Code: 550, Message: "No such user"}
	}
	if slices.Contains(s.deferred, to) {
		return &smtp.SMTPError{Code: 451, Message: "Try again later"}
	}
	s.to = append(s.to, to)
	return nil
}

func (s *session) Data(data io.Reader) error {
	r, err := mail.CreateReader(data)
	if err != nil {
		return err
	}
	m := Mail{Greeting: s.conn.Hostname(), To: s.to, ID: r.Header.Get("Message-ID"), Attachments: map[string][]byte{}}
	for m.Subject, err = r.Header.Subject(); err == nil; {
		err = m.readPart(r)
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.mails = append(s.mails, m)
	if s.denies {
		return &smtp.SMTPError{Code: 451, Message: "Local error"}
	}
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
