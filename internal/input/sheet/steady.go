package sheet

import (
	"errors"
	"hash/maphash"
	"io"
)

var errChanged = errors.New("the file changed while it was being read; try again once it is written")

// blockSize is how much of a file is read at a time.
const blockSize = 64 << 10

// steadyFile is a file that is read several times. It gives the same bytes each
// time, or an error.
type steadyFile struct {
	file io.ReaderAt
	size int64
	seed maphash.Seed
	sums []uint64 // of each block, as it was first read
}

func newSteadyFile(file io.ReaderAt, size int64) *steadyFile {
	return &steadyFile{file: file, size: size, seed: maphash.MakeSeed()}
}

func (f *steadyFile) reader() io.Reader { return &steadyReader{steadyFile: f} }

type steadyReader struct {
	*steadyFile
	next   int // block
	buffer [blockSize + 1]byte
	unread []byte
}

func (r *steadyReader) Read(p []byte) (int, error) {
	if len(r.unread) == 0 {
		if err := r.readBlock(); err != nil {
			return 0, err
		}
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

func (r *steadyReader) readBlock() error {
	offset := int64(r.next) * blockSize
	if offset >= r.size {
		return io.EOF
	}
	// One byte more than a block shows whether the file has grown.
	n, err := r.file.ReadAt(r.buffer[:], offset)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	block := r.buffer[:min(n, blockSize)]
	sum := maphash.Bytes(r.seed, block)
	if r.next == len(r.sums) {
		r.sums = append(r.sums, sum)
	}
	if sum != r.sums[r.next] || int64(n) != min(r.size-offset, blockSize+1) {
		return errChanged
	}
	r.next++
	r.unread = block
	return nil
}
