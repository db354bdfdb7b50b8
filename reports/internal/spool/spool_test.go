package spool_test

import (
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/restoral/restoral/reports/internal/spool"
)

func text(n int) string { return strings.Repeat(strconv.Itoa(n)+" ", n%3*4000) }

// put spreads the pieces over several buckets.
func put(s *spool.Spool, n int) error { return s.Put(n*20, []byte(text(n))) }

func TestPiecesComeBackInOrderFromMemoryAndDisk(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	const count = 1500 // about 25 MB
	var s spool.Spool
	var putting sync.WaitGroup
	for _, n := range rand.New(rand.NewPCG(1, 2)).Perm(count) {
		putting.Go(func() {
			if err := put(&s, n); err != nil {
				t.Error(err)
			}
		})
	}
	putting.Wait()
	n := 0
	for got, err := range s.All() {
		if err != nil || string(got) != text(n) {
			t.Fatalf("piece %d is %.20q, %v", n, got, err)
		}
		n++
	}
	if err := s.Close(); err != nil || n != count {
		t.Errorf("got %d pieces, %v", n, err)
	}
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("left %v behind, %v", left, err)
	}
}

func TestNoTemporaryFolderIsAClearError(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir()+"/missing")
	var s spool.Spool
	var err error
	for n := 0; n < 1500 && err == nil; n++ {
		err = put(&s, n)
	}
	if err == nil || !strings.Contains(err.Error(), "TMPDIR") {
		t.Errorf("got %v", err)
	}
}
