package table

// A write keeps searches waiting in two ways: by holding the lock, and by occupying every core. So it does its
// work on memory that no search reads, puts the outcome in place in short steps, and shares the cores meanwhile.

import (
	"cmp"
	"runtime"
	"time"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/par"
)

// View calls read while the table does not change, and returns what Shield does. Calls of View overlap, and must not be nested.
func (t *Table) View(read func() error) error {
	t.lock.RLock()
	defer t.lock.RUnlock()
	return t.Shield(read)
}

// Shield calls use, which may read a mapped file. It returns Err, which explains any other error, or else that of use.
func (t *Table) Shield(use func() error) (err error) {
	if t.file == nil {
		err = use()
	} else {
		t.file.Shield(func() { err = use() })
	}
	return cmp.Or(t.Err(), err)
}

// maxStep is how long a write holds the lock before it lets waiting searches in.
const maxStep = time.Millisecond

// Publish makes a short change while no search runs.
func (t *Table) Publish(change func()) {
	t.lock.Lock()
	defer t.lock.Unlock()
	change()
}

// publishInSteps is Publish for a change of any length. The change calls pause often, wherever searches may
// see the table as it is.
func (t *Table) publishInSteps(change func(pause func())) {
	t.Publish(func() {
		start := time.Now()
		change(func() {
			if time.Since(start) > maxStep {
				t.lock.Unlock()
				t.lock.Lock() // the searches that were waiting go first
				start = time.Now()
			}
		})
	})
}

// SetSeeds publishes new seeds.
func (t *Table) SetSeeds(seeds []uint32) { t.Publish(func() { t.seeds = seeds }) }

// Edit returns where a goroutine of the writer may read and change a node's edges: a graph and a node of it.
// Searches see the change once the draft is applied, and no other draft may hold that node until then.
func (t *Table) Edit(draft *graph.Draft, node uint32) (*graph.Graph, uint32) {
	if t.unshared {
		return t.graph, node
	}
	return draft.Edit(t.graph, node)
}

// Apply publishes the edits in some drafts, and empties them.
func (t *Table) Apply(drafts ...*graph.Draft) {
	t.publishInSteps(func(pause func()) {
		for _, draft := range drafts {
			draft.Apply(func(node uint32, row []uint32) {
				start := int(node) * len(row)
				t.changeWords(start, row)
				copy(t.graph.Words[start:], row)
				t.edges.Changed(node)
				pause()
			})
		}
	})
}

// SetUnshared tells a table without a file whether its writer is its only user, and so need not make way for searches.
func (t *Table) SetUnshared(unshared bool) { t.unshared = unshared }

// Yielder returns the Yielder for a parallel loop of the writer.
func (t *Table) Yielder(threads int) par.Yielder {
	if t.unshared {
		return nil
	}
	return par.NewYielder(threads)
}

// BackgroundThreads returns the threads for loops that do not yield. They leave one core to searches.
func (t *Table) BackgroundThreads(threads int) int {
	if t.live.Count == 0 {
		return threads
	}
	return max(1, min(par.Threads(threads), runtime.GOMAXPROCS(0)-1))
}
