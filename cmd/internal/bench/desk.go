//go:build linux

package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/restoral/restoral/internal/invented"
)

const (
	clerks = 20
	rounds = 50
)

var (
	tasks = []string{"Circuit look-up", "Saving a report", "Ticket page"}
	// pauses are the mean time between one clerk's requests.
	pauses = []time.Duration{250 * time.Millisecond, 0}
)

// latencies holds the time of each request, by task.
type latencies [3][]time.Duration

func (l latencies) p99(task int) time.Duration {
	return slices.Sorted(slices.Values(l[task]))[len(l[task])*99/100]
}

// desk is an address on loopback, and a user who is signed in there.
type desk struct {
	*bench
	on     database
	url    string
	client *http.Client
	server process
}

// openDesk runs a server just long enough to make its first admin.
func (b *bench) openDesk(on database) (*desk, error) {
	server := b.command(on, "./restoral", "serve", "--addr", "127.0.0.1:0")
	out, err := server.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := server.Start(); err != nil {
		return nil, err
	}
	d, err := b.signIn(out, on)
	return d, errors.Join(err, stop(server))
}

// serve runs a new server with its jobs for as long as use takes.
func (d *desk) serve(use func() error) error {
	server := d.command(d.on, "./restoral", "serve", "--addr", strings.TrimPrefix(d.url, "http://"))
	if err := server.Start(); err != nil {
		return err
	}
	d.server = process(server.Process.Pid)
	time.Sleep(3 * time.Second) // for the jobs that run at start
	return errors.Join(use(), stop(server))
}

func stop(server *exec.Cmd) error {
	return errors.Join(server.Process.Signal(os.Interrupt), server.Wait())
}

// measureBoard fills in a table's latest column.
func (d *desk) measureBoard(t *table, s *sample) error {
	for _, row := range []struct {
		name   string
		before func() error
	}{
		{"Board, first load", func() error { return nil }},
		{"Board, first load, just after a report", func() error {
			_, err := d.ask("/report", reportOn(0, rand.Uint64()))
			return err
		}},
	} {
		c, err := d.median(row.name, s, func() (cost, error) { return d.firstLoad(row.before) })
		if err != nil {
			return err
		}
		t.set(row.name, c.String())
	}
	return nil
}

// firstLoad asks a new server for the board.
func (d *desk) firstLoad(before func() error) (c cost, err error) {
	err = d.serve(func() error {
		if err := before(); err != nil {
			return err
		}
		first, err := d.ask("/", nil)
		c.time = first.took
		return err
	})
	return c, err
}

// measureClerks fills in a table's latest column.
func (d *desk) measureClerks(t *table, of shape) error {
	for _, pause := range pauses {
		clerks, err := d.work(of, pause)
		if err != nil {
			return err
		}
		pausing := "with no pause"
		if pause > 0 {
			pausing = fmt.Sprint("pausing ", pause.Milliseconds(), " ms")
		}
		for i, task := range tasks {
			t.set(task+", p99, "+pausing, fmt.Sprint(clerks.p99(i).Milliseconds(), " ms"))
		}
	}
	return nil
}

func reportOn(circuit int, key uint64) url.Values {
	return url.Values{"circuit": {invented.CircuitID(circuit)}, "caller": {"Front desk"}, "key": {fmt.Sprint(key)}}
}

// signIn makes the first admin, by the link that the server prints.
func (b *bench) signIn(printed io.Reader, on database) (*desk, error) {
	var link []string
	for lines := bufio.NewScanner(printed); link == nil && lines.Scan(); {
		link = regexp.MustCompile(`(http://127\.0\.0\.1:\d+)(/setup/\w+)`).FindStringSubmatch(lines.Text())
	}
	jar, err := cookiejar.New(nil)
	if link == nil || err != nil {
		return nil, errors.Join(errors.New("the server printed no set-up link"), err)
	}
	d := &desk{bench: b, on: on, url: link[1], client: &http.Client{Jar: jar, Transport: &http.Transport{MaxIdleConnsPerHost: clerks},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}}
	_, err = d.ask(link[2], url.Values{"name": {"bench"}, "password": {"bench password"}, "repeat": {"bench password"}})
	return d, err
}

// answer is what came of a request.
type answer struct {
	took  time.Duration
	next  string // where it leads
	bytes int64
}

// ask posts a form, or with none gets a page.
func (d *desk) ask(path string, form url.Values) (a answer, err error) {
	method := http.MethodGet
	if form != nil {
		method = http.MethodPost
	}
	r, err := http.NewRequestWithContext(d.ctx, method, d.url+path, strings.NewReader(form.Encode()))
	if err != nil {
		return a, err
	}
	r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	began := time.Now()
	response, err := d.client.Do(r)
	if err != nil {
		return a, err
	}
	a.bytes, err = io.Copy(io.Discard, response.Body)
	a.took, a.next = time.Since(began), response.Header.Get("Location")
	if response.StatusCode >= http.StatusBadRequest || strings.HasPrefix(a.next, "/signin") {
		err = fmt.Errorf("%s %s: %s", method, path, response.Status)
	}
	return a, errors.Join(err, response.Body.Close())
}

// work has each clerk look up a customer, save a report and read its ticket, over and over.
func (d *desk) work(s shape, pause time.Duration) (all latencies, err error) {
	var mu sync.Mutex
	var wg sync.WaitGroup
	for clerk := range uint64(clerks) {
		wg.Go(func() {
			random := rand.New(rand.NewPCG(clerk, uint64(pause)))
			timed := func(task int, path string, form url.Values) string {
				time.Sleep(time.Duration(2 * random.Float64() * float64(pause)))
				a, failure := d.ask(path, form)
				mu.Lock()
				defer mu.Unlock()
				all[task], err = append(all[task], a.took), cmp.Or(err, failure)
				return a.next
			}
			for range rounds {
				circuit := random.IntN(s.Circuits)
				timed(0, "/report/matches", url.Values{"q": {fmt.Sprint("sample ", circuit)}})
				timed(2, timed(1, "/report", reportOn(circuit, random.Uint64())), nil)
			}
		})
	}
	wg.Wait()
	return all, err
}
