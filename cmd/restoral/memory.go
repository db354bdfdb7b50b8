package main

import "runtime"

// heapFloor is added to the heap from which the collector works out when to run next.
const heapFloor = 16 << 20

// collectLessOften holds until its result is called. A pass over the record keeps
// little and discards much, and would be stopped for a collection every few
// milliseconds. Go has no setting for a least heap, so this keeps a block that
// is never touched, and so takes no real memory.
func collectLessOften() (release func()) {
	block := make([]byte, heapFloor)
	return func() { runtime.KeepAlive(block) }
}
