// Package slacktest is a local stand-in for Slack. It enforces the limits, and
// answers in the forms, that Slack documents for incoming webhooks,
// chat.postMessage and Socket Mode.
package slacktest

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"
	"unicode/utf8"
)

// The secrets that the stand-in accepts.
const (
	Token      = "xoxb-invented-for-tests"
	AppToken   = "xapp-invented-for-tests"
	HookSecret = "InventedHookSecret"
)

// HomePath is a page that answers 200 to anything.
const HomePath = "/home"

// Server is the stand-in.
type Server struct {
	*httptest.Server
	now func() time.Time

	mu         sync.Mutex
	messages   []Message
	lastPost   map[string]time.Time // by channel
	fault      *Fault
	faultsLeft int
	requests   int
	throttled  int
	sockets    chan *Socket
}

// Message is one that was accepted.
type Message struct {
	At        time.Time
	Channel   string // "webhook" for the webhook's
	Text      string
	Blocks    string // as JSON
	TS        string
	ThreadTS  string
	Broadcast bool
}

// Fault is a way to fail.
type Fault struct {
	Status     int // 200 for an error of the Web API
	Error      string
	RetryAfter int  // seconds
	HangUp     bool // close the connection without an answer
	InThreads  bool // fail only replies
}

// New starts a stand-in that keeps time by now.
func New(tb testing.TB, now func() time.Time) *Server {
	s := &Server{now: now, lastPost: map[string]time.Time{}, sockets: make(chan *Socket, 10)}
	mux := http.NewServeMux()
	mux.HandleFunc("POST /services/{secret}", s.webhook)
	mux.HandleFunc("POST /api/chat.postMessage", s.postMessage)
	mux.HandleFunc("POST /api/apps.connections.open", s.openConnection)
	mux.HandleFunc("GET /socket", s.socket)
	mux.Handle("POST /services/", http.RedirectHandler(HomePath, http.StatusFound)) // a malformed webhook URL
	mux.HandleFunc(HomePath, func(w http.ResponseWriter, _ *http.Request) {
		answer(w, &Fault{Status: http.StatusOK}, "<html>Slack</html>")
	})
	s.Server = httptest.NewServer(mux)
	tb.Cleanup(s.Close)
	return s
}

// WebhookURL returns the address of the incoming webhook.
func (s *Server) WebhookURL() string { return s.URL + "/services/" + HookSecret }

// APIURL returns the address of the Web API.
func (s *Server) APIURL() string { return s.URL + "/api" }

// Fail makes the next posts fail: n of them, or all if n is negative.
func (s *Server) Fail(n int, f Fault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.fault, s.faultsLeft = &f, n
}

// Recover ends all faults.
func (s *Server) Recover() { s.Fail(0, Fault{}) }

// Messages returns those accepted so far.
func (s *Server) Messages() []Message {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.messages)
}

// Requests counts all posts, and those refused for coming too fast.
func (s *Server) Requests() (all, throttled int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.requests, s.throttled
}

func (s *Server) webhook(w http.ResponseWriter, r *http.Request) {
	var body struct {
		Text   string          `json:"text"`
		Blocks json.RawMessage `json:"blocks"`
	}
	var fault *Fault
	switch {
	case r.PathValue("secret") != HookSecret:
		fault = &Fault{Status: http.StatusNotFound, Error: "no_service"}
	case json.NewDecoder(r.Body).Decode(&body) != nil:
		fault = &Fault{Status: http.StatusBadRequest, Error: "invalid_payload"}
	default:
		if fault = s.post(&Message{Channel: "webhook", Text: body.Text, Blocks: string(body.Blocks)}); fault != nil && fault.Status == http.StatusOK {
			fault = &Fault{Status: http.StatusBadRequest, Error: fault.Error}
		}
	}
	if fault == nil {
		answer(w, &Fault{Status: http.StatusOK}, "ok")
	} else {
		answer(w, fault, fault.Error)
	}
}

func (s *Server) postMessage(w http.ResponseWriter, r *http.Request) {
	m := &Message{Channel: r.FormValue("channel"), Text: r.FormValue("text"), Blocks: r.FormValue("blocks"),
		ThreadTS: r.FormValue("thread_ts"), Broadcast: r.FormValue("reply_broadcast") == "true"}
	var fault *Fault
	switch {
	case !bears(r, Token):
		fault = &Fault{Status: http.StatusOK, Error: "invalid_auth"}
	case m.Channel == "#missing":
		fault = &Fault{Status: http.StatusOK, Error: "channel_not_found"}
	default:
		fault = s.post(m)
	}
	answerAPI(w, fault, fmt.Sprintf(`"channel":%q,"ts":%q`, m.Channel, m.TS))
}

func bears(r *http.Request, token string) bool {
	return r.FormValue("token") == token || r.Header.Get("Authorization") == "Bearer "+token
}

func answerAPI(w http.ResponseWriter, fault *Fault, fields string) {
	w.Header().Set("Content-Type", "application/json")
	if fault == nil {
		answer(w, &Fault{Status: http.StatusOK}, `{"ok":true,`+fields+`}`)
	} else {
		answer(w, fault, fmt.Sprintf(`{"ok":false,"error":%q}`, fault.Error))
	}
}

func answer(w http.ResponseWriter, f *Fault, body string) {
	if f.HangUp {
		panic(http.ErrAbortHandler)
	}
	if f.RetryAfter > 0 {
		w.Header().Set("Retry-After", strconv.Itoa(f.RetryAfter))
	}
	w.WriteHeader(f.Status)
	_, _ = io.WriteString(w, body) // the client may have given up
}

func (s *Server) post(m *Message) *Fault {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.requests++
	m.At = s.now()
	switch {
	case s.faultsLeft != 0 && (m.ThreadTS != "" || !s.fault.InThreads):
		s.faultsLeft--
		return s.fault
	case m.At.Sub(s.lastPost[m.Channel]) < time.Second:
		s.throttled++
		return &Fault{Status: http.StatusTooManyRequests, Error: "ratelimited", RetryAfter: 1}
	case m.Text == "":
		return &Fault{Status: http.StatusOK, Error: "no_text"}
	case utf8.RuneCountInString(m.Text) > 40000:
		return &Fault{Status: http.StatusOK, Error: "msg_too_long"}
	case !validBlocks(m.Blocks):
		return &Fault{Status: http.StatusOK, Error: "invalid_blocks"}
	}
	m.TS = fmt.Sprintf("1700000000.%06d", len(s.messages)+1)
	s.lastPost[m.Channel], s.messages = m.At, append(s.messages, *m)
	return nil
}

func validBlocks(text string) bool {
	type textObject struct {
		Text string `json:"text"`
	}
	var blocks []struct {
		Type   string       `json:"type"`
		Text   *textObject  `json:"text"`
		Fields []textObject `json:"fields"`
	}
	if text != "" && json.Unmarshal([]byte(text), &blocks) != nil || len(blocks) > 50 {
		return false
	}
	within := func(t textObject, most int) bool { return t.Text != "" && utf8.RuneCountInString(t.Text) <= most }
	for _, b := range blocks {
		if b.Text != nil && !within(*b.Text, 3000) || len(b.Fields) > 10 || b.Type == "section" && b.Text == nil && len(b.Fields) == 0 ||
			slices.ContainsFunc(b.Fields, func(f textObject) bool { return !within(f, 2000) }) {
			return false
		}
	}
	return true
}
