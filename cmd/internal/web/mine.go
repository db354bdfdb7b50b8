package web

import (
	"html/template"
	"strings"

	"github.com/restoral/restoral/tracker"
)

// minePage is a technician's own part of the board, laid out for a phone.
type minePage struct {
	*tracker.Board
	Shown []tracker.BoardRow
}

func showMine(c *call) error {
	p := &minePage{}
	err := c.read(func(v *tracker.View) (err error) {
		if p.Board, err = v.Board(tracker.BoardFilter{Assignee: c.User.Name, Apart: true}); err != nil {
			return err
		}
		p.Shown = c.firstRows(p.Rows)
		return v.Justify(p.Shown, nil)
	})
	if err != nil {
		return err
	}
	return render(c, "mine", "My tickets", p)
}

// dialLink returns the link that calls a phone number, or "" unless the text is one number alone.
func dialLink(phone string) template.URL {
	const shortest, longest = 7, 11
	digits := strings.Map(func(r rune) rune {
		if strings.ContainsRune(" ().-+", r) {
			return -1
		}
		return r
	}, phone)
	if strings.Trim(digits, "0123456789") != "" || len(digits) < shortest || len(digits) > longest {
		return ""
	}
	return template.URL("tel:" + digits) //nolint:gosec // it holds only digits
}
