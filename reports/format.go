// Package reports turns verdicts into documents: the assessment of a file, a
// state's monthly record, the filings that freeze it, the notice to the
// Commission, records requests, and credits for billing.
package reports

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports/internal/grid"
)

// Format is a form in which a document can be written.
type Format string

// The formats.
const (
	Table Format = "table" // text for a person
	JSON  Format = "json"
	CSV   Format = "csv"
	XLSX  Format = "xlsx"
	PDF   Format = "pdf"
)

// ParseFormat reads one of the formats that a document has.
func ParseFormat(s string, offered ...Format) (Format, error) {
	if f := Format(strings.ToLower(s)); slices.Contains(offered, f) {
		return f, nil
	}
	return "", fmt.Errorf("is not a format here; use %s", words.Or(offered))
}

func (f Format) unsupported() error { return fmt.Errorf("this document has no %s format", f) }

// writeGrids writes a workbook of all the grids, or a CSV of the first.
func (f Format) writeGrids(w io.Writer, grids ...grid.Grid) error {
	switch f {
	case CSV:
		return grids[0].WriteCSV(w)
	case XLSX:
		return grid.WriteXLSX(w, grids...)
	default:
		return f.unsupported()
	}
}

// MediaType returns the format's type for HTTP and mail.
func (f Format) MediaType() string {
	return map[Format]string{
		Table: "text/plain; charset=utf-8", JSON: "application/json", CSV: "text/csv; charset=utf-8", PDF: "application/pdf",
		XLSX: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
	}[f]
}

// Extension returns the end of a file's name, with its dot.
func (f Format) Extension() string {
	if f == Table {
		return ".txt"
	}
	return "." + string(f)
}
