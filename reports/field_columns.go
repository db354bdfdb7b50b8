package reports

import (
	"fmt"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/reports/internal/grid"
	"github.com/restoral/restoral/sla"
)

// fieldColumns makes a column of each field of a ticket, or of its terms.
func fieldColumns[T any](fields field.List[T], of func(judged) *T) []grid.Column[judged] {
	columns := make([]grid.Column[judged], len(fields))
	for i, f := range fields {
		columns[i] = grid.Col(string(f.Name), func(j judged) grid.Cell { return cellOf(f, of(j), j.On.Zone) })
	}
	return columns
}

func cellOf[T any](f field.Field[T], t *T, zone *time.Location) grid.Cell {
	switch v := f.Value.(type) {
	case field.Text[T], field.Word[T]:
		return grid.Text(v.String(t))
	case field.Time[T]:
		return grid.Time(*v.At(t), zone)
	case field.Flag[T]:
		return grid.Flag(*v.At(t))
	case field.Money[T]:
		return grid.Money(*v.At(t))
	case field.Number[T]:
		return grid.Count(*v.At(t))
	case field.Quantity[T]:
		if !v.At(t).Given {
			return grid.Text("")
		}
		return grid.Count(v.At(t).N)
	case field.Holds[T]:
		return holdsCell(*v.At(t), zone)
	}
	panic(fmt.Sprintf("%s has no form as a cell", f.Name))
}

func holdsCell(holds []sla.Hold, zone *time.Location) grid.Cell {
	texts := make([]string, len(holds))
	for i, h := range holds {
		texts[i] = string(h.Kind) + "=" + grid.Time(h.Start, zone).CSV() + ".." + grid.Time(h.End, zone).CSV()
	}
	return grid.Text(strings.Join(texts, "|"))
}
