// Package atomicfile writes a file whole or not at all.
package atomicfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// Write has fill write to a draft of path, and moves that into place only
// once all of it is on disk. A device or a pipe is written directly.
func Write(path string, fill func(io.Writer) error) (err error) {
	defer func() {
		if failure, ok := errors.AsType[*fs.PathError](err); ok { // it would name the draft
			err = fmt.Errorf("writing %s: %w", path, failure.Err)
		}
	}()
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		f, err := os.OpenFile(path, os.O_WRONLY|os.O_TRUNC, 0)
		if err != nil {
			return err
		}
		return errors.Join(fill(f), f.Close())
	}
	return Make(path, func(draft string) error {
		f, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o640)
		if err != nil {
			return err
		}
		return errors.Join(fill(f), f.Close())
	})
}
