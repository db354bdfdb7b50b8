package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/restoral/restoral/internal/testing/dbtest"
	"github.com/restoral/restoral/internal/testing/mailtest"
	"github.com/restoral/restoral/internal/testing/slacktest"
	"github.com/restoral/restoral/internal/testing/testkit"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"restoral": func() { os.Exit(runProcess(scriptClock())) }})
}

// scriptClock starts at $NOW and runs on from there, or keeps $CLOCK_OFFSET from
// the real time, which several processes can share. Each transaction reads it, so
// $KILL_AT_READING chooses a place for the process to die.
func scriptClock() func() time.Time {
	offset, _ := time.ParseDuration(os.Getenv("CLOCK_OFFSET")) // zero if it is not set
	if start, err := time.Parse(time.RFC3339, os.Getenv("NOW")); err == nil {
		offset = time.Until(start)
	}
	fatal, _ := strconv.ParseInt(os.Getenv("KILL_AT_READING"), 10, 64) // zero if it is not set
	var readings atomic.Int64
	return func() time.Time {
		if readings.Add(1) == fatal {
			testkit.Must(0, testkit.Must(os.FindProcess(os.Getpid())).Kill())
			select {}
		}
		return time.Now().Add(offset)
	}
}

type (
	slackKey struct{}
	mailKey  struct{}
)

// TestScripts runs whole commands. Besides testscript's own, a script has:
//
//	status N ARGS...    run restoral, and expect that exit status
//	answers FILE        the last output has all that a JSON file has
//	await FILE TEXT     wait until a file holds a text
//	slack N             the stand-in has N messages; they become the last output
//	mail                the mails so far become the last output
//	postgres            set $PG to an empty database; the condition says if there is a server
func TestScripts(t *testing.T) {
	root := testkit.Must(filepath.Abs("../.."))
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			slack := slacktest.New(t, time.Now)
			mail := mailtest.New(t, false)
			env.Values[slackKey{}], env.Values[mailKey{}] = slack, mail
			env.Vars = append(env.Vars, fmt.Sprint("SMTP_PORT=", mail.Port), "SMTP_CA="+mail.CAFile, "SMTP_PASSWORD="+mailtest.Password)
			env.Vars = append(env.Vars, "ROOT="+root, "DATA="+os.Getenv("RESTORAL_TEST_DATA"), "RESTORAL_ACTOR=tester", "TZ=UTC",
				"HOOK="+slack.WebhookURL(), "API="+slack.APIURL(), "TOKEN="+slacktest.Token, "GORACE=atexit_sleep_ms=0",
				"TO_JUNE_10="+time.Until(testkit.At("2026-06-10 12:00")).String())
			return nil
		},
		Condition: func(cond string) (bool, error) {
			switch cond {
			case "data":
				return os.Getenv("RESTORAL_TEST_DATA") != "", nil
			case "postgres":
				return os.Getenv("RESTORAL_TEST_POSTGRES")+os.Getenv("RESTORAL_TEST_ALL") != "", nil
			}
			return false, fmt.Errorf("unknown condition %q", cond)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status": status, "answers": answers, "await": await, "slack": slackHas, "mail": mailSoFar,
			"postgres": func(ts *testscript.TestScript, _ bool, _ []string) { ts.Setenv("PG", dbtest.Postgres(t)) },
		},
	})
}

func status(ts *testscript.TestScript, _ bool, args []string) {
	if err := ts.Exec("restoral", args[1:]...); fmt.Sprint(err) != "exit status "+args[0] {
		ts.Fatalf("got %v, want exit status %s", err, args[0])
	}
}

func answers(ts *testscript.TestScript, _ bool, args []string) {
	var got, want any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &got))
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(args[0])), &want))
	if problems := lacks("", got, want); len(problems) > 0 {
		ts.Fatalf("%s", strings.Join(problems, "\n"))
	}
}

// lacks lists where got differs from want, apart from having more keys.
func lacks(path string, got, want any) (problems []string) {
	switch want := want.(type) {
	case map[string]any:
		object, _ := got.(map[string]any)
		for key, value := range want {
			if _, ok := object[key]; !ok {
				return []string{path + " has no " + key}
			}
			problems = append(problems, lacks(path+"."+key, object[key], value)...)
		}
	case []any:
		list, _ := got.([]any)
		if len(list) != len(want) {
			return []string{fmt.Sprintf("%s has %d items, want %d", path, len(list), len(want))}
		}
		for i := range want {
			problems = append(problems, lacks(fmt.Sprintf("%s[%d]", path, i), list[i], want[i])...)
		}
	default:
		if got != want {
			return []string{fmt.Sprintf("%s is %v, want %v", path, got, want)}
		}
	}
	return problems
}

func eventually(holds func() bool) bool {
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			return false
		}
	}
	return true
}

func await(ts *testscript.TestScript, _ bool, args []string) {
	var text []byte
	if !eventually(func() bool {
		text, _ = os.ReadFile(ts.MkAbs(args[0])) // it may not be there yet
		return strings.Contains(string(text), args[1])
	}) {
		ts.Fatalf("%s never held %q:\n%s", args[0], args[1], text)
	}
}

func slackHas(ts *testscript.TestScript, _ bool, args []string) {
	slack, want := ts.Value(slackKey{}).(*slacktest.Server), testkit.Must(strconv.Atoi(args[0]))
	eventually(func() bool { return len(slack.Messages()) >= want })
	messages := slack.Messages()
	if len(messages) != want {
		ts.Fatalf("Slack has %d messages, want %d: %v", len(messages), want, messages)
	}
	for _, m := range messages {
		testkit.Must(fmt.Fprintln(ts.Stdout(), m.Channel, m.Text))
	}
}

func mailSoFar(ts *testscript.TestScript, _ bool, _ []string) {
	for _, m := range ts.Value(mailKey{}).(*mailtest.Server).Mails() {
		testkit.Must(fmt.Fprintln(ts.Stdout(), m.To, m.Subject, slices.Sorted(maps.Keys(m.Attachments))))
	}
}
