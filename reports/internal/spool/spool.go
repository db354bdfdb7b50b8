// Package spool puts pieces of output in order without holding them all in memory.
package spool

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"maps"
	"os"
	"slices"
	"sync"
	"sync/atomic"
)

const (
	// inMemory is how many bytes are held before any go to a temporary file.
	inMemory = 8 << 20
	// Pieces with neighbouring numbers are kept together in a bucket, which is
	// written and read back in chunks. A call for each piece would cost more than making it.
	numbersInBucket = 4096
	chunkSize       = 64 << 10
	// readAhead is how many buckets are read back at once.
	readAhead = 3
)

// Spool takes numbered pieces from any goroutine, and gives them back by number.
// The zero value is empty and ready.
type Spool struct {
	size atomic.Int64 // of all the pieces

	mu      sync.Mutex
	buckets map[int]*bucket
	file    *os.File
	end     int64 // of the file
}

// bucket holds its pieces end to end as they came: first in the chunks, and then in the tail.
type bucket struct {
	mu     sync.Mutex
	pieces []piece
	chunks []chunk
	tail   []byte
	size   int
}

type piece struct{ number, start, end int }

type chunk struct {
	offset int64
	size   int
}

// Put keeps a copy of a piece.
func (s *Spool) Put(number int, text []byte) error {
	isLarge := s.size.Add(int64(len(text))) > inMemory
	b := s.bucketOf(number)
	b.mu.Lock()
	defer b.mu.Unlock()
	b.pieces = append(b.pieces, piece{number, b.size, b.size + len(text)})
	b.tail = append(b.tail, text...)
	b.size += len(text)
	if !isLarge || len(b.tail) < chunkSize {
		return nil
	}
	if err := s.spill(b); err != nil {
		return fmt.Errorf("a large result needs room in the temporary folder, which TMPDIR sets: %w", err)
	}
	return nil
}

func (s *Spool) bucketOf(number int) *bucket {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.buckets == nil {
		s.buckets = map[int]*bucket{}
	}
	key := number / numbersInBucket
	if s.buckets[key] == nil {
		s.buckets[key] = &bucket{}
	}
	return s.buckets[key]
}

// spill writes whole chunks, so that the system fills each page of the file at once.
func (s *Spool) spill(b *bucket) error {
	size := len(b.tail) - len(b.tail)%chunkSize
	offset, err := s.reserve(size)
	if err != nil {
		return err
	}
	if _, err := s.file.WriteAt(b.tail[:size], offset); err != nil {
		return err
	}
	b.chunks = append(b.chunks, chunk{offset, size})
	b.tail = append(b.tail[:0], b.tail[size:]...)
	if cap(b.tail) > 2*chunkSize {
		b.tail = slices.Clone(b.tail) // it grew for a long piece, or before the spool was large
	}
	return nil
}

// reserve makes room at the end of the file, and returns its offset.
func (s *Spool) reserve(size int) (offset int64, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "restoral-"); err != nil {
			return 0, err
		}
		_ = os.Remove(s.file.Name()) // so that a kill leaves nothing; where that is refused, Close does it
	}
	offset = s.end
	s.end += int64(size)
	return offset, nil
}

// All yields the pieces in order, once all are put. Each is valid until the next.
func (s *Spool) All() iter.Seq2[[]byte, error] {
	return func(yield func([]byte, error) bool) {
		keys := slices.Sorted(maps.Keys(s.buckets))
		var ahead [readAhead]reading
		defer func() {
			for i := range ahead {
				ahead[i].done.Wait()
			}
		}()
		for i, key := range keys[:min(len(keys), readAhead)] {
			ahead[i].start(s.file, s.buckets[key])
		}
		for i := range keys {
			r := &ahead[i%readAhead]
			if !r.yieldAll(yield) {
				return
			}
			if next := i + readAhead; next < len(keys) {
				r.start(s.file, s.buckets[keys[next]])
			}
		}
	}
}

// reading is a bucket on its way back from the file.
type reading struct {
	bucket *bucket
	text   []byte
	err    error
	done   sync.WaitGroup
}

func (r *reading) start(file *os.File, b *bucket) {
	r.bucket = b
	r.done.Go(func() {
		r.text = slices.Grow(r.text[:0], b.size)[:b.size]
		r.err = b.read(file, r.text)
		slices.SortFunc(b.pieces, func(p, q piece) int { return cmp.Compare(p.number, q.number) })
	})
}

// yieldAll waits for the bucket, and reports whether to go on after it.
func (r *reading) yieldAll(yield func([]byte, error) bool) bool {
	r.done.Wait()
	if r.err != nil {
		yield(nil, r.err)
		return false
	}
	for _, p := range r.bucket.pieces {
		if !yield(r.text[p.start:p.end], nil) {
			return false
		}
	}
	return true
}

func (b *bucket) read(file *os.File, into []byte) error {
	for _, c := range b.chunks {
		if _, err := file.ReadAt(into[:c.size], c.offset); err != nil {
			return err
		}
		into = into[c.size:]
	}
	copy(into, b.tail)
	return nil
}

// Close gives up the temporary file, if there is one.
func (s *Spool) Close() error {
	if s.file == nil {
		return nil
	}
	err := s.file.Close()
	if removal := os.Remove(s.file.Name()); !errors.Is(removal, os.ErrNotExist) {
		return errors.Join(err, removal)
	}
	return err
}
