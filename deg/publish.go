package deg

import (
	"context"
	"runtime"
	"time"

	"github.com/hvq/hvq/internal/par"
)

// A write keeps searches waiting in two ways: by holding mu, and by occupying every core. So it does its work
// on memory that no search reads, puts the outcome in place in short steps, and shares the cores meanwhile.

// maxStep is how long a write holds mu before it lets waiting searches in.
const maxStep = time.Millisecond

// publish makes a short change while no search runs. The caller holds writer.
func (ix *Index) publish(change func()) {
	ix.mu.Lock()
	defer ix.mu.Unlock()
	change()
}

// publishInSteps is publish for a change of any length. The change calls pause often, wherever searches may
// see the index as it is.
func (ix *Index) publishInSteps(change func(pause func())) {
	ix.publish(func() {
		start := time.Now()
		change(func() {
			if time.Since(start) > maxStep {
				ix.mu.Unlock()
				ix.mu.Lock() // the searches that were waiting go first
				start = time.Now()
			}
		})
	})
}

// yielder returns the Yielder for a parallel loop of the crew.
func (ix *Index) yielder() par.Yielder {
	if ix.private {
		return nil
	}
	return par.NewYielder(len(ix.crew()))
}

// forEach spreads a loop over the crew, until ctx is done.
func (ix *Index) forEach(ctx context.Context, n int, body func(w *worker, i int)) error {
	crew, yielder := ix.crew(), ix.yielder()
	return par.For(ctx, len(crew), n, func(w, i int) {
		body(crew[w], i)
		yielder.Yield(w)
	})
}

// backgroundThreads returns the threads for loops that do not yield. They leave one core to searches.
func (ix *Index) backgroundThreads() int {
	if ix.liveCount() == 0 {
		return ix.opts.Threads
	}
	return max(1, min(par.Threads(ix.opts.Threads), runtime.GOMAXPROCS(0)-1))
}
