package notify

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	netmail "net/mail"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/wneessen/go-mail"

	"github.com/restoral/restoral/internal/output/words"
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
	// Auth is by default [AuthAuto].
	Auth AuthMechanism
	// Helo is the name to greet the server with. By default it is this machine's
	// full name, or else the desk's, or else this machine's address.
	Helo string
}

// TLSMode is how a connection to the mail server is protected.
type TLSMode string

// The modes.
const (
	TLSStart    TLSMode = "starttls"
	TLSImplicit TLSMode = "implicit"
	TLSNone     TLSMode = "none"
)

// AuthMechanism is a way to sign in to the mail server.
type AuthMechanism string

// The mechanisms. AuthAuto tries each that the server offers, in this order.
const (
	AuthAuto        AuthMechanism = "auto"
	AuthPlain       AuthMechanism = "plain"
	AuthLogin       AuthMechanism = "login"
	AuthSCRAMSHA256 AuthMechanism = "scram-sha-256"
	AuthSCRAMSHA1   AuthMechanism = "scram-sha-1"
	AuthCRAMMD5     AuthMechanism = "cram-md5"
	AuthNTLM        AuthMechanism = "ntlm"
)

var authMechanisms = []AuthMechanism{AuthPlain, AuthLogin, AuthSCRAMSHA256, AuthSCRAMSHA1, AuthCRAMMD5, AuthNTLM}

// ParseAuthMechanism reads a mechanism in any case.
func ParseAuthMechanism(s string) (AuthMechanism, error) {
	known := append([]AuthMechanism{AuthAuto}, authMechanisms...)
	if a := AuthMechanism(strings.ToLower(s)); slices.Contains(known, a) {
		return a, nil
	}
	return "", errors.New("is not " + words.Or(known))
}

// mailer is a mail server's settings, checked and worked out.
type mailer struct {
	Mail
	port        int
	tlsConfig   *tls.Config
	implicitTLS bool
	startTLS    mail.TLSPolicy
	greeting    string // "" for this machine's address

	lastAuth atomic.Pointer[AuthMechanism] // that worked
}

// mailer returns nil if no server is set.
func (s Mail) mailer(baseURL string) (*mailer, error) {
	if s.Host == "" {
		return nil, nil
	}
	if err := s.check(); err != nil {
		return nil, err
	}
	config, err := s.tlsConfig()
	if err != nil {
		return nil, err
	}
	const submission, submissions = 587, 465
	m := &mailer{Mail: s, port: cmp.Or(s.Port, submission), tlsConfig: config, greeting: cmp.Or(s.Helo, greetingName(baseURL))}
	local := s.Host == "localhost" || net.ParseIP(s.Host).IsLoopback()
	switch {
	case s.TLS == TLSImplicit || s.TLS == "" && s.Port == submissions:
		m.port, m.implicitTLS, m.startTLS = cmp.Or(s.Port, submissions), true, mail.NoTLS
	case s.TLS == TLSNone:
		m.startTLS = mail.NoTLS
	case s.TLS == "" && local:
		m.startTLS = mail.TLSOpportunistic
	default:
		m.startTLS = mail.TLSMandatory
	}
	return m, nil
}

var heloName = regexp.MustCompile(`^([\w.-]+|\[[\w.:]+\])$`)

func (s Mail) check() error {
	if _, err := netmail.ParseAddress(s.From); err != nil {
		return errors.New("smtp.from must be the sender's address, like Restoral <restoral@example.com>")
	}
	if _, _, err := net.SplitHostPort(s.Host); err == nil {
		return errors.New("smtp.host has a port in it; put that in smtp.port")
	}
	if !slices.Contains([]TLSMode{"", TLSStart, TLSImplicit, TLSNone}, s.TLS) {
		return fmt.Errorf("smtp.tls must be %s, %s or %s", TLSStart, TLSImplicit, TLSNone)
	}
	if _, err := ParseAuthMechanism(string(cmp.Or(s.Auth, AuthAuto))); err != nil {
		return fmt.Errorf("smtp.auth %w", err)
	}
	if s.Helo != "" && !heloName.MatchString(s.Helo) {
		return errors.New("smtp.helo must be a host's name, like restoral.example.com")
	}
	return nil
}

func (s Mail) tlsConfig() (*tls.Config, error) {
	config := &tls.Config{ServerName: s.Host, MinVersion: tls.VersionTLS12}
	if s.CAFile == "" {
		return config, nil
	}
	pem, err := os.ReadFile(s.CAFile)
	if err != nil {
		return nil, fmt.Errorf("smtp.ca_file: %w", err)
	}
	config.RootCAs = x509.NewCertPool()
	if !config.RootCAs.AppendCertsFromPEM(pem) {
		return nil, errors.New("smtp.ca_file: it holds no PEM certificate")
	}
	return config, nil
}
