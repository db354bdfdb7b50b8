//go:build unix

package atomicfile

import (
	"os"
	"syscall"
)

// tryLock locks a file until it is closed, unless another holds it.
func tryLock(f *os.File) bool {
	return syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) == nil
}
