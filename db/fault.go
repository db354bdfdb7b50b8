package db

import (
	"errors"
	"fmt"
	"time"
)

// ErrClash marks a write that lost a race with another. Nothing of it was
// stored, and it is safe to try again.
var ErrClash = errors.New("someone else changed the same thing at the same moment; try again")

// The advice for a disk that takes no more.
const (
	diskFull   = "the disk is full, so this change was not stored; free some space and try again"
	diskFailed = "the disk failed or is full, so this change was not stored; check it and try again"
)

func (d *DB) explain(err error) error {
	if isPostgresClash(err) || isSQLiteClash(err) {
		return ErrClash
	}
	advice := d.engine.advise(err)
	if advice == "" || Advice(err) != "" {
		return err
	}
	return &advised{d.name, advice, err}
}

type advised struct {
	database, advice string
	cause            error
}

func (e *advised) Error() string {
	return fmt.Sprintf("database %s: %s (%v)", e.database, e.advice, e.cause)
}
func (e *advised) Unwrap() error { return e.cause }

// Advice returns what can be done about a failure of the database, in words
// that are safe to show to any user, or "".
func Advice(err error) string {
	if e, ok := errors.AsType[*advised](err); ok {
		return e.advice
	}
	return ""
}

// diskFault is a write that the disk refused.
type diskFault struct {
	at  time.Time
	err error
}

func (d *DB) noteDiskFault(err error) {
	if advice := Advice(err); advice == diskFull || advice == diskFailed {
		d.lastDiskFault.Store(&diskFault{time.Now(), err})
	}
}

// RecentDiskFault returns the error of a write that the disk has refused in the
// last minute, or nil. A later write proves little: a small one may still fit.
func (d *DB) RecentDiskFault() error {
	if fault := d.lastDiskFault.Load(); fault != nil && time.Since(fault.at) < time.Minute {
		return fault.err
	}
	return nil
}
