// Package spool puts pieces of output in order without holding them all in memory.
package spool

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"slices"
	"sync"
)

// inMemory is how many bytes are held before they go to a temporary file.
const inMemory = 8 << 20

// Spool takes numbered pieces from any goroutine, and gives them back by number.
// The zero value is empty and ready.
type Spool struct {
	mu      sync.Mutex
	pieces  []piece
	file    *os.File
	written int64  // to the file
	tail    []byte // what follows
}

type piece struct {
	offset       int64
	number, size int32
}

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// Put adds what write writes as the piece with that number.
func (s *Spool) Put(number int, write func(io.Writer) error) error {
	buffer := buffers.Get().(*bytes.Buffer)
	defer buffers.Put(buffer)
	buffer.Reset()
	if err := write(buffer); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pieces = append(s.pieces, piece{s.written + int64(len(s.tail)), int32(number), int32(buffer.Len())}) //nolint:gosec // a file's limits keep both far smaller
	if s.tail = append(s.tail, buffer.Bytes()...); len(s.tail) < inMemory {
		return nil
	}
	if err := s.spill(); err != nil {
		return fmt.Errorf("a large result needs room in the temporary folder, which TMPDIR sets: %w", err)
	}
	return nil
}

func (s *Spool) spill() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "restoral-"); err != nil {
			return err
		}
		_ = os.Remove(s.file.Name()) // so that a kill leaves nothing; where that is refused, Close does it
	}
	n, err := s.file.Write(s.tail)
	s.written, s.tail = s.written+int64(n), s.tail[:0]
	return err
}

// All yields the pieces in order, once all are put. Each is valid until the next.
func (s *Spool) All() iter.Seq2[[]byte, error] {
	return func(yield func([]byte, error) bool) {
		slices.SortFunc(s.pieces, func(a, b piece) int { return cmp.Compare(a.number, b.number) })
		var text []byte
		for _, p := range s.pieces {
			var err error
			if text = slices.Grow(text[:0], int(p.size))[:p.size]; p.offset < s.written {
				_, err = s.file.ReadAt(text, p.offset)
			} else {
				copy(text, s.tail[p.offset-s.written:])
			}
			if !yield(text, err) {
				return
			}
		}
	}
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
