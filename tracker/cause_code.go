package tracker

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// CauseCode is a carrier's own word for a cause that the rules know. A ticket takes
// that cause when it is given the code, and keeps it whatever becomes of the code.
type CauseCode struct {
	Code  string    `json:"code"`
	Cause sla.Cause `json:"cause"`
	// Retired is true of one that is no longer offered.
	Retired bool `json:"retired"`
	// Actor and At are those of its last change.
	Actor string    `json:"actor"`
	At    time.Time `json:"at"`
}

// FieldCode is a cause code's own name.
const FieldCode sla.Field = "code"

const longestCode = 60

// CauseCodes is the carrier's list, retired codes too. The zero value is empty.
type CauseCodes struct{ byKey map[string]CauseCode }

// codeKey is alike for spellings that differ only in case or spacing.
func codeKey(code string) string { return strings.ToLower(strings.Join(strings.Fields(code), " ")) }

// Find returns a code, in any case.
func (l CauseCodes) Find(code string) (CauseCode, bool) {
	found, listed := l.byKey[codeKey(code)]
	return found, listed
}

// All lists those in use and then those retired, each in order of name.
func (l CauseCodes) All() []CauseCode {
	inUse, retired := []CauseCode{}, []CauseCode{}
	for _, key := range slices.Sorted(maps.Keys(l.byKey)) {
		if c := l.byKey[key]; c.Retired {
			retired = append(retired, c)
		} else {
			inUse = append(inUse, c)
		}
	}
	return append(inUse, retired...)
}

// InUse lists those that are offered, in order of name.
func (l CauseCodes) InUse() []CauseCode {
	return slices.DeleteFunc(l.All(), func(c CauseCode) bool { return c.Retired })
}

// CauseCodes returns the list as it stands.
func (v *View) CauseCodes() (CauseCodes, error) {
	changes, err := v.CauseCodeChanges()
	list := CauseCodes{map[string]CauseCode{}}
	for _, c := range slices.Backward(changes) {
		list.byKey[codeKey(c.Code)] = c
	}
	return list, err
}

// AddCauseCode lists a new code, or brings back one that is retired.
func (t *Tracker) AddCauseCode(ctx context.Context, actor Actor, code string, cause sla.Cause) (CauseCode, error) {
	return Put(ctx, t, actor, RoleCompliance, "add a cause code", func(v *View) (CauseCode, error) {
		list, err := v.CauseCodes()
		if err != nil {
			return CauseCode{}, err
		}
		old, listed := list.Find(code)
		if listed && !old.Retired {
			return CauseCode{}, Errorf(Conflict, "cause code %q is on the list already, for %s; change it instead", old.Code, old.Cause)
		}
		return v.saveCauseCode(actor, CauseCode{Code: cmp.Or(old.Code, strings.TrimSpace(code)), Cause: cause})
	})
}

// EditCauseCode changes a listed code's cause, or whether it is retired. It changes no ticket.
func (t *Tracker) EditCauseCode(ctx context.Context, actor Actor, code string, edit func(*CauseCode) error) (changed bool, err error) {
	return Put(ctx, t, actor, RoleCompliance, "change a cause code", func(v *View) (bool, error) {
		before, err := v.CauseCode(code)
		if err != nil {
			return false, err
		}
		after := before
		if err := edit(&after); err != nil {
			return false, err
		}
		if after.Cause == before.Cause && after.Retired == before.Retired {
			return false, nil
		}
		after.Code = before.Code
		_, err = v.saveCauseCode(actor, after)
		return true, err
	})
}

// CauseCode returns a listed one, in any case.
func (v *View) CauseCode(code string) (CauseCode, error) {
	list, err := v.CauseCodes()
	found, listed := list.Find(code)
	if err == nil && !listed {
		return found, Errorf(NotFound, "there is no cause code %q on the list", code)
	}
	return found, err
}

func (c *CauseCode) check() []sla.Fault {
	faults := checkID(FieldCode, c.Code)
	if len(faults) == 0 {
		faults = checkText(FieldCode, c.Code, longestCode)
	}
	if !slices.Contains(sla.Causes(), c.Cause) {
		faults = append(faults, fault(sla.FieldCause, "is needed; use %s", words.Or(sla.Causes())))
	}
	return faults
}

// blame is a cause with the carrier's word for it.
type blame struct {
	cause sla.Cause
	code  string
}

func (t *Ticket) blame() blame   { return blame{t.Cause, t.CauseCode} }
func (i *Incident) blame() blame { return blame{i.Cause, i.CauseCode} }

// chooseCode completes a person's change. A new code takes the list's spelling and
// sets the cause, unless the same change sets one. With no code in use, any is kept as typed.
func (v *View) chooseCode(before, after blame) (cause sla.Cause, code string, err error) {
	switch codeKey(after.code) {
	case "":
		return after.cause, "", nil
	case codeKey(before.code):
		return after.cause, before.code, nil
	}
	list, err := v.CauseCodes()
	if err != nil {
		return "", "", err
	}
	found, listed := list.Find(after.code)
	offered := list.InUse()
	switch {
	case !listed && len(offered) == 0:
		return after.cause, after.code, nil
	case !listed:
		return "", "", Refuse(fault(FieldCauseCode, "is not on the list; use %s, or have it added", namesOf(offered)))
	case found.Retired:
		return "", "", Refuse(fault(FieldCauseCode, "is retired; choose another, or have it brought back"))
	case after.cause != "" && after.cause != before.cause:
		return after.cause, found.Code, nil
	}
	return found.Cause, found.Code, nil
}

func namesOf(codes []CauseCode) string {
	names := make([]string, len(codes))
	for i, c := range codes {
		names[i] = `"` + c.Code + `"`
	}
	return words.Clip(words.Or(names), 600)
}

// inherit gives a ticket what it lacks of an incident's cause, and the code that goes with that cause.
func (t *Ticket) inherit(from blame) {
	t.Cause = cmp.Or(t.Cause, from.cause)
	if t.Cause == from.cause {
		t.CauseCode = cmp.Or(t.CauseCode, from.code)
	}
}

// takeBackCode undoes the choice of a code along with the cause that it set.
func takeBackCode(t *Ticket, chosen Event, refused []Change) {
	_, causeIsRefused := changed(refused, sla.FieldCause)
	code, wasChosen := changed(chosen.Changes, FieldCauseCode)
	if causeIsRefused && wasChosen && t.CauseCode == code.To {
		t.CauseCode = code.From
	}
}

// keepsCause reports whether a row has no news of a ticket's cause, as it has only a
// code that is unlisted or has given its cause before. So a changed list changes no cause.
func (b *Batch) keepsCause(recorded, inFile *Ticket) bool {
	if b.CauseFollowsCode == nil || !b.CauseFollowsCode(inFile.CauseCode) {
		return false
	}
	if recorded.Cause == "" {
		return inFile.Cause == ""
	}
	imported, changedSince := recorded.imported[FieldCauseCode]
	if !changedSince {
		imported = recorded.CauseCode
	}
	code := codeKey(inFile.CauseCode)
	return inFile.Cause == "" || code == codeKey(imported) || code == codeKey(recorded.CauseCode)
}
