//go:build !windows

package baselines

import (
	"context"
	"math"
	"math/bits"
	"math/rand"
	"reflect"
	"slices"
	"time"

	coder "github.com/coder/hnsw"

	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/space"
)

const hasCoder = true

// coderGraph is an HNSW of github.com/coder/hnsw.
//
// The library knows one vector per object. It is given a handle instead, one value whose bits are the
// row, which the distance function looks up; so the vectors are not copied. The library's link repair
// names the cosine distance, but stops before a list overflows and so never applies it to a handle.
type coderGraph struct {
	graph *coder.Graph[uint32]
	space *space.Space
	cost  Stats
}

// queryHandle stands for the query. The distance function of a search knows what that is.
var queryHandle = []float32{math.Float32frombits(deg.MaxObjects)}

func rowOfHandle(handle []float32) uint32 { return math.Float32bits(handle[0]) }

// buildCoder inserts on one goroutine, because the library has no locks.
func buildCoder(ctx context.Context, sp *space.Space, weights space.Weights, o Options, progress func(done int)) (part, error) {
	start := time.Now()
	g := coder.NewGraph[uint32]()
	g.M, g.EfSearch, g.Rng = o.M, o.EfConstruction, rand.New(rand.NewSource(int64(o.Seed)))
	g.Distance = func(a, b []float32) float32 {
		return hybrid(sp, &weights, rowOfHandle(a), func(modality int) []float32 { return sp.Modalities[modality].Row(rowOfHandle(b)) })
	}
	handles, done := make([]float32, sp.Len()), 0
	for batch := range slices.Chunk(graph.Shuffled(0, sp.Len(), o.Seed), 64) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for _, node := range batch {
			handles[node] = math.Float32frombits(node)
			g.Add(coder.MakeNode(node, handles[node:node+1]))
		}
		done += len(batch)
		progress(done)
	}
	elapsed := time.Since(start)
	cost := coderSize(g)
	cost.BuildTime = elapsed
	return &coderGraph{graph: g, space: sp, cost: cost}, nil
}

// hybrid returns the distance from a row to some vectors. It does not read a modality without weight.
func hybrid(sp *space.Space, weights *space.Weights, row uint32, vector func(modality int) []float32) (sum float32) {
	for i, m := range sp.Modalities {
		if weights[i] > 0 {
			sum += weights[i] * m.Distance(vector(i), row)
		}
	}
	return sum
}

// coderSize counts the edges, which the library shows only to reflection, and reckons the memory of
// its nodes and of their maps, which are made for M entries.
func coderSize(g *coder.Graph[uint32]) Stats {
	var nodes, edges int
	for _, layer := range reflect.ValueOf(g).Elem().FieldByName("layers").Seq2() {
		for _, node := range layer.Elem().FieldByName("nodes").Seq2() {
			nodes++
			edges += node.Elem().FieldByName("neighbors").Len()
		}
	}
	const nodeBytes, slotBytes = 160, 17
	slots := 1 << bits.Len(uint(g.M*8/7))
	return Stats{Bytes: int64(nodes) * int64(nodeBytes+slots*slotBytes), AvgDegree: float64(edges) / float64(g.Len())}
}

func (c *coderGraph) stats() Stats { return c.cost }

func (c *coderGraph) newWalker() walker {
	w := &coderWalker{view: *c.graph, space: c.space, buildWidth: c.graph.EfSearch}
	w.view.Distance = w.measure
	return w
}

type coderWalker struct {
	// view shares the layers, which a search only reads, and has its own Distance and EfSearch.
	view       coder.Graph[uint32]
	space      *space.Space
	buildWidth int

	point   *space.Query
	weights space.Weights
	seen    []uint64 // distance and row of each scored object, packed so that they sort as integers
	rows    []uint32
}

func (w *coderWalker) measure(handle, _ []float32) float32 {
	row := rowOfHandle(handle)
	d := hybrid(w.space, &w.weights, row, func(modality int) []float32 { return w.point.Rows[modality] })
	w.seen = append(w.seen, uint64(math.Float32bits(d))<<32|uint64(row))
	return d
}

// walk asks for q.Ef results, since only their number makes the library search further. Its heaps can
// evict a near object in place of the farthest, so the answer is taken from all that it scored.
func (w *coderWalker) walk(b *graph.Beam, point *space.Query, q Query) {
	w.point, w.weights, w.seen = point, point.Weights, w.seen[:0]
	w.view.EfSearch = min(max(q.Ef, w.buildWidth), w.space.Len())
	w.view.Search(queryHandle, q.Ef)
	scored := b.Scored + len(w.seen)

	slices.Sort(w.seen)
	distinct := slices.Compact(w.seen)
	w.rows = w.rows[:0]
	for _, packed := range distinct[:min(q.K, len(distinct))] {
		w.rows = append(w.rows, uint32(packed))
	}
	b.Start(w.space.Len(), q.K)
	b.Scan(w.rows)
	b.Scored = scored // handing the answer over is not the library's work
}

// widen starts again, since the library cannot take a search up.
func (w *coderWalker) widen(b *graph.Beam, point *space.Query, q Query) { w.walk(b, point, q) }
