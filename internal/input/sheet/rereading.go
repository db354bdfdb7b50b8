package sheet

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Rereading is a try at putting an import right by reading its file another way,
// which cannot do all that its user may hope.
type Rereading struct {
	// Import is the one to undo first, or 0 if none is known.
	Import int64
	// Limits say in a sentence each what stays as it was.
	Limits []string
}

// checksum tells a file that was seen before. It is no defence against a forged one, and needs to be none.
func (s *Source) checksum() (string, error) {
	sum := crc32.New(crc32.MakeTable(crc32.Castagnoli))
	size, err := io.Copy(sum, s.reader())
	return fmt.Sprintf("%d-%08x", size, sum.Sum32()), err
}

// setting is one that holds only for new circuits.
type setting struct {
	field       sla.Field
	name, given string
	// recorded returns a circuit's own value, or "" if it has the one given.
	recorded func(*tracker.Circuit) string
}

func (f *File) settings(rules *sla.Rules) (all []setting, err error) {
	d, err := f.Mapping.defaults(rules)
	if err != nil {
		return nil, err
	}
	unless := func(same bool, own string) string {
		if same {
			return ""
		}
		return own
	}
	if d.pack != nil {
		all = append(all, setting{sla.FieldState, "state", string(d.pack.State), func(c *tracker.Circuit) string {
			return unless(c.State == d.pack.State, string(c.State))
		}})
	}
	if zone, err := ParseZone(f.Mapping.Timezone, d.pack); f.Mapping.Timezone != "" && err == nil {
		all = append(all, setting{sla.FieldTimezone, "zone", zone.String(), func(c *tracker.Circuit) string {
			return unless(c.Zone.String() == zone.String(), c.Zone.String())
		}})
	}
	if d.service != "" {
		all = append(all, setting{sla.FieldService, "service", string(d.service), func(c *tracker.Circuit) string {
			return unless(c.Terms[0].Service == d.service, string(c.Terms[0].Service))
		}})
	}
	if d.rate != nil {
		all = append(all, setting{sla.FieldMonthlyRate, "rate", words.Dollars(*d.rate), func(c *tracker.Circuit) string {
			return unless(c.Terms[0].MonthlyRate.Equal(*d.rate), words.Dollars(c.Terms[0].MonthlyRate))
		}})
	}
	return all, nil
}

// findUnapplied finds the settings that circuits on record have outranked.
func (f *File) findUnapplied(record *viewRecord) error {
	settings, err := f.settings(record.view.Rules)
	if err != nil {
		return err
	}
	var first *tracker.Circuit
	for _, s := range settings {
		if slices.ContainsFunc(f.Columns(), func(c Column) bool { return c.Field == s.field }) {
			continue
		}
		outranking := f.circuitsWhere(record, func(c *tracker.Circuit) bool { return s.recorded(c) != "" })
		if len(outranking) > 0 {
			first = cmp.Or(first, outranking[0])
			f.unapplied.Limits = append(f.unapplied.Limits, s.outrankedBy(outranking))
		}
	}
	if first != nil {
		f.unapplied.Import, err = record.view.ImportThatAdded(first)
	}
	return err
}

func (f *File) circuitsWhere(record *viewRecord, holds func(*tracker.Circuit) bool) (found []*tracker.Circuit) {
	for _, rows := range f.Batch.Circuits {
		if c := record.circuits[rows.ID]; c != nil && !c.Replaceable() && holds(c) {
			found = append(found, c)
		}
	}
	return found
}

func (s setting) outrankedBy(circuits []*tracker.Circuit) string {
	text := fmt.Sprintf("The %s %s was not applied to %s on record, as it is only for new ones: %s keeps %s.",
		s.name, s.given, words.Count(len(circuits), "circuit"), circuits[0].ID, s.recorded(circuits[0]))
	if s.field == sla.FieldTimezone {
		text += " If the file's times are in " + s.given + ", say so with --times-in."
	}
	return text
}

// noteRereading decides whether this is a file read again. Of any other, a setting that
// was not applied is only a note: next month's file has the same ones, and rightly.
func (f *File) noteRereading(runs []tracker.ImportRun, checksum string, result *tracker.ImportResult) {
	r := f.unapplied
	var same []tracker.ImportRun // latest first
	for _, run := range runs {
		if run.Checksum == checksum && run.UndoStartedAt.IsZero() {
			same = append(same, run)
		}
	}
	if len(same) > 0 && result.Repeats == 0 && f.Batch.Len() > 0 && len(r.Limits) == 0 {
		r.Import = same[0].Number
		r.Limits = []string{fmt.Sprintf("This file was read differently for import %d. Whatever that stored, and this reading does not give, stays on record.", r.Import)}
		if added := result.Tickets.Added; added > 0 && f.layout.columns[sla.FieldID] == nil {
			r.Limits = append(r.Limits, fmt.Sprintf("It has no ids, and this reading adds %s. Any that import %d stored under another time or circuit will be on record twice.", words.Count(added, "ticket"), r.Import))
		}
	}
	switch {
	case len(r.Limits) == 0:
	case len(same) > 0:
		r.Import = same[len(same)-1].Number
		f.Rereading = &r
	case !result.Changes() || result.Repeats != 0:
		f.Rereading = &r
	default:
		f.Notes = append(f.Notes, strings.Join(r.Limits, " "))
	}
}
