package tracker

import (
	"cmp"
	"slices"
	"time"

	"github.com/restoral/restoral/sla"
)

// statement is some rows of a file about one circuit.
type statement struct {
	sla.Circuit
	Rows      []Row
	retiredAt time.Time
}

func (c *CircuitRows) statement() statement { return c.statementIn(&roomForRows{}) }

func (c *CircuitRows) statementIn(room *roomForRows) statement {
	given := statement{c.Circuit, c.rowsIn(room), c.RetiredAt}
	if c.FirstGiven != nil {
		given.Terms = slices.Clone(c.Terms)
		c.FirstGiven.ApplyTo(&given.Terms[0])
	}
	return given
}

// step is an instant at which a circuit's terms may change.
type step struct {
	at time.Time
	// Either the terms go back to those on record, or a row states some.
	row *Row
}

// apply returns a circuit with its rows worked into the terms on record, if it
// has any. Terms that a row states run until the next version on record or the
// next of the pinned instants, at which those on record hold again.
func (rows statement) apply(recorded *Circuit, pinned []time.Time, now time.Time) (*Circuit, []Disagreement) {
	old := Circuit{Circuit: rows.Circuit}
	if recorded != nil {
		old = *recorded
	}
	c := old
	c.State, c.Zone, c.Terms = rows.State, rows.Zone, nil
	c.InstalledAt, c.RetiredAt = cmp.Or(rows.InstalledAt, old.InstalledAt), cmp.Or(rows.retiredAt, old.RetiredAt)

	var disagreements []Disagreement
	state := func(terms *sla.Terms, r *Row) {
		for _, f := range termsFields {
			if !slices.Contains(r.Terms.Fields, f.Name) {
				continue
			}
			if len(c.imported) == 0 && f.Same(terms, &r.Terms.Terms) {
				continue
			}
			kept, inFile := f.String(terms), f.String(&r.Terms.Terms)
			switch c.imported.merge(f.Name, kept, inFile) {
			case mergeTake:
				f.Copy(terms, &r.Terms.Terms)
			case mergeAgree:
				if r.Ticket == nil {
					c.imported = c.imported.without(f.Name)
				}
			case mergeConflict:
				disagreements = append(disagreements, Disagreement{r.Number, "circuit " + c.ID, f.Name, valueWords(f.Name, kept, c.Zone), valueWords(f.Name, inFile, c.Zone)})
			case mergeKeep:
			}
		}
	}

	var terms sla.Terms
	moved := false // since they were last compared with the latest version
	steps := rows.steps(&old, recorded == nil, pinned, now)
	for i, s := range steps {
		switch {
		case s.row == nil:
			terms, moved = *old.TermsAt(s.at), true
		case i > 0 && steps[i-1].row != nil && steps[i-1].row.Terms == s.row.Terms && len(c.imported) == 0: // as most rows do, it repeats the last
		default:
			state(&terms, s.row)
			moved = true
		}
		if !moved || i+1 < len(steps) && steps[i+1].at.Equal(s.at) {
			continue
		}
		terms.From, moved = s.at, false
		if len(c.Terms) == 0 || len(diff(termsFields, &c.Terms[len(c.Terms)-1], &terms)) > 0 {
			c.Terms = append(c.Terms, terms)
		}
	}
	return &c, disagreements
}

// steps lists in order the instants at which the terms may change.
func (rows statement) steps(old *Circuit, isNew bool, pinned []time.Time, now time.Time) []step {
	steps := make([]step, 0, len(old.Terms)+len(pinned)+len(rows.Rows))
	for _, t := range old.Terms {
		steps = append(steps, step{at: t.From})
	}
	for _, at := range pinned {
		steps = append(steps, step{at: at})
	}
	dated := slices.ContainsFunc(rows.Rows, func(r Row) bool { return r.Terms != nil && !r.Terms.From.IsZero() })
	for i := range rows.Rows {
		switch r := &rows.Rows[i]; {
		case r.Terms == nil:
		case r.Ticket != nil:
			steps = append(steps, step{r.Ticket.Start(), r})
		case r.Terms.Always:
			for _, t := range old.Terms {
				steps = append(steps, step{t.From, r})
			}
		case isNew || dated:
			steps = append(steps, step{r.Terms.From, r})
		default:
			steps = append(steps, step{now, r})
		}
	}
	// At one instant, the last step decides: a row over the record, and of two
	// tickets the one that the rules take first.
	slices.SortStableFunc(steps, func(a, b step) int {
		if !a.at.Equal(b.at) || a.row == nil || b.row == nil || a.row.Ticket == nil || b.row.Ticket == nil {
			return a.at.Compare(b.at)
		}
		return cmp.Compare(b.row.Ticket.ID, a.row.Ticket.ID)
	})
	return steps
}
