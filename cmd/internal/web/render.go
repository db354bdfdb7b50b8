package web

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"html/template"
	"io"
	"io/fs"
	"mime"
	"net/http"
	"net/url"
	"path"
	"strings"
	"time"

	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

// parsePages parses each page with the shared templates, whose names start with "shared".
func parsePages() (map[string]*template.Template, error) {
	shared, err := template.New("").Funcs(functions).Funcs(controlFunctions).Funcs(optionFunctions).Funcs(rulesFunctions).Funcs(dutyFunctions).
		Funcs(template.FuncMap{"static": staticPaths()}).ParseFS(files, "templates/shared_*.html")
	if err != nil {
		return nil, err
	}
	names, err := fs.Glob(files, "templates/*.html")
	pages := map[string]*template.Template{}
	for _, name := range names {
		page := strings.TrimSuffix(path.Base(name), ".html")
		if strings.HasPrefix(page, "shared") {
			continue
		}
		if pages[page], err = template.Must(shared.Clone()).ParseFS(files, name); err != nil {
			return nil, err
		}
	}
	return pages, err
}

// staticPaths returns a function that gives a static file's address, which
// changes with its content.
func staticPaths() func(string) (string, error) {
	return func(name string) (string, error) {
		content, err := files.ReadFile("static/" + name)
		return fmt.Sprintf("/static/%s?%.4x", name, sha256.Sum256(content)), err
	}
}

// page is what a template is given: the call, and its own data as D.
type page[Data any] struct {
	*call
	Title string
	D     Data
	Now   time.Time
}

// In reports whether the page is in a part of the desk, for the menu.
func (c *call) In(prefix string) bool {
	return c.r.URL.Path == prefix || prefix != "/" && strings.HasPrefix(c.r.URL.Path, prefix+"/")
}

// Path returns the page's own path.
func (c *call) Path() string { return c.r.URL.EscapedPath() }

// Posted reports whether the page answers a form, and so has no address to come back to.
func (c *call) Posted() bool { return c.r.Method == http.MethodPost }

func render[Data any](c *call, name, title string, data Data) error {
	if flash, err := url.QueryUnescape(c.cookie(flashCookie)); err == nil && flash != "" {
		c.Flash = flash
		c.setCookie(flashCookie, "", -time.Second)
	}
	return renderPart(c, name, "layout", page[Data]{c, title, data, c.Tracker.Now()})
}

// renderPart sends one template of a page, whole or not at all.
func renderPart[Data any](c *call, name, part string, data Data) error {
	var html bytes.Buffer
	if err := c.pages[name].ExecuteTemplate(&html, part, data); err != nil {
		return err
	}
	c.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	c.w.WriteHeader(c.status)
	_, _ = html.WriteTo(c.w) // the browser may have gone
	return nil
}

// format reads the format that a download asks for. The first offered is the default.
func (c *call) format(offered ...reports.Format) (reports.Format, error) {
	if c.Param("format") == "" {
		return offered[0], nil
	}
	format, err := reports.ParseFormat(c.Param("format"), offered...)
	if err != nil {
		return "", tracker.Errorf(tracker.Invalid, "that %v", err)
	}
	return format, nil
}

// download streams a file for a person to open. Excel needs a byte-order mark to read a CSV's accents.
func (c *call) download(name string, format reports.Format, write func(io.Writer, reports.Format) error) error {
	return c.stream(name, format, reports.WithBOM(write))
}

// downloadExactly is for a file whose bytes matter, to billing or to a checksum. It has the mark only if asked.
func (c *call) downloadExactly(name string, format reports.Format, write func(io.Writer, reports.Format) error) error {
	if c.Param("bom") == "true" {
		return c.download(name, format, write)
	}
	return c.stream(name, format, write)
}

// stream cuts the connection if it fails part-way, so that the browser does not keep part of a file for the whole.
func (c *call) stream(name string, format reports.Format, write func(io.Writer, reports.Format) error) error {
	c.w.Header().Set("Content-Type", format.MediaType())
	c.w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name + format.Extension()}))
	if err := write(c.w, format); err != nil {
		c.Log.ErrorContext(c.ctx(), "download failed", "route", c.r.Pattern, "error", err)
		panic(http.ErrAbortHandler)
	}
	return nil
}

func (c *call) sendDocument(d *reports.Document) error {
	return c.downloadExactly(strings.TrimSuffix(d.Name, d.Format().Extension()), d.Format(), func(w io.Writer, _ reports.Format) error {
		_, err := w.Write(d.Content)
		return err
	})
}
