package slacktest

import (
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"
)

// Socket is Slack's end of one Socket Mode connection.
type Socket struct{ conn *websocket.Conn }

func (s *Server) openConnection(w http.ResponseWriter, r *http.Request) {
	var fault *Fault
	if !bears(r, AppToken) {
		fault = &Fault{Status: http.StatusOK, Error: "invalid_auth"}
	}
	answerAPI(w, fault, fmt.Sprintf(`"url":%q`, strings.Replace(s.URL, "http", "ws", 1)+"/socket"))
}

func (s *Server) socket(w http.ResponseWriter, r *http.Request) {
	upgrader := websocket.Upgrader{CheckOrigin: func(*http.Request) bool { return true }}
	if conn, err := upgrader.Upgrade(w, r, nil); err == nil {
		s.sockets <- &Socket{conn}
	}
}

// Accept waits for the next connection, and greets it.
func (s *Server) Accept(tb testing.TB) *Socket {
	tb.Helper()
	select {
	case socket := <-s.sockets:
		tb.Cleanup(socket.Drop)
		socket.write(tb, `{"type":"hello","num_connections":1}`)
		return socket
	case <-time.After(time.Minute):
		tb.Fatal("no one connected")
		return nil
	}
}

func (s *Socket) write(tb testing.TB, text string) {
	tb.Helper()
	if err := s.conn.WriteMessage(websocket.TextMessage, []byte(text)); err != nil {
		tb.Fatal(err)
	}
}

// Drop cuts the connection with no goodbye.
func (s *Socket) Drop() { _ = s.conn.Close() } // it may be closed already

var button = regexp.MustCompile(`"action_id":"([^"]+)".*?"value":"([^"]+)"`)

// Click presses a message's button as a user, and waits for the envelope's answer.
func (s *Socket) Click(tb testing.TB, m Message, user string) {
	tb.Helper()
	found := button.FindStringSubmatch(m.Blocks)
	if found == nil {
		tb.Fatalf("no button in %s", m.Blocks)
	}
	s.write(tb, fmt.Sprintf(`{"type":"interactive","envelope_id":%[1]q,"payload":{"type":"block_actions","user":{"id":"U1","username":%[2]q,"name":%[2]q},
		"actions":[{"type":"button","block_id":"b","action_id":%[3]q,"value":%[4]q,"action_ts":%[1]q}]}}`, m.TS, user, found[1], found[2]))
	var answer struct {
		EnvelopeID string `json:"envelope_id"`
	}
	if err := s.conn.SetReadDeadline(time.Now().Add(time.Minute)); err != nil {
		tb.Fatal(err)
	}
	if err := s.conn.ReadJSON(&answer); err != nil || answer.EnvelopeID != m.TS {
		tb.Fatalf("the envelope was answered with %q, %v", answer.EnvelopeID, err)
	}
}
