//go:build !unix

package atomicfile

import "os"

// tryLock has no lock to take here, so drafts are swept by their age alone.
func tryLock(*os.File) bool { return false }

// LockFolder has no lock to take here.
func LockFolder(string) (unlock func()) { return func() {} }
