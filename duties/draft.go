package duties

import (
	"fmt"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Item is one thing that a notice or a report must say.
type Item struct {
	Field sla.Field `json:"field"`
	Label string    `json:"label"`
	Text  string    `json:"text"`
}

// The items of a notice to a centre.
const (
	ItemOutage       sla.Field = "outage_id"
	ItemCarrier      sla.Field = "carrier"
	ItemContactName  sla.Field = "contact_name"
	ItemContactPhone sla.Field = "contact_phone"
	ItemContactEmail sla.Field = "contact_address"
	ItemStart        sla.Field = "start"
	ItemServices     sla.Field = "services"
	ItemArea         sla.Field = "area"
	ItemEffect       sla.Field = "effect"
	ItemRestoration  sla.Field = "restoration"
	ItemCause        sla.Field = "best_known_cause"
)

var noticeItems = []Item{
	{Field: ItemOutage, Label: "Outage id"},
	{Field: ItemCarrier, Label: "Carrier"},
	{Field: ItemStart, Label: "Began"},
	{Field: ItemServices, Label: "Services affected"},
	{Field: ItemArea, Label: "Area affected"},
	{Field: ItemEffect, Label: "Effect on the centre"},
	{Field: ItemRestoration, Label: "Restoration"},
	{Field: ItemCause, Label: "Best-known cause"},
	{Field: ItemContactName, Label: "Contact's name"},
	{Field: ItemContactPhone, Label: "Contact's number"},
	{Field: ItemContactEmail, Label: "Contact's e-mail address"},
}

// Draft is what a notice to a centre says.
type Draft struct {
	Facility sla.Mark
	Stage    sla.Stage
	Items    []Item
}

// NewDraft returns one with every item that a notice needs, all empty.
func NewDraft(facility sla.Mark, stage sla.Stage) Draft {
	return Draft{facility, stage, slices.Clone(noticeItems)}
}

// Text returns that of an item.
func (d *Draft) Text(field sla.Field) string {
	if i := slices.IndexFunc(d.Items, func(item Item) bool { return item.Field == field }); i >= 0 {
		return d.Items[i].Text
	}
	return ""
}

// Fill sets each item that some values have a text for, even an empty one.
func (d *Draft) Fill(values map[sla.Field]string) {
	for i, item := range d.Items {
		if text, given := values[item.Field]; given {
			d.Items[i].Text = strings.TrimSpace(words.Line(text))
		}
	}
}

// Check lists what the draft lacks. "Not known" is an answer.
func (d *Draft) Check() (faults []sla.Fault) {
	if _, err := sla.ParseStage(string(d.Stage)); err != nil {
		faults = append(faults, sla.Fault{Field: FieldStage, Text: err.Error()})
	}
	for _, item := range noticeItems {
		faults = append(faults, tracker.CheckRemark(item.Field, d.Text(item.Field))...)
	}
	return faults
}

// StageWords names a stage, as in "first notice".
func StageWords(s sla.Stage) string {
	if s == sla.StageUpdate {
		return "update"
	}
	return string(s) + " notice"
}

// Subject heads the written notice.
func (d *Draft) Subject() string {
	return fmt.Sprintf("%s outage, %s: %s, %s", d.Facility, StageWords(d.Stage), d.Text(ItemCarrier), d.Text(ItemOutage))
}

// Lines are the written notice, under its subject.
func (d *Draft) Lines() []string {
	lines := []string{fmt.Sprintf("This is %s of an outage that affects %s.", d.stageInSentence(), d.Facility), ""}
	for _, item := range d.Items {
		lines = append(lines, item.Label+": "+item.Text)
	}
	return lines
}

func (d *Draft) stageInSentence() string {
	if d.Stage == sla.StageUpdate {
		return "an update to our notice"
	}
	return "our " + StageWords(d.Stage)
}

// Script is what to say on the telephone. It leaves a gap for an item that is still empty.
func (d *Draft) Script() []string {
	said := func(field sla.Field) string {
		if text := strings.TrimRight(d.Text(field), ". "); text != "" {
			return text
		}
		return "______"
	}
	return []string{
		fmt.Sprintf("This is %s, calling with %s of an outage that affects %s.", said(ItemCarrier), d.stageInSentence(), d.Facility),
		fmt.Sprintf("Our id for it is %s. It began on %s.", said(ItemOutage), said(ItemStart)),
		fmt.Sprintf("The services affected: %s. The area: %s.", said(ItemServices), said(ItemArea)),
		fmt.Sprintf("The effect on your centre: %s.", said(ItemEffect)),
		fmt.Sprintf("Restoration: %s. The best-known cause: %s.", said(ItemRestoration), said(ItemCause)),
		fmt.Sprintf("Your contact is %s, on %s or at %s.", said(ItemContactName), said(ItemContactPhone), said(ItemContactEmail)),
		"May I have your name, for our log?",
	}
}
