package web

import (
	"errors"
	"net/http"
	"net/url"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// largestUpload is less than a command may read, as it waits in the database.
const largestUpload = 64 << 20

type importsPage struct {
	Runs     []tracker.ImportRun
	Mappings []string
	Zone     *time.Location
	// Content is what a file is first taken to list.
	Content sheet.Content
}

func showImports(c *call) error {
	p := importsPage{Content: sheet.Tickets}
	if err := c.read(func(v *tracker.View) (err error) {
		if p.Runs, err = v.Imports(); err != nil {
			return err
		}
		if p.Mappings, err = sheet.MappingNames(v); err != nil {
			return err
		}
		states, err := v.States()
		if err != nil {
			return err
		}
		if len(states) == 0 {
			p.Content = sheet.Circuits
		}
		p.Zone, err = c.zone(v)
		return err
	}); err != nil {
		return err
	}
	return render(c, "imports", "Import", p)
}

func upload(c *call) error {
	src, err := c.uploaded()
	var key string
	if err == nil {
		err = c.Tracker.DB().Write(c.ctx(), func(tx *db.Tx) (err error) {
			key, err = sheet.KeepUpload(c.Tracker.In(tx), src)
			return err
		})
	}
	return c.finish(err, showImports, "/import/"+key+"?"+url.Values{"content": {c.Param("content")}, "saved": {c.Param("saved")}}.Encode(), "")
}

func (c *call) uploaded() (src *sheet.Source, err error) {
	c.r.Body = http.MaxBytesReader(c.w, c.r.Body, largestUpload)
	file, header, err := c.r.FormFile("file")
	if c.r.Form.Set("form", "upload"); err != nil {
		text := "is needed"
		if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
			text = "is larger than the desk's limit of 64 MB; split it, or use restoral import"
		}
		return nil, tracker.Refuse(sla.Fault{Field: "file", Text: text})
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	return sheet.Load(words.Clip(words.Line(header.Filename), 200), file)
}

func abandonImport(c *call) error {
	return c.finish(c.Tracker.AbandonImport(c.ctx(), c.actor(), c.importNumber()), showImports, "/import", "The import is given up. What it stored stays on record.")
}
