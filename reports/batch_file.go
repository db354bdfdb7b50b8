package reports

import (
	"encoding/json"
	"strconv"

	"github.com/restoral/restoral/reports/internal/grid"
)

// BatchIn returns the number of the exported batch that a [Statement] in any
// format holds. It is 0 for one with no lines, and for anything else.
func BatchIn(content []byte) int64 {
	var asJSON struct{ Credits []CreditLineJSON }
	if json.Unmarshal(content, &asJSON) == nil {
		if len(asJSON.Credits) == 0 || asJSON.Credits[0].Status != Batched {
			return 0
		}
		return asJSON.Credits[0].Batch
	}
	heading, first := grid.FirstCells(content)
	number, err := strconv.ParseInt(first, 10, 64)
	if err != nil || heading != creditColumns[0].Heading {
		return 0
	}
	return number
}
