package atomicfile_test

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/output/atomicfile"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func text(w io.Writer) error {
	_, err := io.WriteString(w, "text")
	return err
}

func names(t *testing.T, dir string) string {
	entries, err := os.ReadDir(dir)
	check(t, err)
	var all []string
	for _, e := range entries {
		all = append(all, e.Name())
	}
	return strings.Join(all, " ")
}

func TestFailedWriteLeavesTheOldFileAlone(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "a")
	check(t, atomicfile.Write(path, text))
	broken := errors.New("broken")
	err := atomicfile.Write(path, func(io.Writer) error { return broken })
	if kept, _ := os.ReadFile(path); !errors.Is(err, broken) || string(kept) != "text" || names(t, dir) != "a" {
		t.Errorf("got %v, with %q in %s", err, kept, names(t, dir))
	}
}

func TestDraftIsSweptOnlyOnceItsWriterIsDead(t *testing.T) {
	if path := os.Getenv("WRITE_UNTIL_KILLED"); path != "" {
		check(t, atomicfile.Write(path, func(io.Writer) error {
			check(t, text(os.Stdout))
			_, err := io.ReadAll(os.Stdin)
			return err
		}))
		return
	}
	dir := t.TempDir()
	writer := exec.CommandContext(t.Context(), os.Args[0], "-test.run", t.Name())
	writer.Env = append(os.Environ(), "WRITE_UNTIL_KILLED="+filepath.Join(dir, "a"))
	_, err := writer.StdinPipe()
	check(t, err)
	begun, err := writer.StdoutPipe()
	check(t, errors.Join(err, writer.Start()))
	_, err = begun.Read(make([]byte, 1))
	check(t, err)

	draft := names(t, dir)
	lastWeek := time.Now().AddDate(0, 0, -7)
	check(t, os.Chtimes(filepath.Join(dir, draft), lastWeek, lastWeek))
	check(t, atomicfile.Write(filepath.Join(dir, "b"), text))
	if got := names(t, dir); got != draft+" b" {
		t.Errorf("while it lives, the folder has %s", got)
	}
	t.Log("killed:", writer.Process.Kill(), writer.Wait())
	check(t, atomicfile.Write(filepath.Join(dir, "b"), text))
	if got := names(t, dir); got != "b" {
		t.Errorf("once it is dead, the folder has %s", got)
	}
}

func TestDraftWithNoLockIsSweptByItsAge(t *testing.T) {
	dir := t.TempDir()
	old, fresh := ".restoral-"+strings.Repeat("A", 26), ".restoral-"+strings.Repeat("B", 26)
	for name, days := range map[string]int{old: 2, old + "-wal": 2, fresh: 0, ".restoral-notes": 2} {
		path, changed := filepath.Join(dir, name), time.Now().AddDate(0, 0, -days)
		check(t, errors.Join(os.WriteFile(path, nil, 0o600), os.Chtimes(path, changed, changed)))
	}
	atomicfile.Sweep(dir)
	if got := names(t, dir); got != fresh+" .restoral-notes" {
		t.Errorf("the folder has %s", got)
	}
}
