package web

import (
	"html/template"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

var dutyFunctions = template.FuncMap{
	"dutiesPath":     dutiesPath,
	"incidentRef":    duties.OfIncident,
	"disruptionName": disruptionName,
	"dutyTitle":      dutyTitle,
	"noticePath":     noticePath,
	"stageWords":     duties.StageWords,
	"stages":         sla.Stages,
	"exposure":       reports.ExposureWords,
	"defaulted":      reports.DefaultedWords,
	"telephone":      telephoneLink,
	"facilities":     func() []option { return optionsOf(sla.Facilities()) },
	"affectable":     affectsOptions,
}

func dutiesPath(ref duties.Ref) string {
	kind, name := ref.Parts()
	return "/duties/" + url.PathEscape(kind) + "/" + idSegment(name)
}

// disruptionName is as in "Incident RI-000003".
func disruptionName(d *duties.Disruption) string { return words.Capital(string(d.Ref())) }

// dutyTitle puts a duty's id into words, as in "NORS notification".
func dutyTitle(id string) string {
	parts := strings.SplitN(id, "-", 2)
	if parts[0] == "nors" {
		parts[0] = "NORS"
	}
	return words.Capital(strings.Join(parts, " "))
}

// watchedAhead is how far off a duty is worth showing. Any outage would reach a threshold in the end.
const watchedAhead = 7 * 24 * time.Hour

// dutyPanel is what the template "duties" shows of a disruption.
type dutyPanel struct {
	*duties.Disruption
	// Rows are its duties, the most urgent first and those that are settled last.
	Rows   []dutyRow
	MayAct bool
}

// HasDuties reports whether any pack does.
func (c *call) HasDuties() bool { return sla.Stack(c.Tracker.Rules().Packs()).HasDuties() }

// readDuties returns nil where there is nothing to say, as no pack has duties.
func (c *call) readDuties(v *tracker.View, ref duties.Ref) (*dutyPanel, error) {
	if !c.HasDuties() {
		return nil, nil
	}
	d, err := duties.Get(v, ref)
	if err != nil {
		return nil, err
	}
	return c.panelOf(d, v.Now), nil
}

func (c *call) panelOf(d *duties.Disruption, now time.Time) *dutyPanel {
	p := &dutyPanel{Disruption: d, MayAct: c.Can(desk)}
	shown := d.Pressing(now.Add(watchedAhead))
	for _, duty := range duties.Distinct(d.Duties) {
		if duty.Settled() {
			shown = append(shown, duty)
		}
	}
	for i := range shown {
		p.Rows = append(p.Rows, dutyRow{&shown[i], d, now})
	}
	return p
}

// Quiet reports whether nothing is required, near or to be withdrawn.
func (p *dutyPanel) Quiet() bool { return len(p.Rows)+len(p.Unmade())+len(p.Misinformed()) == 0 }

// Owes reports whether some duty is required and not done.
func (p *dutyPanel) Owes() bool { return slices.ContainsFunc(p.Rows, dutyRow.Owed) }

// Urgent reports whether some duty is.
func (p *dutyPanel) Urgent() bool { return slices.ContainsFunc(p.Rows, dutyRow.Urgent) }

// Reportable has, for each pack, the duty to a regulator that is required first.
func (p *dutyPanel) Reportable() (firsts []dutyRow) {
	byRequired := func(a, b dutyRow) int { return a.RequiredAt.Compare(b.RequiredAt) }
	for _, row := range slices.SortedStableFunc(slices.Values(p.Rows), byRequired) {
		listed := slices.ContainsFunc(firsts, func(first dutyRow) bool { return first.Pack == row.Pack })
		if row.Centres == "" && !listed {
			firsts = append(firsts, row)
		}
	}
	return firsts
}

// furtherNotice is one that a facility's centres can be given, though no duty asks for it.
type furtherNotice struct {
	Facility sla.Mark
	Stage    sla.Stage
}

// FurtherNotices offers an update, or the last notice, to centres that have had all that was due.
func (p *dutyPanel) FurtherNotices() (all []furtherNotice) {
	for _, facility := range sla.Facilities() {
		owed := slices.ContainsFunc(p.Rows, func(row dutyRow) bool { return row.Centres == facility && !row.Settled() })
		told := slices.ContainsFunc(p.Notices, func(n duties.Notice) bool { return n.Facility == facility })
		stage := p.NextStage(facility)
		if told && !owed && !roundOf(p.Disruption, facility, stage).Complete() {
			all = append(all, furtherNotice{facility, stage})
		}
	}
	return all
}
