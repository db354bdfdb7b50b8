// Package scratch keeps bytes that may be too many to hold in memory.
package scratch

import (
	"fmt"
	"io"
	"os"
	"runtime"
)

// inMemory is how many bytes are held before they go to a temporary file.
const inMemory = 4 << 20

// File is written from start to end, and then read anywhere, from any goroutine.
// The zero value is empty and ready. It needs no closing: what it has on disk has
// no name, and goes with the last reference to it or with the process.
type File struct {
	disk    *os.File
	written int64  // to the disk
	tail    []byte // what follows
}

// Size returns the number of bytes written.
func (f *File) Size() int64 { return f.written + int64(len(f.tail)) }

// Write adds bytes at the end.
func (f *File) Write(p []byte) (int, error) {
	f.tail = append(f.tail, p...)
	if len(f.tail) < inMemory {
		return len(p), nil
	}
	if err := f.spill(); err != nil {
		return 0, fmt.Errorf("a large file needs room in the temporary folder, which TMPDIR sets: %w", err)
	}
	return len(p), nil
}

func (f *File) spill() (err error) {
	if f.disk == nil {
		if f.disk, err = createNameless(); err != nil {
			return err
		}
	}
	n, err := f.disk.Write(f.tail)
	f.written += int64(n)
	f.tail = f.tail[:0]
	return err
}

func createNameless() (*os.File, error) {
	file, err := os.CreateTemp("", "restoral-")
	if err != nil {
		return nil, err
	}
	if os.Remove(file.Name()) != nil { // some systems remove only what is closed
		runtime.AddCleanup(file, func(name string) { _ = os.Remove(name) }, file.Name())
	}
	return file, nil
}

// ReadAt implements [io.ReaderAt].
func (f *File) ReadAt(p []byte, offset int64) (n int, err error) {
	if offset < f.written {
		n, err = f.disk.ReadAt(p[:min(int64(len(p)), f.written-offset)], offset)
		if err != nil {
			return n, err
		}
	}
	if inTail := offset + int64(n) - f.written; inTail >= 0 && inTail < int64(len(f.tail)) {
		n += copy(p[n:], f.tail[inTail:])
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

// Reader reads all that was written, from the start.
func (f *File) Reader() io.Reader { return io.NewSectionReader(f, 0, f.Size()) }
