// Package reuse lends memory to work that is done over and over, such as judging
// one circuit after another. Memory that is used again is in the processor's
// cache already, and gives the garbage collector nothing to do.
package reuse

// Block hands out slices, and takes them all back at once. The zero value is
// ready, and its first slice costs no more than make would.
type Block[T any] struct{ taken []T }

// Grow makes sure of room for n more values.
func (b *Block[T]) Grow(n int) {
	if b.taken == nil || cap(b.taken)-len(b.taken) < n {
		b.taken = make([]T, 0, max(n, cap(b.taken)+cap(b.taken)/4)) // earlier slices keep the old one
	}
}

// Take returns n zero values. Appending to them leaves the block alone.
func (b *Block[T]) Take(n int) []T {
	b.Grow(n)
	start := len(b.taken)
	b.taken = b.taken[:start+n]
	return b.taken[start : start+n : start+n]
}

// Empty returns a slice with no values, and room to append n.
func (b *Block[T]) Empty(n int) []T { return b.Take(n)[:0] }

// New returns a pointer to a copy of a value.
func (b *Block[T]) New(value T) *T {
	taken := &b.Take(1)[0]
	*taken = value
	return taken
}

// Reset takes back all that was handed out, which must no longer be in use.
func (b *Block[T]) Reset() {
	clear(b.taken)
	b.taken = b.taken[:0]
}
