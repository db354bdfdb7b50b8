package web

import (
	"slices"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/tracker"
)

func showReviews(c *call) error {
	reviews, err := tracker.Get(c.ctx(), c.Tracker, func(v *tracker.View) ([]tracker.Review, error) { return v.Reviews("") })
	if err != nil {
		return err
	}
	return render(c, "reviews", "Reviews", reviews)
}

// Sent reports whether a refused form had a box ticked.
func (c *call) Sent(name, value string) bool { return slices.Contains(c.r.PostForm[name], value) }

func markReviewed(c *call) error {
	var numbers []int64
	for _, text := range c.r.PostForm["review"] {
		numbers = append(numbers, number(text))
	}
	if len(numbers) == 0 {
		return c.again(tracker.Errorf(tracker.Invalid, "tick the changes to accept or refuse"), showReviews)
	}
	decide, done := c.Tracker.AcceptReviews, "Accepted: %s."
	if c.Param("do") == "refuse" {
		decide, done = c.Tracker.RefuseReviews, "Refused and undone: %s."
	}
	err := decide(c.ctx(), c.actor(), c.Param("reason"), numbers...)
	return c.finish(err, showReviews, c.next("/reviews"), done, words.Count(len(numbers), "change"))
}
