//go:build linux

package main

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/invented"
	"github.com/restoral/restoral/internal/output/words"
)

const (
	// otherCircuits are in another exchange, for the clerk who works meanwhile.
	otherCircuits = 1000
	boardReload   = 10 * time.Second
)

// stage is what one step in the life of an incident costs.
type stage struct {
	name        string
	time, cpu   time.Duration
	peak        int64 // the server's resident bytes
	page        int64 // the bytes of the answer, if that is a page
	longestSave time.Duration
}

// cut is a server with an exchange to cut off.
type cut struct {
	*desk
	outbox *db.DB
	stages []stage
}

func (b *bench) measureIncident() (err error) {
	const name = "incident"
	on, err := b.engine.empty(b.ctx, name)
	if err != nil {
		return err
	}
	if err := b.importExchange(on); err != nil {
		return err
	}
	outbox, err := db.Open(b.ctx, string(on), db.Options{})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, outbox.Close()) }()
	c := &cut{outbox: outbox}
	d, err := b.openDesk(on)
	if err != nil {
		return err
	}
	err = d.serve(func() error {
		c.desk = d
		return c.run()
	})
	if err == nil {
		printIncident(b.incident, c.stages)
	}
	return err
}

func (b *bench) importExchange(on database) error {
	file := bytes.NewBufferString("circuit,state,customer,exchange\n")
	for i := range otherCircuits + b.incident {
		exchange := "Alder"
		if i < otherCircuits {
			exchange = "Birch"
		}
		fmt.Fprintf(file, "%s,ID,Sample %d,%s\n", invented.CircuitID(i), i, exchange)
	}
	if err := os.WriteFile(filepath.Join(b.dir, "exchange.csv"), file.Bytes(), 0o600); err != nil {
		return err
	}
	if _, err := b.once(on, "./restoral", "import", "circuits", "exchange.csv"); err != nil {
		return err
	}
	if _, err := b.once(on, "./restoral", "rules", "adopt", "fcc-wireline", "fcc-voip"); err != nil {
		return err
	}
	return b.engine.settle(b.ctx, on)
}

func (c *cut) run() error {
	restore := url.Values{"do": {"restore"}, "scope": {"all"}}
	confirm := url.Values{"do": {"restore"}, "scope": {"all"}, "ask": {"yes"}}
	for _, step := range []struct {
		name string
		do   func() (page int64, err error)
	}{
		{"Opening", c.asking("/incidents", url.Values{"title": {"Cable cut"}, "exchange": {"ID Alder"}, "affects_911": {"yes"}})},
		{"Its alerts, with the board reloading", c.awaitAlerts},
		{"Its page", c.asking("/incidents/1", nil)},
		{"The board", c.asking("/", nil)},
		{"Asking to confirm", c.asking("/incidents/1", confirm)},
		{"Restoring", c.asking("/incidents/1", restore)},
		{"Its alerts, with the board reloading", c.awaitAlerts},
	} {
		s, err := c.measure(step.do)
		if err != nil {
			return fmt.Errorf("%s: %w", step.name, err)
		}
		s.name = step.name
		log.Println(s.row())
		c.stages = append(c.stages, s)
	}
	return nil
}

func (c *cut) asking(path string, form url.Values) func() (int64, error) {
	return func() (int64, error) {
		a, err := c.ask(path, form)
		return a.bytes, err
	}
}

// awaitAlerts waits until the incident's tickets are swept, said and looked at again.
// It cuts short the ten minutes between two messages about an incident.
func (c *cut) awaitAlerts() (page int64, err error) {
	const ofIncident = `deliveries JOIN alerts ON alerts.id = alert_id WHERE subject IN (SELECT name FROM tickets WHERE incident <> '')`
	for {
		var left struct{ Marked, Unfinished, Paused int }
		err := c.outbox.Read(c.ctx, func(tx *db.Tx) error {
			return tx.Raw(`SELECT (SELECT COUNT(*) FROM marks JOIN tickets USING (circuit_id) WHERE purpose = 'alerts' AND incident <> '') AS marked,
				(SELECT COUNT(*) FROM `+ofIncident+` AND (status = 'queued' OR recheck)) AS unfinished,
				(SELECT COUNT(*) FROM `+ofIncident+` AND status = 'queued' AND due_at > ?) AS paused`, db.At(time.Now())).Scan(&left).Error
		})
		if err != nil || left.Marked+left.Unfinished == 0 {
			return 0, err
		}
		if left.Paused > 0 && left.Marked == 0 {
			err = c.outbox.Write(c.ctx, func(tx *db.Tx) error {
				return tx.Exec("UPDATE deliveries SET due_at = 0 WHERE status = 'queued' AND due_at <= ?", db.At(time.Now().Add(10*time.Minute))).Error
			})
		}
		if err != nil {
			return 0, err
		}
		if _, err := c.ask("/", nil); err != nil {
			return 0, err
		}
		time.Sleep(boardReload)
	}
}

// measure does a step while another clerk saves ten reports a second.
func (c *cut) measure(do func() (int64, error)) (s stage, err error) {
	if err := c.server.forgetPeak(); err != nil {
		return s, err
	}
	cpuBefore, err := c.server.cpu()
	if err != nil {
		return s, err
	}
	var done atomic.Bool
	var clerk sync.WaitGroup
	var longest time.Duration
	var clerkErr error
	clerk.Go(func() { longest, clerkErr = c.saveReports(&done) })
	began := time.Now()
	s.page, err = do()
	s.time = time.Since(began)
	done.Store(true)
	clerk.Wait()
	cpu, cpuErr := c.server.cpu()
	peak, peakErr := c.server.peak()
	s.cpu, s.peak, s.longestSave = cpu-cpuBefore, peak, longest
	return s, errors.Join(err, clerkErr, cpuErr, peakErr)
}

func (c *cut) saveReports(done *atomic.Bool) (longest time.Duration, err error) {
	for i := 0; !done.Load(); i++ {
		a, err := c.ask("/report", url.Values{"circuit": {invented.CircuitID(i % otherCircuits)}, "caller": {"Front desk"}})
		if err != nil {
			return 0, err
		}
		longest = max(longest, a.took)
		time.Sleep(100 * time.Millisecond)
	}
	return longest, nil
}

func (s stage) row() string {
	page := "–"
	if s.page > 0 {
		page = fmt.Sprint(s.page/1000, " KB")
	}
	return fmt.Sprintf("| %s | %.2f s | %.2f s | %d MB | %s | %d ms |", s.name, s.time.Seconds(), s.cpu.Seconds(), s.peak/1e6, page, s.longestSave.Milliseconds())
}

func printIncident(circuits int, stages []stage) {
	fmt.Printf("\n| An incident of %s | Time | Server's CPU | Server's peak memory | Page | Longest other save |\n", words.Count(circuits, "circuit"))
	fmt.Println("|---|---|---|---|---|---|")
	for _, s := range stages {
		fmt.Println(s.row())
	}
}

// process is the id of one that is running.
type process int

func (p process) file(name string) string { return fmt.Sprintf("/proc/%d/%s", p, name) }

func (p process) forgetPeak() error { return os.WriteFile(p.file("clear_refs"), []byte("5"), 0o600) }

func (p process) peak() (int64, error) {
	status, err := os.ReadFile(p.file("status"))
	found := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(status)
	if found == nil {
		return 0, errors.Join(errors.New("the server's peak memory is not given"), err)
	}
	kilobytes, err := strconv.ParseInt(string(found[1]), 10, 64)
	return kilobytes << 10, err
}

func (p process) cpu() (time.Duration, error) {
	const tick, userField = 10 * time.Millisecond, 13
	stat, err := os.ReadFile(p.file("stat"))
	if err != nil {
		return 0, err
	}
	fields := strings.Fields(string(stat))
	user, userErr := strconv.Atoi(fields[userField])
	system, systemErr := strconv.Atoi(fields[userField+1])
	return time.Duration(user+system) * tick, errors.Join(userErr, systemErr)
}
