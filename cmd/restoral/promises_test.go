package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/restoral/restoral/cmd/internal/config"
	"github.com/restoral/restoral/cmd/internal/web"
	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/dbtest"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
)

const promisesFile = "../../testdata/promises.txt"

var promise = flag.Bool("promise", false, "add what is new to "+promisesFile)

// TestPromisesAreKept holds all that a user's program can rely on against a
// list, to which -promise only ever adds.
func TestPromisesAreKept(t *testing.T) {
	offered := slices.Concat(commandPromises((&app{}).rootCommand()), serverPromises(newHost(t)), outputPromises(savedHost(t)))
	for _, key := range config.Keys() {
		offered = append(offered, "setting "+key)
	}
	for _, pattern := range web.Patterns() {
		offered = append(offered, "route "+pattern)
	}
	for _, pack := range sla.Builtin().Packs() { // records hold these digests
		offered = append(offered, fmt.Sprint("pack ", pack.State, " ", pack.Digest))
	}

	promised := strings.FieldsFunc(string(testkit.Must(os.ReadFile(promisesFile))), func(r rune) bool { return r == '\n' })
	if *promise {
		promised = slices.Compact(slices.Sorted(slices.Values(slices.Concat(promised, offered))))
		testkit.Check(t, os.WriteFile(promisesFile, []byte(strings.Join(promised, "\n")+"\n"), 0o600))
	}
	for _, line := range promised {
		if !slices.Contains(offered, line) {
			t.Errorf("promised, and gone: %s", line)
		}
	}
	for _, line := range offered {
		if !slices.Contains(promised, line) {
			t.Errorf("new: %s; if it is here to stay, run go test ./cmd/restoral -run Promises -promise", line)
		}
	}
}

// savedHost has the saved database of format 1, at the time when it was saved.
func savedHost(t *testing.T) *host {
	location := dbtest.New(t)
	testkit.Check(t, db.Restore(t.Context(), "../../testdata/formats/1.db", location))
	offset := time.Until(testkit.At("2026-12-24 22:30"))
	return &host{t: t, dir: t.TempDir(), environ: []string{"RESTORAL_DB=" + location, "RESTORAL_BACKUP_KEEP=0", "CLOCK_OFFSET=" + offset.String(), "GORACE=atexit_sleep_ms=0"}}
}

func commandPromises(cmd *cobra.Command) []string {
	lines := []string{"command " + cmd.CommandPath()}
	cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
		lines = append(lines, "flag "+cmd.CommandPath()+" --"+f.Name)
	})
	for _, sub := range cmd.Commands() {
		lines = append(lines, commandPromises(sub)...)
	}
	return lines
}

// outputPromises lists the JSON keys and the CSV columns that commands print.
func outputPromises(h *host) (lines []string) {
	const cases = "testdata/cases/tickets.csv"
	testkit.Check(h.t, os.CopyFS(h.dir+"/testdata/cases", os.DirFS("../../testdata/cases")))
	output := func(command, format string) []byte {
		return testkit.Must(h.command(append(strings.Fields(command), "--format", format)...).Output())
	}
	for name, command := range map[string]string{
		"assess": "assess " + cases, "report": "report --state ID --month 2026-03", "summary": "report --state ID --month 2026-03 --summary",
		"tickets": "ticket list", "credits": "credits list", "batch": "credits batch 1",
		"ticket": "ticket show T-1003", "records": "records --state ID --from 2026-01-01 --to 2026-12-01",
	} {
		if name != "records" {
			lines = append(lines, keysOf("json "+name+" ", output(command, "json"))...)
		}
		if name != "ticket" {
			headings, _, _ := strings.Cut(string(output(command, "csv")), "\n")
			for i, heading := range strings.Split(strings.TrimSpace(headings), ",") {
				lines = append(lines, fmt.Sprintf("column %s %02d %s", name, i+1, heading))
			}
		}
	}
	return lines
}

// keysOf lists the path of each key in a JSON value.
func keysOf(path string, value json.RawMessage) (paths []string) {
	var object map[string]json.RawMessage
	if json.Unmarshal(value, &object) == nil {
		for key, inner := range object {
			paths = append(paths, path+"."+key)
			paths = append(paths, keysOf(path+"."+key, inner)...)
		}
	}
	var list []json.RawMessage
	if json.Unmarshal(value, &list) == nil {
		for _, item := range list {
			paths = append(paths, keysOf(path+"[]", item)...)
		}
	}
	slices.Sort(paths)
	return slices.Compact(paths)
}

// serverPromises lists the API's routes, parameters and keys, and the metrics.
func serverPromises(h *host) (lines []string) {
	h.Load(sheet.Tickets, "id,circuit,state,reported_at,restored_at\nA,C1,ID,2026-04-07 08:00,\n")
	url, _ := h.serve()
	get := func(path string) []byte {
		response, err := http.DefaultClient.Do(testkit.Must(http.NewRequestWithContext(h.t.Context(), http.MethodGet, url+path, nil)))
		testkit.Check(h.t, err)
		defer func() { testkit.Check(h.t, response.Body.Close()) }()
		if response.StatusCode == http.StatusOK {
			lines = append(lines, "route GET "+path)
		}
		return testkit.Must(io.ReadAll(response.Body))
	}

	var document struct {
		Paths map[string]map[string]struct {
			Parameters []struct{ In, Name string }
		}
		Components struct {
			Schemas map[string]struct{ Properties map[string]json.RawMessage }
		}
	}
	testkit.Check(h.t, json.Unmarshal(get("/api/v1/openapi.json"), &document))
	for path, operations := range document.Paths {
		for method, operation := range operations {
			route := strings.ToUpper(method) + " " + path
			lines = append(lines, "route "+route)
			for _, p := range operation.Parameters {
				lines = append(lines, fmt.Sprint("parameter ", route, " ", p.In, " ", p.Name))
			}
		}
	}
	for name, schema := range document.Components.Schemas {
		for key := range schema.Properties {
			lines = append(lines, "json api "+name+"."+key)
		}
	}

	get("/healthz")
	for _, m := range regexp.MustCompile(`(?m)^# TYPE (restoral_\w+)`).FindAllSubmatch(get("/metrics"), -1) {
		lines = append(lines, "metric "+string(m[1]))
	}
	return lines
}
