package sla_test

import (
	"strings"
	"testing"

	"github.com/restoral/restoral/sla"
)

func TestLibraryPacksSayWhatTheyRestOnAndPassTheirExamples(t *testing.T) {
	if len(sla.Library()) != 10 {
		t.Errorf("the library has %d packs", len(sla.Library()))
	}
	for _, p := range sla.Library() {
		isFederal := p.Authority == sla.AuthorityFederal && p.HasDuties() // an example is of a verdict, and these give none
		if p.RestsOn == "" || p.NotCovered == "" || !isFederal && (p.Examples() == 0 || p.Authority != sla.AuthorityCommission) {
			t.Errorf("%s lacks its source, its limits, its examples or its authority", p.ID)
		}
		if err := p.CheckExamples(); err != nil {
			t.Errorf("%s: %v", p.ID, err)
		}
	}
}

func TestExampleThatFailsIsNamedWithItsLine(t *testing.T) {
	p := must(sla.ParsePack("il.yaml", []byte(strings.Replace(sla.Shipped("IL-732").Source, "share: 0.33", "share: 1/3", 1))))
	wantError(t, p.CheckExamples(), "il.yaml line 44: in the example", "the credit is $10.00, not $9.90")
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want %q in it", err, part)
		}
	}
}
