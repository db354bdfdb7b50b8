package complaints

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// facts are digests of what a reply rests on, each under the name of its subject.
// They hold none of Restoral's own wording, and no time that only runs on, so
// that neither an upgrade nor the clock reads as a change of the record. They are
// stored: what goes into one must stay as it is.
type facts map[string]string

const wordingFact = "The reply's wording"

func digest(parts ...string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", parts))
	return hex.EncodeToString(sum[:8])
}

// matter stands for whose complaint it is, and about when.
func (c *Complaint) matter() string {
	return digest(c.Number, string(c.State), c.Company, c.Customer, c.Account, strings.Join(c.Circuits, "\n"), day(c.From), day(c.To))
}

func (r *record) facts() facts {
	f := facts{"The complaint's number, customer or period": r.matter(), wordingFact: digest(r.Wording)}
	for _, s := range r.services {
		t := s.terms
		f["Circuit "+s.ID] = digest(t.Customer, t.Account, t.Phone, t.Address, t.Exchange, string(t.Service), t.MonthlyRate.StringFixed(2))
	}
	for _, t := range r.troubles {
		f["Ticket "+t.ID] = t.digest()
	}
	for _, c := range r.credits {
		f["What is owed for "+c.name] = digest(c.owed.StringFixed(2))
		f["What billing has for "+c.name] = digest(c.sent.StringFixed(2), c.settled.StringFixed(2))
	}
	return f
}

func (t trouble) digest() string {
	instant := func(at time.Time) string { return fmt.Sprint(at.Unix()) }
	parts := []string{t.On.ID, string(t.Kind), fmt.Sprint(t.Emergency), t.description, t.Action, string(t.Disposition), string(t.Cause), t.CauseCode, string(t.Excuse)}
	for _, at := range []time.Time{t.DetectedAt, t.ReportedAt, t.RestoredAt, t.CommittedAt, t.ToldAt, t.ClaimedAt} {
		parts = append(parts, instant(at))
	}
	for _, h := range t.Holds {
		parts = append(parts, string(h.Kind), instant(h.Start), instant(h.End))
	}
	for _, call := range t.calls {
		parts = append(parts, instant(call.At), call.Caller, call.Callback)
	}
	for own := range t.Verdict.ByPack() {
		parts = append(parts, string(own.Pack), string(own.Status))
		if own.Status != sla.StatusPending { // whose deadline may be moving
			parts = append(parts, instant(own.Deadline))
		}
	}
	return digest(parts...)
}

func (f facts) digest() string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(f)) {
		parts = append(parts, name, f[name])
	}
	return digest(parts...)
}

// changesSince words the first few differences from earlier facts. A reply that is being reworded is none.
func (f facts) changesSince(earlier facts) (changes []string) {
	const most = 10
	all := maps.Clone(earlier)
	maps.Copy(all, f)
	delete(all, wordingFact)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		switch {
		case earlier[name] == "":
			changes = append(changes, name+" is new.")
		case f[name] == "":
			changes = append(changes, name+" is no longer in the record.")
		case f[name] != earlier[name]:
			changes = append(changes, name+" has changed.")
		}
	}
	if len(changes) > most {
		return append(changes[:most], "And "+words.Number(len(changes)-most)+" more.")
	}
	return changes
}
