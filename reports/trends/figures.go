package trends

import (
	"math"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// repeatsWithin is how soon after the end of one report another on its circuit is a repeat.
const repeatsWithin = 30 * 24 * time.Hour

// Figures add up some tickets. Reports, outages, their statuses and credit are counted as in [sla.Counts].
type Figures struct {
	Reports int
	// NetworkReports are those that a rate counts. Repeats are those of them that follow another within 30 days.
	NetworkReports, Repeats                int
	Outages, Met, Excused, Missed, Pending int
	// MissedAny are the outages that missed the deadline of any pack, and not only the lead's.
	MissedAny int
	// Failures are troubles on the network side, reported or not. Tickets that overlap count once.
	Failures int
	// Restored are the reported outages that are over.
	Restored int
	// Commitments are promised times of repair that were kept, or that have passed.
	Commitments, Kept int

	// Credited is how many tickets earn the Credit, and Grants how many make up the Goodwill.
	Credited, Grants int
	Credit, Goodwill decimal.Decimal

	// Lines is the sum of each month's lines, and 0 where they are not known.
	Lines int

	// unlined is how many network reports fall in months with no lines, which leaves them all no rate.
	unlined int
	seconds int64 // that the restored lasted
	first   earliest
	// These sums tell a change from chance. The logarithms are of the restored outages' hours.
	logs, logSquares, creditSquares float64
}

func (f *Figures) add(other *Figures) {
	f.Reports += other.Reports
	f.NetworkReports += other.NetworkReports
	f.Repeats += other.Repeats
	f.Outages += other.Outages
	f.Met += other.Met
	f.Excused += other.Excused
	f.Missed += other.Missed
	f.MissedAny += other.MissedAny
	f.Pending += other.Pending
	f.Failures += other.Failures
	f.Restored += other.Restored
	f.Commitments += other.Commitments
	f.Kept += other.Kept
	f.Lines += other.Lines
	f.unlined += other.unlined
	f.seconds += other.seconds
	f.first.take(other.first)
	f.logs += other.logs
	f.logSquares += other.logSquares
	if other.Credited > 0 {
		f.Credited += other.Credited
		f.Credit = f.Credit.Add(other.Credit)
		f.creditSquares += other.creditSquares
	}
	if other.Grants > 0 {
		f.Grants += other.Grants
		f.Goodwill = f.Goodwill.Add(other.Goodwill)
	}
}

func (f *Figures) isEmpty() bool {
	return f.Reports+f.Outages+f.Failures+f.Met+f.Excused+f.Missed+f.MissedAny+f.Pending+f.Commitments+f.Credited+f.Grants == 0
}

// counter gives one ticket at a time its figures. A table adds those up, and a list
// picks by them, so the two cannot disagree.
type counter struct {
	now     time.Time
	counts  sla.Counts
	figures Figures
}

// count returns figures that hold until the next call.
func (c *counter) count(j *tracker.Judged) *Figures {
	v, counts, f := j.Verdict, &c.counts, &c.figures
	*counts = sla.Counts{ReportedLengths: counts.ReportedLengths[:0], UnreportedLengths: counts.UnreportedLengths[:0]}
	counts.Add(v)
	*f = Figures{
		Reports: counts.Reports, NetworkReports: counts.NetworkReports, Outages: counts.Outages,
		Met: counts.Met, Excused: counts.Excused, Missed: counts.Missed, Pending: counts.Pending, first: startOf(j),
	}
	if v.MissedUnderAny() {
		f.MissedAny = 1
	}
	if counts.Credit.IsPositive() {
		// This is several times quicker than the decimal's own conversion.
		amount := float64(counts.Credit.CoefficientInt64()) * math.Pow10(int(counts.Credit.Exponent()))
		f.Credited, f.Credit, f.creditSquares = 1, counts.Credit, amount*amount
	}
	if counts.Troubles == 0 {
		return f
	}
	if v.FollowsWithin(repeatsWithin) {
		f.Repeats = 1
	}
	if v.Status != sla.StatusRepeat && !v.Facts.Cause.CustomerSide() {
		f.Failures = 1
	}
	for _, length := range counts.ReportedLengths {
		f.Restored, f.seconds = 1, int64(length/time.Second)
		f.logs = math.Log1p(length.Hours())
		f.logSquares = f.logs * f.logs
	}
	switch {
	case j.CommittedAt.IsZero():
	case !j.Open() && !j.RestoredAt.After(j.CommittedAt):
		f.Commitments, f.Kept = 1, 1
	case c.now.After(j.CommittedAt):
		f.Commitments = 1
	}
	return f
}

// rate is rounded up, as a standard's is.
func (f *Figures) rate() decimal.NullDecimal {
	if f.Lines == 0 || f.unlined > 0 {
		return decimal.NullDecimal{}
	}
	return inHundredths((f.NetworkReports*10000 + f.Lines - 1) / f.Lines)
}

// percentKept is rounded down, as a percent cleared is.
func (f *Figures) percentKept() decimal.NullDecimal {
	if f.Commitments == 0 {
		return decimal.NullDecimal{}
	}
	return inHundredths(f.Kept * 10000 / f.Commitments)
}

func (f *Figures) meanHours() decimal.NullDecimal {
	if f.Restored == 0 {
		return decimal.NullDecimal{}
	}
	return decimal.NewNullDecimal(decimal.NewFromInt(f.seconds).DivRound(decimal.NewFromInt(int64(f.Restored)*3600), 2))
}

func inHundredths(n int) decimal.NullDecimal {
	return decimal.NewNullDecimal(decimal.New(int64(n), -2))
}
