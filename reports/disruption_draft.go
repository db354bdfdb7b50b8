package reports

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

const notYetKnown = "Not yet known"

// CentreDraft drafts a notice to a facility's centres from the record. What the
// record cannot know, it takes from an earlier notice or leaves empty.
func CentreDraft(v *tracker.View, from Letterhead, d *duties.Disruption, facility sla.Mark, stage sla.Stage) (duties.Draft, error) {
	draft := duties.NewDraft(facility, cmp.Or(stage, d.NextStage(facility)))
	known, err := knownOf(v, from, d)
	if err != nil {
		return draft, err
	}
	known[duties.ItemEffect] = effectOn(d, facility)
	for _, earlier := range d.Notices {
		if earlier.Facility == facility {
			known[duties.ItemEffect] = earlier.Text(duties.ItemEffect)
		}
		if cause := earlier.Text(duties.ItemCause); cause != notYetKnown {
			known[duties.ItemCause] = cause
		}
	}
	draft.Fill(known)
	return draft, nil
}

// knownOf has the items that every notice and worksheet shares.
func knownOf(v *tracker.View, from Letterhead, d *duties.Disruption) (map[sla.Field]string, error) {
	from, err := from.For(v, d.Company())
	if err != nil {
		return nil, err
	}
	known := map[sla.Field]string{
		duties.ItemOutage: d.Name, duties.ItemCarrier: from.Name, duties.ItemStart: words.TimeOr(d.Start(), d.Zone(), ""),
		duties.ItemServices: servicesOut(d), duties.ItemArea: areaOf(d), duties.ItemRestoration: restorationOf(v, d), duties.ItemCause: causeOf(d),
	}
	latest, err := duties.LatestNotice(v)
	if len(d.Notices) > 0 {
		latest = &d.Notices[len(d.Notices)-1]
	}
	if latest != nil {
		for _, field := range []sla.Field{duties.ItemContactName, duties.ItemContactPhone, duties.ItemContactEmail} {
			known[field] = latest.Text(field)
		}
		known[duties.ItemCarrier] = cmp.Or(from.Name, latest.Text(duties.ItemCarrier))
	}
	return known, err
}

var serviceWords = map[sla.Service]string{
	sla.ServiceLine: "telephone line", sla.ServicePRI: "PRI trunk", sla.ServiceVoIP: "VoIP service", sla.ServiceBroadband: "broadband service",
	sla.ServiceEthernet: "Ethernet circuit", sla.ServiceDS3: "DS3 circuit", sla.ServiceOC3: "OC3 circuit", sla.ServiceOC12: "OC12 circuit",
	sla.ServiceOC48: "OC48 circuit", sla.ServiceOther: "other circuit",
}

// ServiceWords names a service for a reader outside the company, as in "PRI trunk".
func ServiceWords(s sla.Service) string { return serviceWords[s] }

func servicesOut(d *duties.Disruption) string {
	counts := d.Services()
	var parts []string
	for _, service := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, words.Count(counts[service], serviceWords[service]))
	}
	if d.Numbers() == 0 {
		return words.And(parts)
	}
	return words.And(parts) + "; " + words.Count(d.Numbers(), "telephone number") + " in all"
}

func areaOf(d *duties.Disruption) string {
	byState := map[sla.State][]string{}
	for _, e := range d.Exchanges() {
		byState[e.State] = append(byState[e.State], cmp.Or(e.Name, "places not on record"))
	}
	var parts []string
	for _, state := range slices.Sorted(maps.Keys(byState)) {
		parts = append(parts, words.And(byState[state])+", "+string(state))
	}
	return strings.Join(parts, "; ")
}

func restorationOf(v *tracker.View, d *duties.Disruption) string {
	switch {
	case d.Outages() == 0:
		return ""
	case d.StillOut() == 0:
		return "Restored at " + words.Time(d.End())
	case d.ExpectedAt.After(v.Now):
		return "Expected by " + words.Time(d.ExpectedAt.In(d.Zone()))
	}
	return notYetKnown
}

func causeOf(d *duties.Disruption) string {
	cause := map[sla.Cause]string{
		sla.CauseCompany: "a fault in our network", sla.CauseNature: "weather or another natural cause", sla.CauseThirdParty: "the act of a third party",
	}[d.Cause]
	switch {
	case d.Incident != nil && cause != "" && d.Cause != sla.CauseCompany: // which is also that of a cable cut by anyone
		return d.Title + " (" + cause + ")"
	case d.Incident != nil && d.Title != d.Name:
		return d.Title
	}
	return cmp.Or(words.Capital(cause), notYetKnown)
}

func effectOn(d *duties.Disruption, facility sla.Mark) string {
	if facility == sla.Mark911 && d.Marks().Has(sla.Mark911Router) {
		return "A selective router is not processing 911 calls"
	}
	return fmt.Sprintf("Calls to %s from this area may not reach you", facility)
}

// Worksheet lists what to copy into a report that is made elsewhere, such as
// in NORS. An item that the record cannot know is empty.
func Worksheet(v *tracker.View, from Letterhead, d *duties.Disruption, duty *sla.Duty) ([]duties.Item, error) {
	known, err := knownOf(v, from, d)
	if err != nil {
		return nil, err
	}
	effect := known[duties.ItemServices]
	if d.Marks() != "" {
		effect += "; " + d.Marks().Words() + " affected"
	}
	items := []duties.Item{
		{Field: duties.ItemCarrier, Label: "Reporting entity", Text: known[duties.ItemCarrier]},
		{Field: duties.ItemOutage, Label: "Our outage id", Text: d.Name},
		{Field: duties.ItemStart, Label: "Onset", Text: known[duties.ItemStart]},
		{Field: sla.FieldDiscoveredAt, Label: "Discovered", Text: words.Time(d.Discovered())},
		{Field: "ground", Label: "Reportable from", Text: words.Time(duty.RequiredAt) + ", by " + duty.Ground()},
		{Field: duties.ItemCause, Label: "Short description", Text: known[duties.ItemCause]},
		{Field: duties.ItemEffect, Label: "Effect on service", Text: effect},
		{Field: duties.ItemArea, Label: "Area", Text: known[duties.ItemArea]},
	}
	for _, e := range d.Exposures {
		if e.Pack == duty.Pack {
			items = append(items, duties.Item{Field: "exposure", Label: "Minutes lost", Text: ExposureWords(e)})
		}
	}
	return append(items,
		duties.Item{Field: duties.ItemRestoration, Label: "Restoration", Text: known[duties.ItemRestoration]},
		duties.Item{Field: duties.ItemContactName, Label: "Contact's name", Text: known[duties.ItemContactName]},
		duties.Item{Field: duties.ItemContactPhone, Label: "Contact's number", Text: known[duties.ItemContactPhone]},
	), nil
}

// ExposureWords is as in "450,000 user minutes (the threshold is 900,000)".
func ExposureWords(e sla.Exposure) string {
	var parts []string
	if e.UserThreshold > 0 {
		parts = append(parts, fmt.Sprintf("%s (the threshold is %s)", words.Count(e.UserMinutes, "user minute"), words.Number(e.UserThreshold)))
	}
	if e.OC3Threshold > 0 && (e.OC3Minutes > 0 || parts == nil) {
		parts = append(parts, fmt.Sprintf("%s (the threshold is %s)", words.Count(e.OC3Minutes, "OC3 minute"), words.Number(e.OC3Threshold)))
	}
	return words.And(parts)
}

// DefaultedWords says that an exposure is too low, or returns "".
func DefaultedWords(e sla.Exposure) string {
	if e.DefaultedPRIs == 0 || e.UserThreshold == 0 {
		return ""
	}
	return fmt.Sprintf("The user minutes are too low: working numbers are not on record for %s, so each counts only its access lines.", words.Count(e.DefaultedPRIs, "PRI"))
}
