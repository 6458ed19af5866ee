package deg

import (
	"context"
	"fmt"
	"sync"

	"github.com/hvq/hvq/internal/objects"
	"github.com/hvq/hvq/internal/space"
	"github.com/hvq/hvq/internal/starts"
)

// Index is a Dynamic Edge Navigation Graph with its objects. It is safe for concurrent use.
type Index struct {
	opts      Options // with defaults filled in; only Threads and Progress ever change, and they are the writer's
	method    method
	store     *objects.Store
	guides    starts.Guides
	searchers sync.Pool

	// One write runs at a time and holds writer throughout. The rest belongs to it.
	writer    sync.Mutex
	unsettled int          // objects added or deleted since the last repair
	ringed    int          // the nodes before it lie on rings with their copies
	centroid  *space.Query // nil until it is needed
	workers   []*worker
}

// New returns an empty index for two vectors, e and s, of the given dimensions. Give it Options.EMax and
// Options.SMax unless the first batch is typical of the data, since otherwise that batch decides them.
func New(dimE, dimS int, o Options) (*Index, error) {
	return newIndex(Batch{E: Vectors{Dim: dimE}, S: Vectors{Dim: dimS}}.pair(), o)
}

// NewNamed returns an empty index for the vectors in Options.Fields. Give each its Max unless the first batch is
// typical of the data, since otherwise that batch decides it.
func NewNamed(o Options) (*Index, error) { return newIndex(nil, o) }

func newIndex(columns []Column, o Options) (*Index, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	schemas, err := o.schemasFor(columns)
	if err != nil {
		return nil, err
	}
	ix, err := withOptions(o, len(schemas))
	if err != nil {
		return nil, err
	}
	ix.store = objects.New(schemas, ix.opts.M)
	ix.store.SetDisk(objects.Disk{Always: o.OnDisk, Dir: o.ScratchDir})
	return ix, nil
}

// withOptions returns an index for this many vectors that still lacks its store. The options are valid.
func withOptions(o Options, vectors int) (*Index, error) {
	switch o = o.withDefaults(vectors); {
	case vectors != 2 && o.Preset == PresetPaper:
		return nil, fmt.Errorf("%w: the preset paper is for two vectors, not %d; use fast", ErrOption, vectors)
	case vectors != 2 && o.Variant == VariantCentroid:
		return nil, fmt.Errorf("%w: the variant centroid is for two vectors, not %d", ErrOption, vectors)
	}
	o.Fields = nil // the store has them
	m := methodOf(o, vectors)
	return &Index{opts: o, method: m, guides: starts.Guides{Shortcuts: m.shortcuts}}, nil
}

// Build returns an index of the batch. It has the batch's vectors, in their order, and any others that
// Options.Fields names. Build stops with ctx's error once ctx is done.
func Build(ctx context.Context, b Batch, o Options) (*Index, error) {
	ix, err := newIndex(b.columnsToBuild(o), o)
	if err != nil {
		return nil, err
	}
	checked, err := ix.check(b)
	if err != nil {
		return nil, err
	}
	checked.Borrow = o.Borrow
	return ix.build(ctx, func() error { return ix.add(ctx, checked) })
}

// build lets fill add the first objects to an index that nobody else knows yet.
func (ix *Index) build(ctx context.Context, fill func() error) (*Index, error) {
	ix.store.SetUnshared(true)
	err := fill()
	if err == nil {
		err = ix.settle(ctx)
	}
	if err != nil {
		_ = ix.Close() // frees its scratch files at once
		return nil, err
	}
	ix.store.SetUnshared(false)
	return ix, nil
}

// SetThreads replaces Options.Threads for later writes. An opened index starts with all cores.
func (ix *Index) SetThreads(threads int) error {
	if err := (Options{Threads: threads}).Validate(); err != nil {
		return err
	}
	ix.writer.Lock()
	defer ix.writer.Unlock()
	ix.opts.Threads, ix.workers = threads, nil
	return nil
}

// SetProgress replaces Options.Progress for later writes. An opened index starts with none.
func (ix *Index) SetProgress(progress func(done, total int)) {
	ix.writer.Lock()
	defer ix.writer.Unlock()
	ix.opts.Progress = progress
}

// Close releases the index's memory and files, once running calls have ended. Later calls fail with ErrClosed. An index
// that is not closed keeps them until it is garbage.
func (ix *Index) Close() error {
	ix.writer.Lock()
	defer ix.writer.Unlock()
	err := ix.store.Close()
	ix.guides.Refresh(ix.store)
	ix.workers, ix.centroid, ix.unsettled, ix.ringed = nil, nil, 0, 0
	return err
}
