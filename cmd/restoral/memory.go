package main

import (
	"runtime"
	"runtime/debug"
	"sync"
)

// A floor is added to the heap from which the collector works out when to run next.
const (
	heapFloor = 16 << 20
	// passFloor is for commands that hold no file, and so have memory to spare.
	passFloor = 64 << 20
)

// collectLessOften holds until its result is called. A pass over the record keeps
// little and discards much, and would be stopped for a collection every few
// milliseconds. Go has no setting for a least heap, so this keeps a block that
// is never touched, and so takes no real memory.
func collectLessOften(floor int) (release func()) {
	block := make([]byte, floor)
	return func() { runtime.KeepAlive(block) }
}

// collectLate puts off the next collection until the heap is as large as a file of
// some size needs, or until its result is called. Much of what is made of a file's
// rows is kept, so collecting while they are read frees little.
func collectLate(fileSize int64) (restore func()) {
	large := min(2*heapFloor+3*fileSize, 320<<20)
	limit := debug.SetMemoryLimit(-1)
	debug.SetMemoryLimit(min(limit, large))
	percent := debug.SetGCPercent(-1)
	restore = sync.OnceFunc(func() {
		debug.SetGCPercent(percent)
		debug.SetMemoryLimit(limit)
	})
	runtime.AddCleanup(new([64]byte), func(restore func()) { restore() }, restore) // at that collection
	return restore
}
