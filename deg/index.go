package deg

import (
	"context"
	"fmt"
	"sync"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/space"
)

// Index is a Dynamic Edge Navigation Graph with its objects. It is safe for concurrent use.
type Index struct {
	opts  Options // with defaults filled in; only Threads and Progress ever change
	parts parts

	// One write runs at a time and holds writer throughout. It reads freely, and takes mu only for the
	// short steps that change what searches see (publish.go). A search holds mu for reading.
	writer sync.Mutex
	mu     sync.RWMutex

	// An object is a node: a row of space, of graph and of ids.
	space  space.Space
	graph  *graph.Graph
	seeds  []uint32
	ids    []uint64
	nextID uint64
	// hidden marks the nodes that are no answers: deleted, or not linked yet. It is nil while there are none.
	hidden      []bool
	hiddenCount int
	nodeOf      lazyNodes
	categorised lazyCategories
	backing     backing
	closed      bool

	// The rest belongs to the writer.
	private   bool // Build has not returned the index yet, so no search can be waiting
	borrowed  bool // the float32 rows are the caller's
	untrained int  // objects added since the codecs and the centroid were fitted
	unsettled int  // objects added or deleted since reachability was checked
	centroid  [2][]float32
	workers   []*worker

	files     files
	searchers sync.Pool
}

// backing is the file under a mapped index, whose arrays are read-only views of it.
type backing interface {
	// Err returns the first damage that a search has come across.
	Err() error
	// VerifyAll checks all that has not been checked yet.
	VerifyAll() error
	Close() error
}

// New returns an empty index for vectors of the given dimensions. Give it Options.EMax and Options.SMax
// unless the first batch is typical of the data, since otherwise that batch decides them.
func New(dimE, dimS int, o Options) (*Index, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	if min(dimE, dimS) < 1 || max(dimE, dimS) > MaxDim {
		return nil, fmt.Errorf("%w: e has dimension %d and s %d; use 1 to %d", ErrShape, dimE, dimS, MaxDim)
	}
	o = o.withDefaults()
	return &Index{
		opts:  o,
		parts: partsOf(o),
		space: space.Space{E: space.Modality{Dim: dimE, Max: o.EMax}, S: space.Modality{Dim: dimS, Max: o.SMax}},
		graph: graph.New(0, o.M, true),
	}, nil
}

// Build returns an index of the batch. It stops with ctx's error once ctx is done.
func Build(ctx context.Context, b Batch, o Options) (*Index, error) {
	ix, err := New(b.E.Dim, b.S.Dim, o)
	if err != nil {
		return nil, err
	}
	if err := ix.check(b); err != nil {
		return nil, err
	}
	ix.private = true
	if err := ix.add(ctx, b, o.Borrow); err != nil {
		return nil, err
	}
	ix.settle()
	ix.private = false
	return ix, nil
}

// SetThreads replaces Options.Threads for later writes. An opened index starts with all cores.
func (ix *Index) SetThreads(threads int) error {
	if err := (Options{Threads: threads}).Validate(); err != nil {
		return err
	}
	ix.writer.Lock()
	defer ix.writer.Unlock()
	ix.publish(func() { ix.opts.Threads, ix.workers = threads, nil })
	return nil
}

// SetProgress replaces Options.Progress for later writes. An opened index starts with none.
func (ix *Index) SetProgress(progress func(done, total int)) {
	ix.writer.Lock()
	defer ix.writer.Unlock()
	ix.publish(func() { ix.opts.Progress = progress })
}

// Close releases the index's memory and its mapped file, if it has one, once running calls have ended. Later
// calls fail with ErrClosed. An index that is not mapped need not be closed.
func (ix *Index) Close() (err error) {
	ix.writer.Lock()
	defer ix.writer.Unlock()
	ix.publish(func() {
		if ix.backing != nil {
			err = ix.backing.Close()
		}
		for _, m := range ix.space.Both() {
			m.Rows, m.Guard = nil, nil
			m.SetCodes(nil)
		}
		ix.graph, ix.seeds, ix.ids, ix.hidden, ix.hiddenCount = graph.New(0, ix.opts.M, true), nil, nil, nil, 0
		ix.nodeOf, ix.backing, ix.closed = lazyNodes{}, nil, true
		ix.workers, ix.centroid, ix.categorised = nil, [2][]float32{}, lazyCategories{}
	})
	return err
}
