package tracker

import (
	"slices"

	"github.com/restoral/restoral/sla"
)

// A record from before packs were kept has only digests of them. If it was last
// filed or billed under packs that are not at hand, the built-in ones must not
// take their place unasked.

const wayToKnownPacks = "Until that is settled, nothing is filed or exported, and its figures may be wrong. Run restoral jobs run once with the --rules folder " +
	"that was used, which puts its packs on record; or adopt the tariff that should apply, with: restoral rules adopt FILE --from always"

// CheckPacks returns a [Conflict] error if a state, or with "" any, was last filed
// under a pack that is not at hand, or if the last batch of credits was made under such.
func (v *View) CheckPacks(state sla.State) error {
	if v.packs == nil || v.packs.fixed || len(v.packs.folder) > 0 {
		return nil
	}
	filed, err := lastFiledDigests(v.Tx)
	if err != nil {
		return err
	}
	chosen := v.packs.statesWithChosenTariffs()
	for _, f := range filed {
		asked := state == "" || state == f.State
		if asked && !chosen[f.State] && !v.packs.digests()[f.PackDigest] {
			return Errorf(Conflict, "%s was last filed under a rule pack that is not at hand. %s", f.State, wayToKnownPacks)
		}
	}
	if state != "" || len(chosen) > 0 {
		return nil
	}
	batches, err := findBatches(v.Tx.Limit(1))
	if err != nil || len(batches) == 0 || v.packs.digests()[batches[0].rulesDigest] {
		return err
	}
	return Errorf(Conflict, "batch %d of credits was made under rule packs that are not at hand. %s", batches[0].Number, wayToKnownPacks)
}

// statesWithChosenTariffs are those for which a person has said which tariff holds, or that none does, for all time.
func (s *packState) statesWithChosenTariffs() map[sla.State]bool {
	states := map[sla.State]bool{}
	for _, e := range slices.DeleteFunc(slices.Clone(s.events), isLimited) {
		packs := e.Texts
		if dropped, err := s.recorded.Named(string(e.Pack)); err == nil && e.Action == PackDropped {
			packs = []*sla.Pack{dropped}
		}
		for _, p := range packs {
			if p.Authority == sla.AuthorityTariff || p.ID == sla.PackID(p.State) {
				states[p.State] = true
			}
		}
	}
	return states
}

func isLimited(e PackEvent) bool { return e.Company != "" || !e.From.IsZero() }

func (s *packState) pastDigests() map[string]bool {
	digests := map[string]bool{}
	for count := range len(s.events) + 1 {
		rules, err := replayPacks(s.events[:count])
		if err != nil { // they were checked as they were stored
			continue
		}
		digests[rules.Digest()] = true
		for _, p := range rules.Packs() {
			digests[p.Digest] = true
		}
	}
	return digests
}
