package objects

import (
	"runtime"
	"time"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/par"
)

// A write keeps searches waiting in two ways: by holding the lock, and by occupying every core. So it does its
// work on memory that no search reads, puts the outcome in place in short steps, and shares the cores meanwhile.

// maxStep is how long a write holds the lock before it lets waiting searches in.
const maxStep = time.Millisecond

// Publish makes a short change while no search runs.
func (s *Store) Publish(change func()) {
	s.Lock()
	defer s.Unlock()
	change()
}

// PublishInSteps is Publish for a change of any length. The change calls pause often, wherever searches may
// see the store as it is.
func (s *Store) PublishInSteps(change func(pause func())) {
	s.Publish(func() {
		start := time.Now()
		change(func() {
			if time.Since(start) > maxStep {
				s.Unlock()
				s.Lock() // the searches that were waiting go first
				start = time.Now()
			}
		})
	})
}

// SetSeeds publishes new seeds.
func (s *Store) SetSeeds(seeds []uint32) { s.Publish(func() { s.Seeds = seeds }) }

// Edit returns where a goroutine of the writer may read and change a node's edges: a graph and a node of it.
// Searches see the change once the draft is applied, and no other draft may hold that node until then.
func (s *Store) Edit(draft *graph.Draft, node uint32) (*graph.Graph, uint32) {
	if s.Unshared {
		return s.Graph, node
	}
	return draft.Edit(s.Graph, node)
}

// Yielder returns the Yielder for a parallel loop of the writer.
func (s *Store) Yielder(threads int) par.Yielder {
	if s.Unshared {
		return nil
	}
	return par.NewYielder(threads)
}

// backgroundThreads returns the threads for loops that do not yield. They leave one core to searches.
func (s *Store) backgroundThreads(threads int) int {
	if s.LiveCount() == 0 {
		return threads
	}
	return max(1, min(par.Threads(threads), runtime.GOMAXPROCS(0)-1))
}
