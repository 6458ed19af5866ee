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

// publish makes a short change while no search runs.
func (s *Store) publish(change func()) {
	s.lock.Lock()
	defer s.lock.Unlock()
	change()
}

// publishInSteps is publish for a change of any length. The change calls pause often, wherever searches may
// see the store as it is.
func (s *Store) publishInSteps(change func(pause func())) {
	s.publish(func() {
		start := time.Now()
		change(func() {
			if time.Since(start) > maxStep {
				s.lock.Unlock()
				s.lock.Lock() // the searches that were waiting go first
				start = time.Now()
			}
		})
	})
}

// SetSeeds publishes new seeds.
func (s *Store) SetSeeds(seeds []uint32) { s.publish(func() { s.seeds = seeds }) }

// SetEdges gives nodes[i] the edges edges[i].
func (s *Store) SetEdges(nodes []uint32, edges [][]graph.Edge) {
	s.publishInSteps(func(pause func()) {
		for i, node := range nodes {
			s.graph.Set(node, edges[i])
			pause()
		}
	})
}

// PutEdge overwrites the edge of a node at some place, or appends one if that is the place after its last.
func (s *Store) PutEdge(node uint32, at int, e graph.Edge) {
	s.publish(func() {
		if at == len(s.graph.Targets(node)) {
			s.graph.Append(node, e)
		} else {
			s.graph.Replace(node, at, e)
		}
	})
}

// Edit returns where a goroutine of the writer may read and change a node's edges: a graph and a node of it.
// Searches see the change once the draft is applied, and no other draft may hold that node until then.
func (s *Store) Edit(draft *graph.Draft, node uint32) (*graph.Graph, uint32) {
	if s.unshared {
		return s.graph, node
	}
	return draft.Edit(s.graph, node)
}

// Apply publishes the edits in some drafts, and empties them.
func (s *Store) Apply(drafts ...*graph.Draft) {
	s.publishInSteps(func(pause func()) {
		for _, draft := range drafts {
			draft.Apply(s.graph, pause)
		}
	})
}

// SetUnshared tells the store whether its writer is its only user, and so need not make way for searches.
func (s *Store) SetUnshared(unshared bool) { s.unshared = unshared }

// Yielder returns the Yielder for a parallel loop of the writer.
func (s *Store) Yielder(threads int) par.Yielder {
	if s.unshared {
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
