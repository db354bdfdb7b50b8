package config

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/restoral/restoral/internal/testing/testkit"
)

func load(t *testing.T, text string, environ ...string) (*Config, error) {
	file := filepath.Join(t.TempDir(), "settings.yaml")
	testkit.Check(t, os.WriteFile(file, []byte(text), 0o600))
	return Load(file, environ)
}

func TestVariablesOutrankTheFile(t *testing.T) {
	c := testkit.Must(load(t, `
db: data/x.db
filing_day: 3
staff: {all: a@carrier.example, id: [b@carrier.example]}
alerts:
  warn_before: [2h]
  routes:
    - {states: [mt], kinds: breach, to: ["#montana"]}
`, "RESTORAL_FILING_DAY=9", "RESTORAL_STAFF_MO=c@carrier.example, d@carrier.example", "RESTORAL_DBX=y"))
	testkit.Contains(t, fmt.Sprint(c.FilingDay, c.Notify.Staff, c.Notify.WarnBefore, c.Notify.Routes),
		"9 map[:[a@carrier.example] ID:[b@carrier.example] MO:[c@carrier.example d@carrier.example]] [2h0m0s] [{[MT] [breach] [#montana]}]")
	if !filepath.IsAbs(c.DB) || c.FilingsFolder() != filepath.Join(filepath.Dir(c.DB), "filings") {
		t.Errorf("the database is %s, and filings go to %s", c.DB, c.FilingsFolder())
	}
}

func TestEveryWrongSettingIsNamedWithItsLine(t *testing.T) {
	_, err := load(t, "filing_day: 31\nslack:\n  channel: #desk\nalerts:\n  routes:\n    - kind: breach\n", "RESTORAL_ALERTS_MUTE=noise")
	testkit.Contains(t, fmt.Sprint(err), "line 1: filing_day is not a whole number from 1 to 28", "line 3: slack.channel has no value", "unknown key on line 6", "RESTORAL_ALERTS_MUTE is not a kind")
}

func TestManualListsEverySetting(t *testing.T) {
	manual := string(testkit.Must(os.ReadFile("../../../docs/settings.md")))
	for _, key := range Defaults().keysUnder("") {
		if !strings.Contains(manual, "`"+key+"`") {
			t.Errorf("docs/settings.md lacks %s", key)
		}
	}
	testkit.Must(Load("../../../packaging/restoral.yaml", nil))
}
