package web

import (
	"fmt"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/tracker"
)

type reviewsPage struct {
	Separate []tracker.Review
	Grouped  []tracker.BulkReview
}

func showReviews(c *call) error {
	var p reviewsPage
	if err := c.read(func(v *tracker.View) (err error) {
		p.Separate, p.Grouped, err = v.GroupedReviews()
		return err
	}); err != nil {
		return err
	}
	return render(c, "reviews", "Reviews", p)
}

// Sent reports whether a refused form had a box ticked.
func (c *call) Sent(name, value string) bool { return slices.Contains(c.r.PostForm[name], value) }

// bulkPrefix starts the value of a box that stands for all of a bulk action's reviews.
const bulkPrefix = "bulk "

func markReviewed(c *call) error {
	var numbers, actions []int64
	for _, text := range c.r.PostForm["review"] {
		if action, isBulk := strings.CutPrefix(text, bulkPrefix); isBulk {
			actions = append(actions, number(action))
		} else {
			numbers = append(numbers, number(text))
		}
	}
	if len(numbers)+len(actions) == 0 {
		return c.again(tracker.Errorf(tracker.Invalid, "tick the changes to accept or refuse"), showReviews)
	}
	decide, decideBulk, done := c.Tracker.AcceptReviews, c.Tracker.AcceptBulkReviews, "Accepted: %s."
	if c.Param("do") == "refuse" {
		decide, decideBulk, done = c.Tracker.RefuseReviews, c.Tracker.RefuseBulkReviews, "Refused and undone: %s."
	}
	if err := decide(c.ctx(), c.actor(), c.Param("reason"), numbers...); err != nil {
		return c.again(err, showReviews)
	}
	decided := len(numbers)
	for _, action := range slices.Backward(actions) { // so that changes are undone in order
		count, err := decideBulk(c.ctx(), c.actor(), c.Param("reason"), action)
		if err != nil {
			return c.again(err, showReviews)
		}
		decided += count
	}
	return c.finish(nil, nil, c.next("/reviews"), "%s", outcome(decided > 0, fmt.Sprintf(done, words.Count(decided, "change"))))
}
