// Package pdf lays out letters and reports on US Letter paper.
package pdf

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"

	"github.com/restoral/restoral/internal/output/words"
)

// Lengths are in points.
const (
	margin    = 54.0
	width     = 612 - 2*margin
	bottom    = 792 - 60.0
	bodySize  = 10.0
	bodyLine  = 14.0
	smallSize = 8.5
	smallLine = 11.0
)

type colour struct{ r, g, b int }

var (
	ink    = colour{24, 32, 44}
	muted  = colour{92, 102, 116}
	accent = colour{24, 70, 120}
	alarm  = colour{170, 40, 30}
	rule   = colour{205, 211, 219}
	wash   = colour{238, 242, 246}
)

// Document is a PDF in the making. Its first error is returned by [Document.Write].
type Document struct {
	f       *fpdf.Fpdf
	title   string
	stamp   string
	lacking map[rune]bool // the characters that it could not print
}

// New starts a document whose first page is headed by a sender's name and lines.
// Every page's foot has the title and the page's number.
func New(title string, made time.Time, sender string, lines []string) *Document {
	d := &Document{f: fpdf.New("P", "pt", "Letter", ""), title: title, lacking: map[rune]bool{}}
	f := d.f
	f.AddUTF8FontFromBytes("sans", "", liberationsansregular.TTF)
	f.AddUTF8FontFromBytes("sans", "B", liberationsansbold.TTF)
	f.SetTitle(d.clean(title), true)
	f.SetAuthor(d.clean(sender), true)
	f.SetCreationDate(made)
	f.SetModificationDate(made)
	f.SetCatalogSort(true)
	f.SetMargins(margin, margin, margin)
	f.SetCellMargin(0)
	f.SetAutoPageBreak(true, 792-bottom)
	f.AddPage()
	d.font("B", 15, accent)
	d.flow(sender, 19)
	d.font("", smallSize, muted)
	for _, line := range lines {
		d.flow(line, smallLine)
	}
	d.line(margin, f.GetY()+6, margin+width, accent, 1)
	f.Ln(22)
	return d
}

// clean makes a text printable, and notes the characters that it had to replace.
func (d *Document) clean(text string) string {
	return strings.Map(func(r rune) rune {
		if printable(r) {
			return r
		}
		d.lacking[r] = true
		return '?'
	}, composed(text))
}

func (d *Document) font(style string, size float64, c colour) {
	d.f.SetFont("sans", style, size)
	d.f.SetTextColor(c.r, c.g, c.b)
}

func (d *Document) line(from, y, to float64, c colour, thickness float64) {
	d.f.SetDrawColor(c.r, c.g, c.b)
	d.f.SetLineWidth(thickness)
	d.f.Line(from, y, to, y)
}

func (d *Document) flow(text string, height float64) { d.flowFrom(margin, text, height) }

func (d *Document) flowFrom(left float64, text string, height float64) {
	for line := range strings.Lines(text) {
		d.f.SetX(left)
		d.f.MultiCell(margin+width-left, height, strings.TrimSpace(d.clean(line)), "", "L", false)
	}
}

// room starts a new page unless this one has that much height left.
func (d *Document) room(height float64) (newPage bool) {
	if newPage = d.f.GetY()+height > bottom; newPage {
		d.f.AddPage()
	}
	return newPage
}

// Title writes the document's title.
func (d *Document) Title(text string) {
	d.font("B", 14, ink)
	d.flow(text, 18)
	d.f.Ln(4)
}

// Heading starts a section, never at the very foot of a page.
func (d *Document) Heading(text string) {
	d.f.Ln(10)
	d.room(80)
	d.font("B", 11, accent)
	d.flow(text, 16)
	d.f.Ln(2)
}

// Paragraph writes running text, keeping its line breaks.
func (d *Document) Paragraph(text string) {
	d.font("", bodySize, ink)
	d.flow(text, bodyLine)
	d.f.Ln(6)
}

// Note writes small print.
func (d *Document) Note(text string) {
	d.font("", smallSize, muted)
	d.flow(text, smallLine)
	d.f.Ln(3)
}

// Callout writes the sentence that a reader must not miss.
func (d *Document) Callout(text string, bad bool) {
	c := accent
	if bad {
		c = alarm
	}
	d.font("B", 11, c)
	d.f.Ln(2)
	d.flow(text, 15)
	d.f.Ln(4)
}

// Blank leaves ruled lines to write on.
func (d *Document) Blank(lines int) {
	for range lines {
		d.room(22)
		d.f.Ln(20)
		d.line(margin, d.f.GetY(), margin+width, rule, 0.5)
	}
	d.f.Ln(6)
}

// Signature writes a statement and the lines on which to sign it, all on one page.
func (d *Document) Signature(statement, signer string) {
	d.f.Ln(10)
	d.room(90)
	d.Paragraph(statement)
	y := d.f.GetY() + 28
	d.font("", smallSize, muted)
	d.line(margin, y, margin+300, ink, 0.6)
	d.line(margin+340, y, margin+width, ink, 0.6)
	d.f.Text(margin+340, y+smallLine, "Date")
	d.f.SetY(y + 3)
	d.f.MultiCell(300, smallLine, d.clean(signer), "", "L", false)
}

// Write finishes the document.
func (d *Document) Write(w io.Writer) error {
	d.footers()
	return d.f.Output(w)
}

// footers come last, once the number of pages is known. The library's way is a
// placeholder, which it would replace in users' text too.
func (d *Document) footers() {
	f, pages := d.f, d.f.PageCount()
	title := words.Clip(d.clean(d.title), 110)
	warning := d.lackWarning()
	f.SetAutoPageBreak(false, 0)
	for page := 1; page <= pages; page++ {
		f.SetPage(page)
		f.SetFillColor(wash.r, wash.g, wash.b) // the library remembers only the last page's
		d.font("", 8, muted)
		f.SetXY(margin, bottom+20)
		f.CellFormat(width-60, smallLine, title, "", 0, "L", false, 0, "")
		f.CellFormat(60, smallLine, fmt.Sprintf("Page %d of %d", page, pages), "", 0, "L", false, 0, "")
		if d.stamp != "" {
			d.font("B", 11, alarm)
			f.SetXY(margin, margin-26)
			f.CellFormat(width, bodyLine, d.clean(d.stamp), "", 0, "R", false, 0, "")
		}
		if warning != "" {
			d.font("", 8, alarm)
			f.SetXY(margin, bottom+20+smallLine)
			f.CellFormat(width, smallLine, warning, "", 0, "L", false, 0, "")
		}
	}
}

// lackWarning says which characters could not be printed, or returns "".
func (d *Document) lackWarning() string {
	if len(d.lacking) == 0 {
		return ""
	}
	var codes []string
	for _, r := range slices.Sorted(maps.Keys(d.lacking)) {
		codes = append(codes, fmt.Sprintf("%U", r))
	}
	return "This document has “?” in place of characters that it cannot print: " + words.Some(codes) + "."
}
