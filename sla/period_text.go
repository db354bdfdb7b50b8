package sla

import (
	"slices"
	"strings"
	"time"
)

// textsIn lists, in order, the texts that are in force for a company at some time from one month to another.
func (p *Pack) textsIn(company string, first, last Month) (texts []*Pack) {
	start, end := first.Start(time.UTC), last.Add(1).Start(time.UTC)
	dates := []time.Time{start}
	for _, t := range p.tenures {
		if t.From.After(start) && t.From.Before(end) {
			dates = append(dates, t.From)
		}
	}
	slices.SortFunc(dates, time.Time.Compare)
	for _, date := range dates {
		if text := p.textOn(company, date); text != nil && !slices.Contains(texts, text) {
			texts = append(texts, text)
		}
	}
	return texts
}

// During returns the pack as a company's documents for some months should cite it: with
// the title, Commission and credits of the texts then in force, and not those of its latest.
func (p *Pack) During(company string, first, last Month) *Pack {
	texts := p.textsIn(company, first, last)
	if p.tenures == nil || texts == nil {
		return p
	}
	cited := *texts[len(texts)-1]
	cited.Digest, cited.tenures, cited.cited = p.Digest, p.tenures, texts
	var titles []string
	for _, text := range texts {
		titles = append(titles, text.Tariff)
	}
	cited.Tariff = strings.Join(slices.Compact(titles), ", and then ")
	return &cited
}

// TextDigests identifies the texts that a pack from [Pack.During] stands for.
func (p *Pack) TextDigests() string {
	if p.cited == nil {
		return p.Digest
	}
	digests := make([]string, len(p.cited))
	for i, text := range p.cited {
		digests[i] = text.Digest
	}
	return strings.Join(digests, " ")
}

// SoleCompany returns the one company for which the pack is now in force, or "" if that is all or several.
func (p *Pack) SoleCompany() string {
	current := slices.DeleteFunc(companiesNamed(p), func(company string) bool { return p.textOn(company, forever) == nil })
	if len(current) != 1 {
		return ""
	}
	return current[0]
}
