package reports

import (
	"bytes"
	"encoding/json"
	"strconv"

	"github.com/restoral/restoral/reports/internal/grid"
)

// BatchIn returns the number of the exported batch that a [Statement] in any
// format holds, or 0 if it has no such lines. known is false for anything else.
func BatchIn(content []byte) (number int64, known bool) {
	var asJSON struct{ Credits *[]CreditLineJSON }
	if json.Unmarshal(content, &asJSON) == nil && asJSON.Credits != nil {
		lines := *asJSON.Credits
		if len(lines) == 0 || lines[0].Status != Batched {
			return 0, true
		}
		return lines[0].Batch, true
	}
	heading, first := grid.FirstCells(bytes.TrimPrefix(content, []byte(byteOrderMark)))
	if heading != creditColumns[0].Heading {
		return 0, false
	}
	number, _ = strconv.ParseInt(first, 10, 64) // 0 where it has no line, or is settled
	return number, true
}
