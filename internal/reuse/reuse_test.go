package reuse_test

import (
	"slices"
	"testing"

	"github.com/restoral/restoral/internal/reuse"
)

func TestSlicesStayApartAsTheBlockGrows(t *testing.T) {
	var b reuse.Block[int]
	var taken [][]int
	for n := range 50 {
		some := b.Empty(n)
		for range n + n%2 { // every other one outgrows its room
			some = append(some, n)
		}
		taken = append(taken, some)
	}
	for n, some := range taken {
		if !slices.Equal(some, slices.Repeat([]int{n}, n+n%2)) {
			t.Fatalf("slice %d became %v", n, some)
		}
	}
}

func TestMemoryComesBackZeroed(t *testing.T) {
	var b reuse.Block[int]
	first := b.New(7)
	b.Reset()
	if again := b.Take(1); &again[0] != first || again[0] != 0 {
		t.Errorf("got %v at %p, want 0 at %p", again, again, first)
	}
}
