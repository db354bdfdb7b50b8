package notify

import (
	"fmt"
	"slices"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// standardNews is an alert about a standard that still holds.
type standardNews struct {
	alert
	was   Kind   // that the destination was last told, if any
	score *score // nil where the group is no longer counted
}

// siftStandards takes those of the deliveries that are of the first one's state and month.
func (n *Notifier) siftStandards(v *tracker.View, to destination, due []delivery) (*bundle, []standardNews, error) {
	m, err := due[0].Alert.stateMonth()
	if err != nil {
		return nil, nil, err
	}
	scores, err := m.scoresBySubject(v)
	if err != nil {
		return nil, nil, err
	}
	said, err := lastSaidOfMonth(v.Tx, m)
	if err != nil {
		return nil, nil, err
	}
	due = slices.DeleteFunc(slices.Clone(due), func(d delivery) bool {
		other, err := d.Alert.stateMonth()
		return err != nil || other != m
	})
	current := map[alert]standardNews{}
	for _, d := range due {
		news := standardNews{alert: d.Alert, was: said[subjectAt{d.Alert.Subject, to}].Kind}
		if s, counted := scores[news.Subject]; counted {
			news.score = &s
		}
		if news.Kind != news.was && news.Kind == n.kindFor(to, scores, d.Alert) {
			current[d.Alert] = news
		}
	}
	b, news := sift(due, current)
	return b, news, nil
}

// bundleStandards makes one message of a state's month, for all its packs, companies and exchanges.
func (n *Notifier) bundleStandards(v *tracker.View, to destination, due []delivery) (*bundle, error) {
	b, news, err := n.siftStandards(v, to, due)
	switch {
	case err != nil:
		return nil, err
	case len(news) == 1:
		b.message = oneStandard(news[0])
	case len(news) > 1:
		b.message = manyStandards(news)
	}
	return b, nil
}

// addShortMonths lets a breach say which standards it took its month under.
func (n *Notifier) addShortMonths(v *tracker.View, to destination, breach *bundle, waiting []delivery) error {
	state := breach.said[0].Alert.State
	due := slices.DeleteFunc(slices.Clone(waiting), func(d delivery) bool { return d.Alert.Kind != KindMonthShort || d.Alert.State != state })
	if len(due) == 0 {
		return nil
	}
	short, news, err := n.siftStandards(v, to, due)
	if err != nil {
		return err
	}
	breach.said = append(breach.said, short.said...)
	breach.message.list(len(news), func(i int) string { return news[i].line() })
	return nil
}

func oneStandard(news standardNews) *message {
	m := &message{headline: news.headline(), path: standardsPath(news)}
	switch s := news.score; {
	case s == nil:
	case s.Listed():
		m.say(s.Sentence() + ".")
	default:
		m.add("Missed", fmt.Sprintf("%d of %d", s.Of-s.Count, s.Of))
		m.add("Credit so far", words.Dollars(s.credit))
	}
	return m
}

var standardHeadlines = map[Kind]string{
	KindMonthShort: "Standards that are short",
	KindMonthNear:  "Standards about to fail",
	KindMonthMet:   "Standards no longer at risk",
}

func manyStandards(news []standardNews) *message {
	first := news[0]
	m := &message{headline: fmt.Sprintf("%s: %s in %s", standardHeadlines[first.Kind], words.Number(len(news)), first.State), path: standardsPath(news...)}
	m.list(len(news), func(i int) string { return news[i].line() })
	return m
}

func standardsPath(news ...standardNews) string {
	var subjects []reports.Subject
	for _, one := range news {
		if one.score != nil {
			subjects = append(subjects, one.score.filedIn())
		}
	}
	return sharedPath(subjects)
}

// line words the news as one of several.
func (news standardNews) line() string {
	s := news.score
	switch {
	case s == nil || !s.Listed():
		return news.headline() + "."
	case news.Kind == KindMonthShort:
		return s.line()
	}
	return news.headline() + ". " + s.Sentence() + "."
}

func (news standardNews) headline() string {
	s := news.score
	if s == nil {
		return news.Subject + ": the standard no longer applies, or has nothing left to count"
	}
	standard, short := fmt.Sprintf("the %s%% standard", s.Limit), "under"
	if s.Listed() {
		standard, short = "a standard", "short of"
	}
	oneMore := "one more " + setback(s.Measure)
	switch {
	case news.Kind == KindMonthShort && s.Listed():
		return s.title() + " has fallen short of " + standard
	case news.Kind == KindMonthShort:
		return fmt.Sprintf("%s has dropped to %s%%, under %s", s.title(), s.Value(), standard)
	case news.Kind == KindMonthNear && news.was == KindMonthShort:
		return fmt.Sprintf("%s is no longer %s %s, but would be after %s", s.title(), short, standard, oneMore)
	case news.Kind == KindMonthNear:
		return fmt.Sprintf("%s would be %s %s after %s", s.title(), short, standard, oneMore)
	case news.was == KindMonthNear:
		return fmt.Sprintf("%s is no longer about to fail %s", s.title(), standard)
	}
	return fmt.Sprintf("%s is no longer %s %s", s.title(), short, standard)
}

// setback names what counts against a measure.
func setback(m sla.Measure) string {
	switch m {
	case sla.MeasureRate:
		return "report"
	case sla.MeasureRepeats:
		return "repeat"
	default:
		return "miss"
	}
}
