package reports

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/texttable"
	"github.com/restoral/restoral/internal/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Record is one state's service record for one month.
type Record struct {
	sla.Figures
	Pack *sla.Pack
	AsOf time.Time
	// Tickets are all that belong to the month, in order of start. Repeats and
	// void ones are among them, though they count in no figure.
	Tickets  []*tracker.Judged
	Warnings []string

	// Revision and Amendment are set where the record is filed.
	Revision  int
	Amendment []string
}

// Monthly computes a state's record for a month.
func Monthly(v *tracker.View, state sla.State, month sla.Month) (*Record, error) {
	pack, err := v.Pack(state)
	if err != nil {
		return nil, err
	}
	r, tally := &Record{Pack: pack, AsOf: v.Now.In(pack.Zone)}, v.Rules.Tally(v.Now)
	for j, err := range v.Tickets(tracker.Filter{State: pack.State, From: month.Add(-pack.MonthsBehind(month)), To: month}) {
		if err != nil {
			return nil, err
		}
		if tally.Add(j.Verdict); j.Verdict.Month == month {
			r.Tickets = append(r.Tickets, j)
		}
	}
	slices.SortFunc(r.Tickets, func(a, b judged) int { return cmp.Or(a.Start().Compare(b.Start()), cmp.Compare(a.ID, b.ID)) })
	r.Figures = tally.Month(pack.State, month)
	r.Warnings = append(monthWarnings(&r.Figures), overlapWarnings(r.Tickets)...)
	if err := v.Whole(); tracker.KindOf(err) == tracker.Conflict {
		r.Warnings = append(r.Warnings, "These figures may be incomplete: "+err.Error())
	} else if err != nil {
		return nil, err
	}
	return r, nil
}

// Write writes the record as a [Table], [JSON] or [CSV].
func (r *Record) Write(w io.Writer, format Format) error {
	switch format {
	case Table:
		_, err := io.WriteString(w, r.table())
		return err
	case CSV:
		return gridOf("Tickets", ticketColumns, each(r.Tickets)).writeCSV(w)
	case JSON:
		return writeJSON(w, r.head(), r.Tickets)
	default:
		return format.unsupported()
	}
}

// recordJSON is a record without its tickets.
type recordJSON struct {
	monthJSON
	Carrier    string    `json:"carrier"`
	Commission string    `json:"commission"`
	Tariff     string    `json:"tariff"`
	PackDigest string    `json:"pack_digest"`
	AsOf       time.Time `json:"as_of"`
	Revision   int       `json:"revision,omitempty"`
	Amendment  []string  `json:"amendment,omitempty"`
}

func (r *Record) head() recordJSON {
	month := newMonthJSON(&r.Figures)
	month.Warnings = r.Warnings
	return recordJSON{month, r.Pack.Carrier, r.Pack.Commission, r.Pack.Tariff, r.Pack.Digest, r.AsOf, r.Revision, r.Amendment}
}

// Title names the record, as in "Exampleland, April 2026".
func (r *Record) Title() string { return r.Pack.Name + ", " + MonthName(r.Month) }

// MonthName writes a month as "April 2026".
func MonthName(m sla.Month) string { return fmt.Sprint(m.Month, " ", m.Year) }

func (r *Record) table() string {
	var b strings.Builder
	fmt.Fprintf(&b, "Monthly service record: %s\n%s, %s\nFor the %s, as of %s\n", r.Title(), r.Pack.Carrier, r.Pack.Tariff, r.Pack.Commission, words.Time(r.AsOf))
	if r.Revision > 0 {
		fmt.Fprintf(&b, "Revision %d\n", r.Revision)
	}
	b.WriteString("\n" + monthTable([]sla.Figures{r.Figures}) + "\n")
	for _, reason := range r.Reasons() {
		b.WriteString(texttable.Paragraph(reason.String()))
	}
	b.WriteString(section("Changed since the revision before", r.Amendment))
	b.WriteString(section("Warnings", r.Warnings))
	notable := slices.DeleteFunc(slices.Clone(r.Tickets), func(j judged) bool {
		s := j.Verdict.Status
		return len(j.Verdict.Credits) == 0 && s != sla.StatusMissed && s != sla.StatusExcused && s != sla.StatusPending
	})
	if len(notable) > 0 {
		b.WriteString("\nTickets that were late, are pending or earn a credit\n\n" + ticketTable(notable))
	}
	return b.String()
}
