package web

import (
	"cmp"
	"context"
	"errors"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/restoral/restoral/cmd/internal/wording"
	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// uploadPage is an uploaded file as it reads under a mapping.
type uploadPage struct {
	Name    string
	Options sheet.Options
	Columns []columnChoice
	Codes   string // the mapping's values, a line each
	// Unread says why the file cannot be read at all. File and Result are then nil.
	Unread error
	File   *sheet.File
	Result *tracker.ImportResult

	SampleHeadings []string
	Sample         [][]string
	Problems       []sheet.Problem // the first of them
	Saved          string          // the name that the mapping was just saved under
}

// columnChoice is the column, or two, that a field is read from.
type columnChoice struct {
	Field        sla.Field
	Options      []option
	Chosen       string
	ClockOptions []option // nil unless the field is a time
	ClockChosen  string
}

var flagged = regexp.MustCompile(`--[a-z-]+( '[^']*'| restored_at=| mdy or dmy| dmy| DATE| always)?`)

// Plain rewords a message of the reader, which names the command's options, for this page.
func (*uploadPage) Plain(message string) string {
	labels := map[string]string{
		"--map": "the columns below", "--map-value": "“Your own codes”", "--state": "“State”", "--tz": "“Time zone”", "--rate": "“Monthly rate”",
		"--service": "“Service”", "--date-order": "“Dates”", "--sheet": "“Sheet”", "--header-row": "“Header row”", "--effective-from": "“Changes run from”",
	}
	message = flagged.ReplaceAllStringFunc(message, func(option string) string { return cmp.Or(labels[strings.Fields(option)[0]], option) })
	return wording.RewordCodes(message, func(code string) string { return "“" + sentence(words.Label(code)) + "”" })
}

// Changes reports whether importing the file adds to the record or changes it.
func (p *uploadPage) Changes() bool {
	tickets, circuits := p.Result.Tickets, p.Result.Circuits
	return tickets.Added+tickets.Changed+circuits.Added+circuits.Changed > 0
}

const ignoreColumn = "(ignore)"

// mapping reads the form or, at first, the saved mapping that was asked for.
func (c *call) mapping(v *tracker.View, content sheet.Content) (m sheet.Mapping, err error) {
	if c.Param("form") == "" && c.Param("saved") != "" {
		return sheet.SavedMapping(v, c.Param("saved"))
	}
	m = sheet.Mapping{Columns: map[sla.Field]string{}, DateOrder: sheet.DateOrder(c.Param("date_order")), Sheet: c.Param("sheet"),
		State: c.Param("state"), Timezone: c.Param("timezone"), Service: c.Param("service"), Rate: c.Param("rate")}
	for _, field := range sheet.Fields(content) {
		switch heading, clock := c.Param("column."+string(field)), c.Param("clock."+string(field)); {
		case heading == ignoreColumn:
			m.Columns[field] = ""
		case heading != "" && clock != "":
			m.Columns[field] = heading + "+" + clock
		case heading != "":
			m.Columns[field] = heading
		}
	}
	for line := range strings.Lines(c.Param("codes")) {
		if line = strings.TrimSpace(line); line != "" {
			err = errors.Join(err, m.MapValue(line))
		}
	}
	return m, err
}

// tryUpload reads the upload and imports it, or only works out what that would do.
func (c *call) tryUpload(dryRun bool) (*uploadPage, error) {
	p := &uploadPage{Options: sheet.Options{Content: sheet.Tickets, EffectiveFrom: c.Param("effective_from")}}
	if c.Param("content") == string(sheet.Circuits) {
		p.Options.Content = sheet.Circuits
	}
	src, err := tracker.Get(c.ctx(), c.Tracker, func(v *tracker.View) (*sheet.Source, error) {
		p.Options.Mapping, p.Unread = c.mapping(v, p.Options.Content)
		return sheet.Upload(v, c.r.PathValue("key"))
	})
	if err != nil {
		return nil, err
	}
	if p.Name = src.Name; p.Unread == nil {
		p.File, p.Unread = sheet.ReadAgainst(c.ctx(), c.Tracker, src, p.Options)
	}
	if p.Unread == nil {
		// Closing the page must not cut an import short.
		how := tracker.ImportOptions{DryRun: dryRun, SkipBad: c.Param("skip_bad") != "", Again: c.Param("again") != ""}
		if p.Result, err = p.File.Import(context.WithoutCancel(c.ctx()), c.Tracker, c.actor(), how); err != nil {
			return nil, err
		}
		p.SampleHeadings, p.Sample = p.File.Sample(5)
		p.Problems = p.File.Problems()
		p.Problems = p.Problems[:min(len(p.Problems), 2*pageSize)]
	}
	p.offerChoices(sheet.Headings(src, p.Options))
	return p, nil
}

func (p *uploadPage) offerChoices(headings []string) {
	found := map[sla.Field]string{}
	if p.File != nil {
		for _, column := range p.File.Columns() {
			found[column.Field] = column.Heading
		}
	}
	for _, field := range sheet.Fields(p.Options.Content) {
		automatic := option{"", "None found"}
		told, isTold := p.Options.Columns[field]
		if isTold || p.File == nil {
			automatic.Label = "Find it by its heading"
		} else if found[field] != "" {
			automatic.Label = "Found: " + found[field]
		}
		choice := columnChoice{Field: field, Chosen: told, Options: append([]option{automatic, {ignoreColumn, "Do not read it"}}, asTheyAre(headings)...)}
		if strings.HasSuffix(string(field), "_at") {
			choice.ClockOptions = append([]option{{"", "The same column"}}, asTheyAre(headings)...)
		}
		if date, clock, joined := strings.Cut(told, "+"); joined && !slices.Contains(headings, told) {
			choice.Chosen, choice.ClockChosen = date, clock
		} else if isTold && told == "" {
			choice.Chosen = ignoreColumn
		}
		p.Columns = append(p.Columns, choice)
	}
	for _, field := range slices.Sorted(maps.Keys(p.Options.Values)) {
		for _, code := range slices.Sorted(maps.Keys(p.Options.Values[field])) {
			p.Codes += string(field) + "=" + code + ":" + p.Options.Values[field][code] + "\n"
		}
	}
}

func showUpload(c *call) error {
	p, err := c.tryUpload(true)
	if err != nil {
		return err
	}
	return render(c, "import", "Import "+p.Name, p)
}

func importUpload(c *call) error {
	do := c.Param("do")
	p, err := c.tryUpload(do != "import")
	if err != nil {
		return err
	}
	if do == "rejects" && p.File != nil {
		return c.download("refused-rows", reports.CSV, func(w io.Writer, _ reports.Format) error { return p.File.WriteRejects(w) })
	}
	if name := c.Param("save_as"); name != "" && p.File != nil {
		if err := c.Tracker.DB().Write(c.ctx(), func(tx *db.Tx) error { return sheet.SaveMapping(tx, name, p.File.Mapping) }); err != nil {
			return err
		}
		p.Saved = name
	}
	return render(c, "import", "Import "+p.Name, p)
}
