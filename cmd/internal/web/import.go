package web

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"io"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// uploadPage is an uploaded file as it reads under a mapping.
type uploadPage struct {
	Name    string
	Options sheet.Options
	mappingChoices
	// Unread says why the file cannot be read at all. File and Result are then nil.
	Unread error
	File   *sheet.File
	Result *tracker.ImportResult
	Impact *reports.Impact // nil unless there is something to import still

	SampleHeadings []string
	Sample         [][]string
	Problems       []sheet.Problem // the first of them
	Saved          string          // the name that the mapping was just saved under

	// Settings is a digest of how the file was read, which the form sends back.
	Settings string
	// Altered says that an import was asked for under other settings than were previewed.
	Altered bool
}

// Plain rewords a message of the reader for this page.
func (*uploadPage) Plain(message string) string { return withoutOptions(message) }

// Stored reports whether the import was carried out, and had a row to carry out.
func (p *uploadPage) Stored() bool { return p.Result != nil && p.Result.Stored && !p.AllRefused() }

// AllRefused reports whether the file has rows, and no good one.
func (p *uploadPage) AllRefused() bool {
	return p.File != nil && p.File.BadRows() > 0 && p.Result.Tickets == tracker.Counts{} && p.Result.Circuits == tracker.Counts{}
}

// Counts are those of what the file lists.
func (p *uploadPage) Counts() tracker.Counts {
	if p.Options.Content == sheet.Circuits {
		return p.Result.Circuits
	}
	return p.Result.Tickets
}

// settingsDigest is the same for options that say the same, whether from a form or a saved mapping.
func settingsDigest(o sheet.Options) (string, error) {
	text := bytes.NewBufferString(fmt.Sprintf("%q %q\n", o.Content, o.EffectiveFrom))
	err := o.Write(text)
	return fmt.Sprintf("%x", sha256.Sum256(text.Bytes())), err
}

// tryUpload reads the upload and imports it, or only works out what that would do.
// It stores nothing under settings that were changed after their preview.
func (c *call) tryUpload(dryRun bool) (*uploadPage, error) {
	p := &uploadPage{Options: sheet.Options{Content: sheet.Tickets, EffectiveFrom: c.Param("effective_from"), Rules: c.Tracker.Rules()}}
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
	p.Name = src.Name
	if p.Settings, err = settingsDigest(p.Options); err != nil {
		return nil, err
	}
	previewed := c.Param("previewed")
	p.Altered = !dryRun && previewed != "" && previewed != p.Settings
	if p.Unread == nil {
		c.r.Form.Del("codes") // they are shown as they were understood
		p.File, p.Unread = sheet.ReadAgainst(c.ctx(), c.Tracker, src, p.Options)
	}
	if p.Unread == nil {
		// Closing the page must not cut an import short.
		how := tracker.ImportOptions{DryRun: dryRun || p.Altered, SkipBad: c.Param("skip_bad") != "", Again: c.Param("again") != ""}
		if p.Result, err = p.File.Import(context.WithoutCancel(c.ctx()), c.Tracker, c.actor(), how); err != nil {
			return nil, err
		}
		p.SampleHeadings, p.Sample = p.File.Sample(5)
		p.Problems = p.File.Problems()
		p.Problems = p.Problems[:min(len(p.Problems), 2*pageSize)]
	}
	p.mappingChoices = choicesFor(src, p.Options, p.File)
	return p, nil
}

func (c *call) renderUpload(p *uploadPage) (err error) {
	if p.Result != nil && !p.Result.Stored && p.Result.Changes() {
		p.Impact, err = tracker.Get(c.ctx(), c.Tracker, func(v *tracker.View) (*reports.Impact, error) { return reports.ImpactOfImport(v, p.File.Batch) })
		if err != nil {
			return err
		}
	}
	return render(c, "import", "Import "+p.Name, p)
}

func showUpload(c *call) error {
	p, err := c.tryUpload(true)
	if err != nil {
		return err
	}
	return c.renderUpload(p)
}

func importUpload(c *call) error {
	do := c.Param("do")
	p, err := c.tryUpload(do != "import")
	if err != nil {
		return err
	}
	switch {
	case p.File == nil:
	case do == "rejects":
		var rejects bytes.Buffer
		if err := p.File.WriteRejects(&rejects); err != nil {
			return err
		}
		return c.downloadRejects("refused-rows", rejects.Bytes())
	case do == "save" && c.Param("save_as") == "":
		c.status, c.refusal = c.explain(tracker.Refuse(sla.Fault{Field: "save_as", Text: "is needed"}))
	case do == "save", p.Stored() && c.Param("save_as") != "":
		p.Saved = c.Param("save_as")
		if err := c.Tracker.DB().Write(c.ctx(), func(tx *db.Tx) error { return sheet.SaveMapping(tx, p.Saved, p.File.Mapping) }); err != nil {
			return err
		}
		c.r.Form.Del("save_as") // or a later try would be saved over it
	}
	return c.renderUpload(p)
}

func (c *call) downloadRejects(name string, rejects []byte) error {
	return c.download(name, reports.CSV, func(w io.Writer, _ reports.Format) error { return sheet.RewordRejects(w, rejects, withoutOptions) })
}
