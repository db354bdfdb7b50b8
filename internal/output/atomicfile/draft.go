package atomicfile

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"time"
)

// A draft is made in a hidden folder beside its destination. The folder also
// holds a file that its writer keeps locked, and that the system unlocks when
// the writer ends, however it ends.
const (
	draftPrefix = ".restoral-"
	lockName    = "lock"
)

// draftName also matches the plain files that earlier releases used as drafts.
var draftName = regexp.MustCompile(`^\.restoral-[A-Z2-7]{26}(-journal|-wal|-shm)?$`)

// abandonedAfter is how long a draft with no lock may lie unchanged.
const abandonedAfter = 24 * time.Hour

// Make has create make a file at another path, and moves it to path once all
// of it is on disk. Whatever else create leaves beside that file is removed.
func Make(path string, create func(draft string) error) (err error) {
	parent := filepath.Dir(path)
	Sweep(parent)
	folder := filepath.Join(parent, draftPrefix+rand.Text())
	if err := os.Mkdir(folder, 0o700); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	lock, err := claim(folder)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, lock.Close()) }()

	draft := filepath.Join(folder, "draft")
	if err := create(draft); err != nil {
		return err
	}
	if err := flush(draft, os.O_WRONLY); err != nil {
		return err
	}
	if err := os.Rename(draft, path); err != nil {
		return err
	}
	// The file is in place. Not every folder can be read, or flushed.
	_ = flush(parent, os.O_RDONLY)
	return nil
}

// claim marks a draft's folder as in use until the file it returns is closed.
// The lock gets its name only once it is held, so that no sweep finds it free.
// Where the disk has no locks it never does, and the folder's age decides.
func claim(folder string) (*os.File, error) {
	lock, err := os.Create(filepath.Join(folder, "new-"+lockName))
	if err != nil || !tryLock(lock) {
		return lock, err
	}
	if err := os.Rename(lock.Name(), filepath.Join(folder, lockName)); err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return lock, nil
}

func flush(path string, access int) error {
	f, err := os.OpenFile(path, access, 0)
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}

// Sweep removes the drafts that killed processes have left in a folder. It
// leaves those in use, and any that it may not remove, such as another user's.
func Sweep(folder string) {
	dir, err := os.Open(folder)
	if err != nil {
		return
	}
	names, _ := dir.Readdirnames(0) // what it could read is worth sweeping
	_ = dir.Close()
	for _, name := range names {
		if !draftName.MatchString(name) {
			continue
		}
		if path := filepath.Join(folder, name); abandoned(path) {
			_ = os.RemoveAll(path)
		}
	}
}

func abandoned(draft string) bool {
	lock, err := os.OpenFile(filepath.Join(draft, lockName), os.O_RDWR, 0)
	if errors.Is(err, fs.ErrPermission) {
		return false
	}
	if err != nil {
		info, err := os.Lstat(draft)
		return err == nil && time.Since(info.ModTime()) > abandonedAfter
	}
	defer func() { _ = lock.Close() }() // nothing was written
	return tryLock(lock)
}
