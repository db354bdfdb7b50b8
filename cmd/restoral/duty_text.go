package main

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
)

// countdown says how long there is until a duty is required or due, or how late it is.
func countdown(duty *sla.Duty, now time.Time) string {
	switch {
	case duty.Status == sla.DutyWatch:
		return "required in " + roughly(duty.RequiredAt.Sub(now))
	case duty.Status == sla.DutyOverdue:
		return roughly(now.Sub(duty.DueAt)) + " over"
	case duty.Status == sla.DutyDue && !duty.DueAt.IsZero():
		return roughly(duty.DueAt.Sub(now)) + " left"
	}
	return ""
}

// roughly rounds a span down to what is worth reading.
func roughly(d time.Duration) string {
	const day = 24 * time.Hour
	switch {
	case d >= 4*day:
		return words.Count(int(d/day), "day")
	case d >= time.Minute:
		return words.Duration(d.Truncate(time.Minute))
	}
	return words.Duration(d)
}

// dutySentence says whom a duty is to tell, and how it stands.
func dutySentence(duty *sla.Duty, now time.Time) string {
	stands := string(duty.Status)
	if left := countdown(duty, now); left != "" {
		stands += ", " + left
	}
	due := duty.Timing()
	if !duty.DueAt.IsZero() {
		due = "by " + words.Time(duty.DueAt)
	}
	return fmt.Sprintf("%s (%s): tell %s, %s. [%s]", duty.Key(), stands, duty.Tell, due, duty.Section)
}

// pressingText has an item for each duty that is owed or near.
func pressingText(d *duties.Disruption, now time.Time) string {
	var items []string
	if d.Current {
		for _, duty := range d.Pressing(now.Add(lookAhead)) {
			items = append(items, dutySentence(&duty, now))
		}
	}
	return section("Duties of "+string(d.Ref()), items)
}

// section is a heading over some items, or nothing if there are none.
func section(heading string, items []string) string {
	if len(items) == 0 {
		return ""
	}
	text := "\n" + words.Line(heading) + "\n"
	for _, item := range items {
		text += texttable.Item(item)
	}
	return text
}

func dutyListText(list *reports.DutyList, now time.Time, shown func(*duties.Disruption) []sla.Duty, empty string) string {
	t := texttable.New("OUTAGE", "DUTY", "STATUS", "DUE", "CLOCK", "TELL", "CLAUSE")
	var unmade, clusters []string
	for _, d := range list.Disruptions {
		for _, duty := range shown(d) {
			t.Add(d.Name, duty.Key().String(), string(duty.Status), reports.DueWords(&duty), countdown(&duty, now), duty.Tell, duty.Section)
		}
	}
	for _, d := range slices.Concat(list.Corrected, list.Disruptions) {
		unmade = append(unmade, unmadeItems(d)...)
	}
	slices.Sort(unmade)
	for _, c := range list.Clusters {
		clusters = append(clusters, clusterSentence(&c))
	}
	var resumed []string
	for _, d := range list.Resumed {
		for _, last := range d.Misinformed() {
			resumed = append(resumed, d.Name+": "+last.Correction())
		}
	}
	text := t.String()
	if t.Len() == 0 {
		text = empty + "\n"
	}
	return text + section("Out again", resumed) + section("Open tickets that may be one outage", clusters) + section("Done, and no longer required", slices.Compact(unmade))
}

func clusterSentence(c *duties.Cluster) string {
	gather := "restoral incident gather --loose"
	if c.State != "" {
		gather += " --state " + string(c.State)
	}
	if c.Exchange != "" {
		gather += fmt.Sprintf(" --exchange %q", c.Exchange)
	}
	return fmt.Sprintf("%s %s would together require %s from %s. If they share a cause: %s --title TITLE",
		words.Count(c.Outages, "outage"), c.Where(), c.Duty.Key(), words.Time(c.Duty.RequiredAt), gather)
}

func unmadeItems(d *duties.Disruption) (items []string) {
	for _, deed := range d.Unmade() {
		items = append(items, fmt.Sprintf("%s of %s is no longer required, after a correction. %s. If its filing is withdrawn, say so with restoral duty withdraw.",
			deed.Duty, d.Ref(), deed.Sentence(d.Zone())))
	}
	return items
}

func disruptionText(d *duties.Disruption, now time.Time) string {
	facts := texttable.New("", "")
	kind, name := d.Ref().Parts()
	facts.Add(words.Capital(kind), name)
	if d.Title != "" && d.Title != name {
		facts.Add("Title", d.Title)
	}
	addDisruptionFacts(facts, d)
	text := facts.String() + "\nDuties\n"
	if len(d.Duties) == 0 {
		text += texttable.Item("None is required, or will be as things stand.")
	}
	for _, duty := range d.Duties {
		text += texttable.Item(dutySentence(&duty, now) + " " + dutyDetails(d, &duty))
	}
	return text + section("Done, and no longer required", unmadeItems(d)) + section("Log", dutyLog(d))
}

func addDisruptionFacts(facts *texttable.Table, d *duties.Disruption) {
	if d.Outages() == 0 {
		facts.Add("Outages", "none on the network side")
		return
	}
	facts.Add("Began", words.Time(d.Start()))
	facts.Add("Discovered", words.Time(d.Discovered()))
	if d.StillOut() == 0 {
		facts.Add("Restored", words.Time(d.End()))
	}
	facts.Add("Outages", fmt.Sprintf("%s, with %s still out", words.Number(d.Outages()), words.Number(d.StillOut())))
	if d.Marks() != "" {
		facts.Add("Affects", d.Marks().Words())
	}
	for _, e := range d.Exposures {
		facts.Add("Under "+string(e.Pack), reports.ExposureWords(e))
		if tooLow := reports.DefaultedWords(e); tooLow != "" {
			facts.Add("", tooLow)
		}
	}
}

// dutyDetails says why a duty arose, and what was done or is lacking.
func dutyDetails(d *duties.Disruption, duty *sla.Duty) string {
	text := fmt.Sprintf("Required from %s, by %s.", words.Time(duty.RequiredAt), duty.Ground())
	if !duty.DoneAt.IsZero() {
		text += " Done at " + words.Time(duty.DoneAt) + "."
	}
	for _, lack := range d.Lacks(duty) {
		text += " " + lack
	}
	return text
}

// dutyLog words the notices and deeds, in the order in which they were recorded.
func dutyLog(d *duties.Disruption) (items []string) {
	type entry struct {
		recorded time.Time
		text     string
	}
	var entries []entry
	for _, n := range d.Notices {
		entries = append(entries, entry{n.RecordedAt, noticeSentence(&n, d.Zone())})
	}
	for _, deed := range d.Deeds {
		entries = append(entries, entry{deed.RecordedAt, deed.Duty.String() + ": " + deed.Sentence(d.Zone()) + "."})
	}
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(a.recorded.Unix(), b.recorded.Unix()) })
	for _, e := range entries {
		items = append(items, e.text)
	}
	return items
}

func noticeSentence(n *duties.Notice, zone *time.Location) string {
	return fmt.Sprintf("Notice %d, %s: %s.", n.Number, words.Time(n.At.In(zone)), n.Sentence())
}
