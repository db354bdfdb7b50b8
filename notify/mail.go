package notify

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	netmail "net/mail"
	"net/textproto"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/wneessen/go-mail"
)

// Mail says how to reach an SMTP server.
type Mail struct {
	Host               string
	Port               int // by default 587, or 465 with [TLSImplicit]
	Username, Password string
	From               string
	// TLS is by default [TLSImplicit] on port 465, and otherwise [TLSStart],
	// which a server on this machine need not offer.
	TLS TLSMode
	// CAFile holds the certificates to trust, in place of the system's.
	CAFile string
}

// TLSMode is how a connection to the mail server is protected.
type TLSMode string

// The modes.
const (
	TLSStart    TLSMode = "starttls"
	TLSImplicit TLSMode = "implicit"
	TLSNone     TLSMode = "none"
)

type mailer struct {
	Mail
	options []mail.Option
}

// mailer returns nil if no server is set.
func (s Mail) mailer() (*mailer, error) {
	if s.Host == "" {
		return nil, nil
	}
	if _, err := netmail.ParseAddress(s.From); err != nil {
		return nil, errors.New("smtp.from must be the sender's address, like Restoral <restoral@example.com>")
	}
	if _, _, err := net.SplitHostPort(s.Host); err == nil {
		return nil, errors.New("smtp.host has a port in it; put that in smtp.port")
	}
	config := &tls.Config{ServerName: s.Host, MinVersion: tls.VersionTLS12}
	if s.CAFile != "" {
		pem, err := os.ReadFile(s.CAFile)
		if config.RootCAs = x509.NewCertPool(); err != nil || !config.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("smtp.ca_file: %w", cmp.Or(err, errors.New("it holds no PEM certificate")))
		}
	}
	const submission, submissions = 587, 465
	port, auth := submission, mail.SMTPAuthAutoDiscover
	options := []mail.Option{mail.WithTimeout(sendTimeout), mail.WithTLSConfig(config)}
	switch local := s.Host == "localhost" || net.ParseIP(s.Host).IsLoopback(); {
	case s.TLS == TLSImplicit || s.TLS == "" && s.Port == submissions:
		port, options = submissions, append(options, mail.WithSSL())
	case s.TLS == TLSNone: // the library then sends a password only to this machine
		auth, options = mail.SMTPAuthPlain, append(options, mail.WithTLSPolicy(mail.NoTLS))
	case s.TLS == "" && local:
		auth, options = mail.SMTPAuthPlain, append(options, mail.WithTLSPolicy(mail.TLSOpportunistic))
	case s.TLS != "" && s.TLS != TLSStart:
		return nil, fmt.Errorf("smtp.tls must be %s, %s or %s", TLSStart, TLSImplicit, TLSNone)
	}
	if s.Username != "" {
		options = append(options, mail.WithSMTPAuth(auth), mail.WithUsername(s.Username), mail.WithPassword(s.Password))
	}
	return &mailer{s, append(options, mail.WithPort(cmp.Or(s.Port, port)))}, nil
}

type mailSender struct {
	*mailer
	recipients []string
}

func (mailSender) pause() time.Duration { return 0 }

// digest leaves out the password, which could be guessed from it.
func (s mailSender) digest() string {
	return digestOf(s.Host, strconv.Itoa(s.Port), s.Username, s.From, string(s.TLS), s.CAFile)
}

func (s mailSender) send(ctx context.Context, m *message) (string, error) {
	msg := mail.NewMsg(mail.WithNoDefaultUserAgent())
	msg.Subject(m.headline)
	msg.SetGenHeader("Auto-Submitted", "auto-generated")
	msg.SetBodyString(mail.TypeTextPlain, strings.Join(append([]string{m.headline, ""}, m.parts()...), "\n")+"\n")
	errs := []error{msg.From(s.From), msg.To(s.recipients...)}
	for _, d := range m.attachments {
		errs = append(errs, msg.AttachReader(d.Name, bytes.NewReader(d.Content), mail.WithFileContentType(mail.ContentType(d.Format().MediaType()))))
	}
	client, err := mail.NewClient(s.Host, s.options...)
	if err = errors.Join(append(errs, err)...); err != nil {
		return "", &sendError{text: "the mail cannot be made: " + err.Error(), permanent: true}
	}
	// Once the server has taken the mail, a failed goodbye must not send it again.
	if err := client.DialAndSendWithContext(ctx, msg); err != nil && !msg.IsDelivered() {
		return "", s.explain(err)
	}
	return "", nil
}

func (s mailSender) explain(err error) error {
	code, text := 0, strings.Join(strings.Fields(err.Error()), " ")
	if e, ok := errors.AsType[*mail.SendError](err); ok {
		code = e.ErrorCode()
	} else if e, ok := errors.AsType[*textproto.Error](err); ok {
		code = e.Code
	}
	if s.Password != "" {
		text = strings.ReplaceAll(text, s.Password, "…")
	}
	const needsAuthentication, badCredentials = 530, 535
	switch {
	case code == needsAuthentication || code == badCredentials:
		text = "the mail server refused to sign us in; check smtp.username and smtp.password (" + text + ")"
	case isCertificateError(err):
		text = "the mail server's certificate is not trusted; check smtp.host, or name its CA in smtp.ca_file (" + text + ")"
	default:
		text = "mail through " + s.Host + " failed: " + text
	}
	return &sendError{text: text, permanent: code >= 500}
}

func isCertificateError(err error) bool {
	_, ok := errors.AsType[*tls.CertificateVerificationError](err)
	return ok
}
