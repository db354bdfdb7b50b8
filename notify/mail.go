package notify

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"net/textproto"
	"strconv"
	"strings"
	"time"

	"github.com/wneessen/go-mail"
)

// mailSender mails one address. Each has its own deliveries, so that one that
// is refused neither holds up the others nor gets them a second copy.
type mailSender struct {
	*mailer
	address string
}

func (mailSender) pause() time.Duration { return 0 }

// digest leaves out the password, which could be guessed from it. It leaves out
// the last two settings unless they are given, as stored digests may lack them.
func (s mailSender) digest() string {
	settings := []string{s.Host, strconv.Itoa(s.Port), s.Username, s.From, string(s.TLS), s.CAFile}
	if s.Auth != "" || s.Helo != "" {
		settings = append(settings, string(s.Auth), s.Helo)
	}
	return digestOf(settings...)
}

func (s mailSender) send(ctx context.Context, m *message) (string, error) {
	msg, err := s.compose(m)
	if err != nil {
		return "", &sendError{text: "the mail cannot be made: " + err.Error(), permanent: true}
	}
	session, err := s.signIn(ctx)
	if err != nil {
		return "", s.explain(err)
	}
	defer session.close()
	// Once the server has taken the mail, a later failure must not send it again.
	if err := session.client.SendWithSMTPClient(session.smtp, msg); err != nil && !msg.IsDelivered() {
		return "", s.explain(err)
	}
	return "", nil
}

func (s mailSender) compose(m *message) (*mail.Msg, error) {
	msg := mail.NewMsg(mail.WithNoDefaultUserAgent())
	msg.Subject(m.headline)
	if !m.byAPerson {
		msg.SetGenHeader("Auto-Submitted", "auto-generated")
	}
	lines := append([]string{m.headline, ""}, m.parts()...)
	msg.SetBodyString(mail.TypeTextPlain, strings.Join(lines, "\n")+"\n")
	// If the server's answer is lost, the next attempt has the same id, by which
	// mail systems drop it as a copy.
	if m.delivery != "" {
		_, domain, _ := strings.Cut(strings.TrimRight(s.From, "> "), "@")
		msg.SetMessageIDWithValue(digestOf(append(lines, m.delivery, s.address)...) + "@" + domain)
	}
	errs := []error{msg.From(s.From), msg.To(s.address)}
	for _, d := range m.attachments {
		mediaType := mail.WithFileContentType(mail.ContentType(d.Format().MediaType()))
		errs = append(errs, msg.AttachReader(d.Name, bytes.NewReader(d.Content), mediaType))
	}
	return msg, errors.Join(errs...)
}

func (s mailSender) explain(err error) error {
	if _, explained := errors.AsType[*sendError](err); explained {
		return err
	}
	text := withoutPassword(serverReply(err), s.Password)
	text = strings.Join(strings.Fields(text), " ")
	const needsAuthentication, badCredentials = 530, 535
	code := replyCode(err)
	failure, _ := errors.AsType[*mail.SendError](err)
	switch {
	case code == needsAuthentication || code == badCredentials:
		text = "the mail server refused to sign us in; check smtp.username and smtp.password (" + text + ")"
	case isCertificateError(err):
		text = "the mail server's certificate is not trusted; check smtp.host, or name its CA in smtp.ca_file (" + text + ")"
	case failure != nil && failure.Reason == mail.ErrSMTPRcptTo:
		text = "the mail server refused mail to " + s.address + " (" + text + ")"
	default:
		text = "mail through " + s.Host + " failed: " + text
	}
	return &sendError{text: text, permanent: code >= 500}
}

// serverReply cuts the library's own words from around the server's.
func serverReply(err error) string {
	failure, ok := errors.AsType[*mail.SendError](err)
	if !ok {
		return err.Error()
	}
	text, _, _ := strings.Cut(failure.Error(), ", affected recipient")
	text, _, _ = strings.Cut(text, ", affected message ID")
	return strings.TrimPrefix(text, failure.Reason.String()+": ")
}

// withoutPassword masks a password that a server has echoed. A very short one
// is masked only as a word of its own: the gaps in other words would give it away.
func withoutPassword(text, password string) string {
	const mask, longestShort = "…", 3
	if len(password) > longestShort {
		return strings.ReplaceAll(text, password, mask)
	}
	parts := strings.Fields(text)
	for i, part := range parts {
		isPassword := part == password || strings.Trim(part, `"'()<>[],;:.`) == password
		if isPassword && password != "" {
			parts[i] = mask
		}
	}
	return strings.Join(parts, " ")
}

// replyCode returns the mail server's code in an error, or 0.
func replyCode(err error) int {
	if e, ok := errors.AsType[*mail.SendError](err); ok {
		return e.ErrorCode()
	}
	if e, ok := errors.AsType[*textproto.Error](err); ok {
		return e.Code
	}
	return 0
}

func isCertificateError(err error) bool {
	_, ok := errors.AsType[*tls.CertificateVerificationError](err)
	return ok
}
