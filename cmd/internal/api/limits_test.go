package api_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/testing/testkit"
)

func allocated(fn func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	fn()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestRefusalIsSmallWhateverWasSent(t *testing.T) {
	c := serve(t)
	unknownKeys := func(n int) string {
		var keys strings.Builder
		for i := range n {
			fmt.Fprintf(&keys, `,"k%d":1`, i)
		}
		return `{"circuit":"ID1"` + keys.String() + "}"
	}
	holds := func(n int, hold string) string {
		return `{"circuit":"ID1","holds":[` + strings.Repeat(hold+",", n) + hold + "]}"
	}
	long := strings.Repeat("<", 900_000)
	for name, body := range map[string]struct{ text, want string }{
		"unknown keys":       {unknownKeys(10_000), "the first 20 of 10,000 errors"},
		"yet more keys":      {unknownKeys(80_000), "status 413"},
		"wrong items":        {holds(40_000, "1"), "status 422"},
		"yet more items":     {holds(300_000, "{}"), "more than 50,000 values"},
		"faulty holds":       {holds(5_000, `{"kind":"no_access","start":"2099-01-01 08:00"}`), "in the future"},
		"long key":           {`{"circuit":"ID1","` + long + `":1}`, "unexpected property"},
		"long value":         {`{"circuit":"ID1","emergency":"` + long + `"}`, "expected boolean"},
		"long hold":          {holds(0, `{"kind":"`+long+`"}`), "status 422"},
		"not JSON":           {long, "status 400"},
		"deep":               {strings.Repeat("[", 40_000), "status 400"},
		"zero in a circuit":  {`{"circuit":"a\u0000"}`, "which is not text"},
		"zero's name, typed": {`{"circuit":"a\\u0000"}`, "is not on record"},
	} {
		var got string
		memory := allocated(func() { got = c.do("POST /tickets " + body.text) })
		if !strings.Contains(got, body.want) || len(got) > 20_000 || memory > 100<<20 {
			t.Errorf("%s: allocated %d MB, and answered with %d bytes: %.300s", name, memory>>20, len(got), got)
		}
	}
}

func TestDatabaseThatTakesNoWritesIsA503(t *testing.T) {
	c := serve(t)
	refusal := "the disk is full"
	// Each setting stays with the connection, of which only one has been needed.
	setting := "PRAGMA max_page_count = 1"
	if !db.IsFile(c.Location) {
		refusal, setting = "it is read-only", "SET default_transaction_read_only = on"
	}
	testkit.Check(t, c.DB().Write(t.Context(), func(tx *db.Tx) error { return tx.Exec(setting).Error }))
	c.want(`POST /tickets {"circuit":"ID1","description":"`+strings.Repeat("x", 30_000)+`"}`, "status 503 application/problem+json", refusal)
	c.want("GET /tickets", `"tickets":[]`)
}
