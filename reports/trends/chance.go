package trends

import "math"

// test holds a recent period against what the one before leads one to expect. Higher is worse.
type test struct {
	observed, expected float64
	// deviations is how far apart those are, in standard deviations of chance.
	deviations float64
	// tickets is how many the outcome rests on.
	tickets float64
}

func testOf(m Measure, recent, before Period) test {
	switch m {
	case Restore:
		return testLengths(recent.Figures, before.Figures)
	case Kept:
		return testMeans(brokenOf(recent.Figures), brokenOf(before.Figures))
	case Credit:
		return testTotals(creditOf(recent.Figures), creditOf(before.Figures), recent.Months, before.Months)
	case Rate:
		if !recent.pace().Valid || !before.pace().Valid {
			return test{}
		}
		return testTotals(ones(m.Count(recent.Figures)), ones(m.Count(before.Figures)), recent.lineMonths, before.lineMonths)
	default:
		return testTotals(ones(m.Count(recent.Figures)), ones(m.Count(before.Figures)), recent.Months, before.Months)
	}
}

// sample has a number for each of some tickets.
type sample struct{ count, sum, squares float64 }

func ones(count int) sample { return sample{float64(count), float64(count), float64(count)} }

func logsOf(f *Figures) sample { return sample{float64(f.Restored), f.logs, f.logSquares} }

func brokenOf(f *Figures) sample {
	broken := float64(Broken.Count(f))
	return sample{float64(f.Commitments), broken, broken}
}

func creditOf(f *Figures) sample {
	return sample{float64(f.Credited), f.Credit.InexactFloat64(), f.creditSquares}
}

func (s sample) plus(other sample) sample {
	return sample{s.count + other.count, s.sum + other.sum, s.squares + other.squares}
}

func (s sample) mean() float64 { return s.sum / s.count }

func (s sample) variance() float64 { return max(s.squares-s.sum*s.mean(), 0) / (s.count - 1) }

// testTotals is the likelihood-ratio test of two Poisson rates. Amounts are taken in units
// of the typical one, so that a single large credit does not pass for a thousand small ones.
func testTotals(recent, before sample, recentExposure, beforeExposure float64) test {
	all := recent.plus(before)
	if all.sum == 0 || recentExposure == 0 {
		return test{}
	}
	ratio, share := recentExposure/beforeExposure, recentExposure/(recentExposure+beforeExposure)
	t := test{observed: recent.sum, expected: before.sum * ratio, tickets: recent.count}
	if t.observed < t.expected {
		t.tickets = before.count * ratio
	}
	deviance := 2 * (surprise(recent.sum, all.sum*share) + surprise(before.sum, all.sum*(1-share)))
	unit := all.squares / all.sum
	t.deviations = math.Copysign(math.Sqrt(max(deviance, 0)/unit), t.observed-t.expected)
	return t
}

func surprise(observed, expected float64) float64 {
	if observed == 0 {
		return 0
	}
	return observed * math.Log(observed/expected)
}

// testLengths holds the logarithms against chance, as a few very long outages would hide any change in the rest.
func testLengths(recent, before *Figures) test {
	t := testMeans(logsOf(recent), logsOf(before))
	if before.Restored > 0 {
		t.observed = float64(recent.seconds)
		t.expected = float64(before.seconds) / float64(before.Restored) * float64(recent.Restored)
	}
	return t
}

// testMeans takes the larger of the pooled standard error and Welch's. So neither one
// odd ticket nor a few that are all alike make a change.
func testMeans(recent, before sample) test {
	t := test{tickets: min(recent.count, before.count)}
	if t.tickets < 2 {
		return t
	}
	t.observed, t.expected = recent.sum, before.mean()*recent.count
	pooled := recent.plus(before).variance() * (1/recent.count + 1/before.count)
	welch := recent.variance()/recent.count + before.variance()/before.count
	if standardError := math.Sqrt(max(pooled, welch)); standardError > 0 {
		t.deviations = (recent.mean() - before.mean()) / standardError
	}
	return t
}
