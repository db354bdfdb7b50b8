package wording

import (
	"fmt"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/tracker"
)

// LineCountEntered says what came of entering a count, or withdrawing one.
func LineCountEntered(c tracker.LineCount, changed bool) string {
	switch {
	case c.Withdrawn && changed:
		return fmt.Sprintf("The count for %s is withdrawn.", c.Month)
	case c.Withdrawn:
		return "Nothing was changed. No such count is on record."
	case changed:
		return fmt.Sprintf("The count for %s is now %s.", c.Month, words.Count(c.Lines, "line"))
	}
	return "Nothing was changed. That count is on record already."
}

// LineCountsImported says what came of entering a file's counts.
func LineCountsImported(file *sheet.LineCounts, changed int) string {
	text := fmt.Sprintf("Read %s: %s new or changed.", words.Count(len(file.Counts), "count"), words.Number(changed))
	if changed == 0 {
		text = "Nothing was changed. The file's counts are on record already."
	}
	if len(file.Ignored) > 0 {
		text += " Columns not read: " + words.Clip(words.Some(file.Ignored), 200) + "."
	}
	return text
}
