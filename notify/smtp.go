package notify

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/wneessen/go-mail"
	"github.com/wneessen/go-mail/smtp"
)

// session is one connection to the mail server, greeted and with TLS as set.
type session struct {
	conn   net.Conn
	client *mail.Client
	smtp   *smtp.Client
}

func (m *mailer) connect(ctx context.Context) (*session, error) {
	dial := new(net.Dialer).DialContext
	if m.implicitTLS {
		dial = (&tls.Dialer{Config: m.tlsConfig}).DialContext
	}
	conn, err := dial(ctx, "tcp", net.JoinHostPort(m.Host, strconv.Itoa(m.port)))
	if err != nil {
		return nil, err
	}
	s := &session{conn: conn}
	s.client, err = mail.NewClient(m.Host,
		mail.WithDialContextFunc(func(context.Context, string, string) (net.Conn, error) { return conn, nil }),
		mail.WithHELO(cmp.Or(m.greeting, addressLiteral(conn.LocalAddr()))),
		mail.WithTimeout(sendTimeout), mail.WithTLSConfig(m.tlsConfig), mail.WithTLSPolicy(m.startTLS))
	if err == nil {
		s.smtp, err = s.client.DialToSMTPClientWithContext(ctx)
	}
	if err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

// close ignores errors: by now a mail has been taken or refused.
func (s *session) close() {
	if s.smtp != nil {
		_ = s.client.CloseWithSMTPClient(s.smtp)
	}
	_ = s.conn.Close()
}

// greetingName returns this machine's full name or else the desk's, or "" if
// neither has one. Strict servers refuse a name with no domain.
func greetingName(baseURL string) string {
	if name, err := os.Hostname(); err == nil && isDomainName(name) {
		return name
	}
	if desk, err := url.Parse(baseURL); err == nil && isDomainName(desk.Hostname()) {
		return desk.Hostname()
	}
	return ""
}

func isDomainName(name string) bool {
	return strings.Contains(name, ".") && net.ParseIP(name) == nil && !strings.HasPrefix(name, "localhost.")
}

// addressLiteral is how RFC 5321 has a client with no name greet.
func addressLiteral(local net.Addr) string {
	ip := local.(*net.TCPAddr).IP
	if ip.To4() == nil {
		return "[IPv6:" + ip.String() + "]"
	}
	return "[" + ip.String() + "]"
}

// signIn returns a session that may send mail. Servers offer mechanisms that do
// not work for every account, so it goes on to the next when one is refused.
func (m *mailer) signIn(ctx context.Context) (*session, error) {
	s, err := m.connect(ctx)
	if err != nil || m.Username == "" {
		return s, err
	}
	mechanisms, err := m.mechanismsAt(s)
	if err != nil {
		s.close()
		return nil, err
	}
	var firstRefusal error
	for i, mechanism := range mechanisms {
		if i > 0 { // a refusal ends the session
			if s, err = m.connect(ctx); err != nil {
				break
			}
		}
		refusal := s.smtp.Auth(m.credentials(mechanism))
		if refusal == nil {
			m.lastAuth.Store(&mechanism)
			return s, nil
		}
		s.close()
		firstRefusal = cmp.Or(firstRefusal, refusal)
		if isPassing(refusal) {
			return nil, refusal
		}
	}
	return nil, firstRefusal
}

// mechanismsAt lists the mechanisms to try at a server, the likeliest first.
func (m *mailer) mechanismsAt(s *session) ([]AuthMechanism, error) {
	candidates := []AuthMechanism{m.Auth}
	if m.Auth == "" || m.Auth == AuthAuto {
		candidates = slices.Clone(authMechanisms)
	}
	if last := m.lastAuth.Load(); last != nil {
		others := slices.DeleteFunc(candidates, func(a AuthMechanism) bool { return a == *last })
		candidates = slices.Insert(others, 0, *last)
	}
	_, offered := s.smtp.Extension("AUTH")
	candidates = slices.DeleteFunc(candidates, func(a AuthMechanism) bool {
		return !slices.Contains(strings.Fields(strings.ToLower(offered)), string(a))
	})
	if len(candidates) == 0 {
		text := fmt.Sprintf("the mail server offers no way to sign in that smtp.auth allows (it offers %s); check smtp.auth and smtp.tls", cmp.Or(offered, "none"))
		return nil, &sendError{text: text}
	}
	return candidates, nil
}

// credentials sends a password in the clear only to this machine.
func (m *mailer) credentials(mechanism AuthMechanism) smtp.Auth {
	switch mechanism {
	case AuthLogin:
		return smtp.LoginAuth(m.Username, m.Password, m.Host, false)
	case AuthSCRAMSHA256:
		return smtp.ScramSHA256Auth(m.Username, m.Password)
	case AuthSCRAMSHA1:
		return smtp.ScramSHA1Auth(m.Username, m.Password)
	case AuthCRAMMD5:
		return smtp.CRAMMD5Auth(m.Username, m.Password)
	case AuthNTLM:
		return smtp.NTLMAuth(m.Username, m.Password, "")
	default:
		return smtp.PlainAuth("", m.Username, m.Password, m.Host, false)
	}
}

// isPassing reports whether a failure to sign in says nothing about the mechanism.
func isPassing(err error) bool {
	_, broken := errors.AsType[net.Error](err)
	return broken || replyCode(err)/100 == 4
}
