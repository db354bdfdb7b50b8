package web

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/reports/complaints"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// complaintForm logs a complaint, or corrects one that has a version.
type complaintForm struct {
	*complaints.Complaint
	// Chosen are the circuits that are ticked, and Found the others that the search offers.
	Chosen, Found []*tracker.Circuit
	More          bool
	Now           time.Time
	// Seen is the version that the user is correcting.
	Seen int
	// RecordedChoice is the account or circuits on record, which the form sends back beside those chosen.
	RecordedChoice string
}

// choiceOf stands for an account, or else some circuits, in one line.
func choiceOf(account string, circuits []string) string {
	return fmt.Sprintf("%q %q", account, slices.Sorted(slices.Values(circuits)))
}

// choseCustomer is false of a correction that leaves the account and circuits as
// it first showed them. That must not bring back a customer whom a colleague has corrected.
func (c *call) choseCustomer() bool {
	return c.id() == "" || choiceOf(c.Param("account"), c.r.Form["circuit"]) != c.firstShown(complaints.FieldCircuits)
}

// Filled gives a control its value on record.
func (f *complaintForm) Filled(c control) control {
	if f.Version == 0 {
		return c
	}
	recorded := complaints.Fields{
		complaints.FieldNumber: f.Number, complaints.FieldSummary: f.Summary,
		complaints.FieldDue: f.Due.Format(time.DateOnly), complaints.FieldFrom: f.From.Format(time.DateOnly), complaints.FieldTo: f.To.Format(time.DateOnly),
	}
	return tracked(recorded[sla.Field(c.Name)], c)
}

// offeredCircuit is one with its terms of today.
type offeredCircuit struct {
	*tracker.Circuit
	Terms *sla.Terms
}

// Offer returns a circuit as the form lists it.
func (f *complaintForm) Offer(c *tracker.Circuit) offeredCircuit {
	return offeredCircuit{c, c.TermsAt(f.Now)}
}

// Accounts offers those of the circuits shown.
func (f *complaintForm) Accounts() []option {
	options := pairs("", "No, only the circuits that are ticked")
	offer := func(account, label string) {
		if !slices.ContainsFunc(options, func(o option) bool { return o.Value == account }) {
			options = append(options, option{account, strings.TrimSuffix(account+" · "+label, " · ")})
		}
	}
	for _, circuit := range slices.Concat(f.Chosen, f.Found) {
		for _, terms := range slices.Backward(circuit.Terms) {
			offer(terms.Account, terms.Customer)
		}
	}
	offer(f.Account, f.Customer)
	return options
}

func showComplaintForm(c *call) error {
	f := &complaintForm{Complaint: &complaints.Complaint{}}
	if err := c.read(func(v *tracker.View) error { return f.read(c, v) }); err != nil {
		return err
	}
	if f.Version == 0 {
		return render(c, "complaint_form", "Log a complaint", f)
	}
	return render(c, "complaint_form", "Correct complaint "+f.Number, f)
}

func (f *complaintForm) read(c *call, v *tracker.View) (err error) {
	if c.id() != "" {
		if f.Complaint, err = complaints.Find(v, c.id()); err != nil {
			return err
		}
	}
	f.Seen = f.Version
	if c.Posted() && tracker.KindOf(c.refusal) != tracker.Conflict { // the user has yet to hear of any newer one
		f.Seen = c.version()
	}
	f.RecordedChoice = choiceOf(f.Account, f.Circuits)
	ticked := c.r.Form["circuit"]
	switch {
	case !c.Posted():
		ticked = append(ticked, f.Circuits...)
	case c.choseCustomer():
		f.Account = c.Param("account")
	default:
		ticked = f.Circuits
		c.r.Form.Set("account", f.Account)
	}
	found, err := c.matches(v)
	if err != nil {
		return err
	}
	byID, err := v.CircuitsByID(ticked)
	for _, id := range ticked {
		if byID[id] != nil {
			f.Chosen = append(f.Chosen, byID[id])
		}
	}
	f.Found = slices.DeleteFunc(found.Circuits, func(circuit *tracker.Circuit) bool { return byID[circuit.ID] != nil })
	f.More, f.Now = found.More, v.Now
	return err
}

// asksToSave takes Enter for the button that saves, unless there is a new search.
func (c *call) asksToSave() bool {
	return c.Param("do") == "save" || c.Param("do") == "enter" && c.Param("q") == c.Param("searched")
}

func saveComplaintForm(c *call) error {
	if !c.asksToSave() {
		return showComplaintForm(c)
	}
	fields := c.values().Only(complaints.FieldNumber, complaints.FieldDue, complaints.FieldFrom, complaints.FieldTo, complaints.FieldSummary,
		sla.FieldAccount, sla.FieldCustomer, sla.FieldState, sla.FieldCompany)
	if !c.choseCustomer() {
		delete(fields, sla.FieldAccount)
	} else if c.Param("account") == "" {
		fields[complaints.FieldCircuits] = strings.Join(c.r.Form["circuit"], "\n")
	}
	if c.id() == "" {
		id, err := complaints.Log(c.ctx(), c.Tracker, c.actor(), fields)
		return c.finish(err, showComplaintForm, complaintPath(id), "The complaint is logged, and its date is on the calendar. Check that this is the right customer.")
	}
	changed, err := complaints.Change(c.ctx(), c.Tracker, c.actor(), c.id(), c.version(), fields)
	return c.finish(err, showComplaintForm, complaintPath(c.id()), "%s", outcome(changed, "The complaint is corrected."))
}
