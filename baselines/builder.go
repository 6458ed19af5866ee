package baselines

import (
	"cmp"
	"context"
	"time"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/input"
	"github.com/hvq/hvq/internal/space"
)

// A part is one HNSW of an index, on either engine.
type part interface {
	newWalker() walker
	stats() Stats
}

// A walker searches a part for one goroutine.
type walker interface {
	// walk restarts a beam that is aimed at point, and fills it with the nearest objects that a search of
	// width q.Ef finds: at least the best q.K of them. It adds its work to the beam's count.
	walk(b *graph.Beam, point *space.Query, q Query)
	// widen is walk with a larger q.Ef, for a beam that has logged the last walk.
	widen(b *graph.Beam, point *space.Query, q Query)
}

// A builder makes the parts of one index and sums their cost.
type builder struct {
	opts  Options
	space *space.Space
	cache *cache // nil without a CacheDir
	total Stats

	landmarks space.Landmarks

	parts, finished int
}

// newBuilder checks the input, fills in the paper's settings and compresses the vectors if asked to.
func newBuilder(ctx context.Context, d Data, o Options) (*builder, error) {
	if err := cmp.Or(o.Validate(), ctx.Err()); err != nil {
		return nil, err
	}
	sp, err := d.space()
	if err != nil {
		return nil, err
	}
	o.M, o.EfConstruction = cmp.Or(o.M, input.PaperM), cmp.Or(o.EfConstruction, input.DefaultEfConstruction)
	b := &builder{opts: o, parts: 1, space: sp}
	if o.Codes {
		start := time.Now()
		for _, m := range b.space.Modalities {
			if m.Codes, err = space.Compress(ctx, m, o.Threads); err != nil {
				return nil, err
			}
		}
		if sp.Sketches, err = sp.Sketch(ctx, o.Threads); err != nil {
			return nil, err
		}
		b.landmarks = sp.Landmarks(graph.Range(0, sp.Len()))
		b.total = Stats{BuildTime: time.Since(start), Bytes: b.space.CodeBytes()}
	}
	if o.CacheDir == "" || o.Engine == EngineCoder {
		return b, nil
	}
	b.cache, err = openCache(b.space, o)
	return b, err
}

// graph returns an HNSW under some weights, on the chosen engine.
func (b *builder) graph(ctx context.Context, weights space.Weights) (p part, err error) {
	if b.opts.Engine == EngineCoder {
		p, err = buildCoder(ctx, b.space, weights, b.opts, b.progress)
	} else {
		p, err = b.native(ctx, weights)
	}
	if err != nil {
		return nil, err
	}
	b.add(p.stats())
	return p, nil
}

func (b *builder) native(ctx context.Context, weights space.Weights) (*hnsw, error) {
	h := newHNSW(b.space.Len(), b.opts.M, b.opts.Seed)
	h.landmarks = b.landmarks
	if b.cache != nil && b.cache.load(weights, h) {
		return h, nil
	}
	if err := h.build(ctx, b.space, weights, b.opts, b.progress); err != nil {
		return nil, err
	}
	if b.cache != nil {
		return h, b.cache.store(weights, h)
	}
	return h, nil
}

// add books a finished graph or tree.
func (b *builder) add(s Stats) {
	b.total.BuildTime += s.BuildTime
	b.total.Bytes += s.Bytes
	b.total.AvgDegree += s.AvgDegree
	b.finished++
	b.progress(0)
}

// progress reports that done objects are in the part under way.
func (b *builder) progress(done int) {
	if n := b.space.Len(); b.opts.Progress != nil {
		b.opts.Progress(b.finished*n+done, b.parts*n)
	}
}
