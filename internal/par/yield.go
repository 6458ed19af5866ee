package par

import (
	"runtime"
	"time"
)

// A Yielder lets a loop that occupies all cores give way to other goroutines every few milliseconds. Go's
// scheduler alone leaves them waiting for 20 ms and more. A nil Yielder never gives way.
type Yielder []time.Time // when each worker last got its core

// timeSlice is short beside the scheduler's own, but leaves a loop a useful share of a crowded machine.
const timeSlice = 3 * time.Millisecond

// NewYielder returns a Yielder for the workers of a loop that is about to start.
func NewYielder(threads int) Yielder {
	y, now := make(Yielder, Threads(threads)), time.Now()
	for worker := range y {
		y[worker] = now
	}
	return y
}

// Yield gives up the worker's core if it has had it for a time slice.
func (y Yielder) Yield(worker int) {
	if y != nil && time.Since(y[worker]) > timeSlice {
		runtime.Gosched()
		y[worker] = time.Now()
	}
}
