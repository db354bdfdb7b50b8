package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/testing/testkit"
)

// workedDisruption has the keys of the worked answers. Times stay text, so that their offsets count.
type workedDisruption struct {
	ID           string       `json:"id"`
	DiscoveredAt string       `json:"discovered_at"`
	Duties       []workedDuty `json:"duties"`
}

type workedDuty struct {
	Pack       string          `json:"pack"`
	ID         string          `json:"id"`
	Status     string          `json:"status"`
	RequiredAt json.RawMessage `json:"required_at"`
	DueAt      json.RawMessage `json:"due_at"`
}

func disruptionsInOrder(t *testing.T, text []byte) []workedDisruption {
	t.Helper()
	var document struct {
		Disruptions []workedDisruption `json:"disruptions"`
	}
	testkit.Check(t, json.Unmarshal(text, &document))
	for _, d := range document.Disruptions {
		slices.SortFunc(d.Duties, func(a, b workedDuty) int { return cmp.Or(cmp.Compare(a.Pack, b.Pack), cmp.Compare(a.ID, b.ID)) })
	}
	slices.SortFunc(document.Disruptions, func(a, b workedDisruption) int { return cmp.Compare(a.ID, b.ID) })
	return document.Disruptions
}

func TestAssessGivesTheWorkedDuties(t *testing.T) {
	const cases = "../../testdata/cases/duties/"
	args := []string{"assess", cases + "tickets.csv", "--circuits", cases + "circuits.csv", "--as-of", "2026-12-01T12:00:00-07:00",
		"--format", "json", "--db", filepath.Join(t.TempDir(), "none.db")}
	for _, pack := range []string{"fcc-wireline", "fcc-voip", "pa-63", "mt-38-5", "wa-480-120"} {
		args = append(args, "--adopt", pack)
	}
	var stdout, stderr bytes.Buffer
	if status := run(t.Context(), &app{stdout: &stdout, stderr: &stderr, clock: time.Now}, args); status != 0 {
		t.Fatalf("exit status %d: %s", status, &stderr)
	}
	got, want := disruptionsInOrder(t, stdout.Bytes()), disruptionsInOrder(t, testkit.Must(os.ReadFile(cases+"expected.json")))
	if len(got) != len(want) || len(want) == 0 {
		t.Fatalf("got %d disruptions, want %d", len(got), len(want))
	}
	for i := range want {
		if !reflect.DeepEqual(got[i], want[i]) {
			t.Errorf("got  %s\nwant %s", got[i], want[i])
		}
	}
}
