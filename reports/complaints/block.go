package complaints

import (
	"bytes"
	"slices"
	"strings"

	"github.com/restoral/restoral/reports/internal/pdf"
)

// Block is one part of a document. The PDF and the desk's preview are drawn from the same blocks.
type Block struct {
	Kind BlockKind
	// Label stands beside the text of a fact.
	Label, Text string
	// These are a table's.
	Headings []string
	Numeric  []bool
	Rows     [][]string
}

// BlockKind says how a block is drawn.
type BlockKind string

const (
	title      BlockKind = "title"
	heading    BlockKind = "heading"
	subheading BlockKind = "subheading"
	paragraph  BlockKind = "paragraph"
	note       BlockKind = "note"
	fact       BlockKind = "fact"
	table      BlockKind = "table"
	signature  BlockKind = "signature" // whose text names the signer
)

type blocks []Block

func (b *blocks) add(kind BlockKind, text string) { *b = append(*b, Block{Kind: kind, Text: text}) }

// fact passes over an empty text.
func (b *blocks) fact(label, text string) {
	if text != "" {
		*b = append(*b, Block{Kind: fact, Label: label, Text: text})
	}
}

// facts labels only the first of some texts.
func (b *blocks) facts(label string, texts []string) {
	for _, text := range texts {
		b.fact(label, text)
		label = ""
	}
}

// table aligns to the right each column whose heading starts with ">".
func (b *blocks) table(rows [][]string, headings ...string) {
	t := Block{Kind: table, Rows: rows}
	for _, h := range headings {
		text, numeric := strings.CutPrefix(h, ">")
		t.Headings, t.Numeric = append(t.Headings, text), append(t.Numeric, numeric)
	}
	*b = append(*b, t)
}

// text is all that the blocks say.
func (b blocks) text() string {
	var text strings.Builder
	for _, block := range b {
		for _, part := range slices.Concat([]string{block.Label, block.Text}, slices.Concat(block.Rows...)) {
			text.WriteString(part + "\n")
		}
	}
	return text.String()
}

func (b blocks) draw(d *pdf.Document) ([]byte, error) {
	for _, block := range b {
		switch block.Kind {
		case title:
			d.Title(block.Text)
		case heading:
			d.Heading(block.Text)
		case subheading:
			d.Subheading(block.Text)
		case paragraph:
			d.Paragraph(block.Text)
		case note:
			d.Note(block.Text)
		case fact:
			d.Fact(block.Label, block.Text)
		case table:
			d.Table(block.Headings, block.Numeric, block.Rows)
		case signature:
			d.Signature("", block.Text)
		}
	}
	var content bytes.Buffer
	err := d.Write(&content)
	return content.Bytes(), err
}

// joined parts the texts that are not empty with commas.
func joined(texts ...string) string {
	return strings.Join(slices.DeleteFunc(texts, func(text string) bool { return text == "" }), ", ")
}
