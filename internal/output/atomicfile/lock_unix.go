//go:build unix

package atomicfile

import (
	"errors"
	"os"
	"syscall"
)

// tryLock locks a file until it is closed, unless another holds it.
func tryLock(f *os.File) bool {
	return syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) == nil
}

// LockFolder waits until no other process has locked a folder, and locks it. It
// locks nothing where the folder cannot be read, or its disk has no locks.
func LockFolder(path string) (unlock func()) {
	folder, err := os.Open(path)
	if err != nil {
		return func() {}
	}
	for errors.Is(syscall.Flock(int(folder.Fd()), syscall.LOCK_EX), syscall.EINTR) {
		continue
	}
	return func() { _ = folder.Close() } // nothing was written
}
