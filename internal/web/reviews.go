package web

import (
	"github.com/restoral/restoral/tracker"
)

func showReviews(c *call) error {
	reviews, err := tracker.Get(c.ctx(), c.Tracker, func(v *tracker.View) ([]tracker.Review, error) { return v.Reviews("") })
	if err != nil {
		return err
	}
	return render(c, "reviews", "Reviews", reviews)
}

func markReviewed(c *call) error {
	var numbers []int64
	for _, text := range c.r.PostForm["review"] {
		numbers = append(numbers, number(text))
	}
	if len(numbers) == 0 {
		return c.again(tracker.Errorf(tracker.Invalid, "tick the changes that you have reviewed"), showReviews)
	}
	return c.finish(c.Tracker.MarkReviewed(c.ctx(), c.actor(), numbers...), showReviews, c.next("/reviews"), "Marked as reviewed.")
}
