package web

import (
	"fmt"
	"html"
	"regexp"
	"strings"
	"testing"

	"github.com/restoral/restoral/internal/input/sheet"
)

// serveTrends has 30 exchanges with an outage in each quarter, and one that has had 60 lately.
func serveTrends(t *testing.T) *site {
	s := serve(t)
	csv := "id,circuit,state,exchange,reported_at,restored_at\n"
	for i := range 30 {
		for _, month := range []string{"2025-05", "2025-08", "2025-11", "2026-02"} {
			csv += fmt.Sprintf("T%[1]d-%[2]s,C%[1]d,ID,Place %02[1]d,%[2]s-03 08:00,%[2]s-06 08:00\n", i, month)
		}
	}
	for i := range 60 {
		csv += fmt.Sprintf("U%[1]d,D%[1]d,ID,<b>Elm & Oak: 1</b>,2026-03-03 08:00,2026-03-03 09:00\n", i)
	}
	s.Load(sheet.Tickets, csv)
	return s
}

func links(a answer, prefix string) (texts map[string]string) {
	texts = map[string]string{}
	for _, m := range regexp.MustCompile(`href="(`+regexp.QuoteMeta(prefix)+`[^"]*)[^>]*>([^<]*)`).FindAllStringSubmatch(a.html, -1) {
		if m[2] != "" {
			texts[html.UnescapeString(m[1])] = m[2]
		}
	}
	return texts
}

func TestTrendsLeadWithWhatIsWorseAndKeepNamesAsText(t *testing.T) {
	a := serveTrends(t).ask(viewer, "GET /trends")
	_, worse, _ := strings.Cut(a.html, `id="worse"`)
	worse, _, _ = strings.Cut(worse, "</section>")
	if !strings.Contains(worse, "&lt;b&gt;Elm &amp; Oak: 1&lt;/b&gt;, ID") || strings.Contains(worse, "Place") || strings.Contains(a.html, "<b>Elm") {
		t.Error(a)
	}
}

func TestEachFigureOfTrendsOpensAListThatSaysTheSame(t *testing.T) {
	s := serveTrends(t)
	figures := links(s.ask(viewer, "GET /trends?from=2026-02&find=elm"), "/trends/tickets?")
	if len(figures) < 20 {
		t.Fatalf("only %d figures", len(figures))
	}
	for path, figure := range figures {
		_, heading, _ := strings.Cut(s.ask(viewer, "GET "+path).html, "<h1>")
		heading, _, _ = strings.Cut(heading, "\n")
		same := strings.HasPrefix(heading+" ", figure+" ") || strings.HasPrefix(heading, figure+":") || strings.HasSuffix(heading, ": "+figure)
		if !same && !strings.Contains(path, "per_100_lines") {
			t.Errorf("%s is %q, and opens %q", path, figure, heading)
		}
	}
}

func TestTrendsListsArePagedAndDownloadWhole(t *testing.T) {
	s := serveTrends(t)
	page := s.ask(viewer, "GET /trends?changes=2")
	s.want(page, "21 to 31 of 31", "1 to 20 of 31", "1 to 10 of 30")
	for path := range links(page, "/download/trends?") {
		s.want(s.ask(viewer, "GET "+path), "status 200")
	}

	const list = "/trends/tickets?measure=reports&from=2026-03&to=2026-03"
	first, second := links(s.ask(viewer, "GET "+list), "/tickets/"), links(s.ask(viewer, "GET "+list+"&page=2"), "/tickets/")
	for path := range second {
		delete(first, path)
	}
	if lines := strings.Count(s.ask(viewer, "GET /download"+list).html, "\n"); len(first) != 50 || len(second) != 10 || lines != 61 {
		t.Errorf("pages of %d and %d tickets, and a file of %d lines", len(first), len(second), lines)
	}
}

func TestAWrongTrendsRangeKeepsTheForm(t *testing.T) {
	s := serve(t)
	s.want(s.ask(viewer, "GET /trends?from=2026-03&to=2026-01"), "status 422", "is after the last month", `value="2026-03"`)
	s.want(s.ask(viewer, "GET /trends?by=colour"), "status 422", "use exchange, cause_code")
	s.want(s.ask(viewer, "GET /trends"), "status 200", "No ticket is on record for these months.")
}

func TestTrendsOfferEachCompany(t *testing.T) {
	s := serve(t)
	s.Load(sheet.Tickets, `id,circuit,state,exchange,operating_company,reported_at,restored_at
T1,A,ID,Alder,East,2026-03-03 08:00,2026-03-03 09:00
T2,B,ID,Birch,West,2026-03-03 08:00,2026-03-03 09:00
`)
	for _, query := range []string{"company=East", "only=company:east"} {
		a := s.ask(viewer, "GET /trends?"+query)
		s.want(a, `value="East" selected`, "Alder, ID")
		if strings.Contains(a.html, "Birch") || strings.Contains(a.html, `name="only"`) {
			t.Errorf("%s has the other company, or a choice that the list cannot take back: %v", query, a)
		}
	}
}
