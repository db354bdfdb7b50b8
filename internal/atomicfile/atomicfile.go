// Package atomicfile writes a file whole or not at all.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write has fill write to a file beside path, and moves that into place only
// once all of it is on disk. A device or a pipe is written directly.
func Write(path string, fill func(io.Writer) error) (err error) {
	defer func() {
		if failure, ok := errors.AsType[*fs.PathError](err); ok { // it would name the temporary file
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
	temporary := filepath.Join(filepath.Dir(path), ".restoral-"+rand.Text())
	f, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o640)
	if err != nil {
		return err
	}
	if err = errors.Join(fill(f), f.Sync(), f.Close()); err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(temporary))
	}
	return nil
}
