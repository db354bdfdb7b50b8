package sheet

import (
	"regexp"
	"slices"
	"strings"

	"github.com/restoral/restoral/sla"
)

// A report often starts with the parameters that it was run with. They have
// dates, and labels such as "Start Date", and yet are neither header nor ticket.

var parameterLabel = regexp.MustCompile(`(?i)[:=]$|\b(date|time|from|to|through|thru|between|and|as of|period|month|since|until|start|end|run|printed|generated|exported|created|updated)\b`)

// isParameters reports whether each date in a row follows a label, as in "Start Date, 11/01/2026".
func isParameters(r row) bool {
	label := ""
	for i := range r.cells {
		text := r.cell(i)
		if text == "" {
			continue
		}
		startsWithID := label == "" && hasDigit(text) && !strings.Contains(text, " ")
		if startsWithID || isDate(text) && (hasDigit(label) || !parameterLabel.MatchString(label)) {
			return false
		}
		label = text
	}
	return true
}

// isLabelled reports whether a row is of labels and values, as in "Region:, North".
func isLabelled(r row) bool {
	labels := 0
	for i := range r.cells {
		if strings.HasSuffix(r.cell(i), ":") {
			labels++
		}
	}
	return labels > 0 && labels < r.filled()
}

// searchPastParameters returns the header, and how many rows it passed over
// down to the end of a table of parameters.
func (c *candidate) searchPastParameters(o *Options) (header, parameters int) {
	if end := c.endOfParameters(o); end > 0 {
		rest := &candidate{table: c.table, rows: c.rows[end:]}
		if header := rest.search(o); header != noHeader {
			return end + header, end
		}
	}
	return c.search(o), 0
}

// endOfParameters finds parameters that are laid out as a table of one row, as
// "Start Date, End Date" over two dates, with a fuller table below. It returns 0 for none.
func (c *candidate) endOfParameters(o *Options) int {
	values := slices.IndexFunc(c.rows, isDatedData)
	if values < 1 {
		return 0
	}
	namesTickets := func(r row) bool {
		named := namedFields(r, o)
		return named[sla.FieldID] != nil || named[sla.FieldCircuit] != nil
	}
	labels, below := c.rows[values-1], c.rows[values+1:]
	data := slices.IndexFunc(below, isDatedData)
	if data < 1 || !labels.onlyWords() || namesTickets(labels) {
		return 0
	}
	isFullerHeader := func(r row) bool {
		isFuller := r.filled() > labels.filled() || namesTickets(r)
		return isFuller && r.onlyWords() && !isLabelled(r) && r.filled()*2 > below[data].filled()
	}
	if !slices.ContainsFunc(below[:data], isFullerHeader) {
		return 0
	}
	return values + 1
}
