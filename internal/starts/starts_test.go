package starts

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/objects"
	"github.com/hvq/hvq/internal/space"
)

// randomStore returns n live objects with one vector, of which every fifth is absent.
func randomStore(t *testing.T, n, dim int) *objects.Store {
	t.Helper()
	r, rows := rand.New(rand.NewPCG(uint64(n), uint64(dim))), make([]float32, n*dim)
	for i := range rows {
		if rows[i] = r.Float32(); i/dim%5 == 0 {
			rows[i] = float32(math.NaN())
		}
	}
	return storeOf(t, dim, rows)
}

func storeOf(t *testing.T, dim int, rows []float32) *objects.Store {
	t.Helper()
	n := len(rows) / dim
	s := objects.New([]space.Schema{{Name: "v", InputDim: dim, Metric: space.Euclidean, Max: 1, Optional: true}}, 4)
	in, err := s.Intake(n)
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(in.Add(objects.Batch{Labels: objects.Labels{Len: n}, Vectors: [][]float32{rows}}), in.Commit(4)); err != nil {
		t.Fatal(err)
	}
	for node := range uint32(n) {
		s.Reveal([]uint32{node})
	}
	return s
}

func queryAt(s *objects.Store, node uint32) *space.Query {
	q := &space.Query{Weights: space.Only(0)}
	q.Rows[0] = s.Space().Modalities[0].Row(node)
	return q
}

// offered returns the starts that the only vector of a store offers a query.
func offered(g *Guides, s *objects.Store, q *space.Query) []uint32 {
	var b graph.Beam
	b.K = s.Len()
	b.Aim(s.Space(), q, false)
	b.Start(s.Len(), s.Len())
	new(Entrance).Enter(&b, g, s, q, 10)
	return b.Nodes()
}

func TestASampledObjectLeadsToItself(t *testing.T) {
	for n := 600; n < 6000; n += n / 3 {
		s, g := randomStore(t, n, 1+n%space.FewDimensions), &Guides{Shortcuts: true}
		m := s.Space().Modalities[0]
		for _, node := range m.Present(s.LiveNodes())[:400] {
			got := offered(g, s, queryAt(s, node))
			sampled := kernel.Hash(uint64(node))%sampleShare == 0
			if len(got) < maxLeaf/2 || len(got) > maxLeaf || slices.Contains(got, node) != sampled || slices.ContainsFunc(got, m.Absent) {
				t.Fatalf("%d objects: object %d, sampled %t, leads to %v", n, node, sampled, got)
			}
		}
	}
}

// shapes fill a row of 300 zeros, and say whether their vector needs cells.
var shapes = map[string]struct {
	fill  func(r *rand.Rand, node int, row []float32)
	cells bool
}{
	"categories": {func(_ *rand.Rand, node int, row []float32) { dense(rand.New(rand.NewPCG(uint64(node%200), 0)), row) }, true},
	"one-hot":    {func(r *rand.Rand, _ int, row []float32) { row[r.IntN(len(row))] = 1 }, true},
	"tags":       {func(r *rand.Rand, _ int, row []float32) { row[r.IntN(len(row))], row[r.IntN(len(row))] = 1, 2 }, true},
	"rare": {func(r *rand.Rand, node int, row []float32) {
		for i := range row {
			row[i] = float32(math.NaN())
		}
		if node%50 == 0 {
			dense(r, row)
		}
	}, true},
	"dense":        {func(r *rand.Rand, _ int, row []float32) { dense(r, row) }, false},
	"pairs":        {func(_ *rand.Rand, node int, row []float32) { dense(rand.New(rand.NewPCG(uint64(node/2), 0)), row) }, false},
	"70 % of zero": {func(r *rand.Rand, node int, row []float32) { dense(r, row[:len(row)*kernel.Bit(node%10 >= 7)]) }, false},
	"90 % of zero": {func(r *rand.Rand, node int, row []float32) { dense(r, row[:len(row)*kernel.Bit(node%10 >= 9)]) }, false},
}

func dense(r *rand.Rand, row []float32) {
	for i := range row {
		row[i] = r.Float32()
	}
}

func TestOnlyVectorsWithoutADirectionOfferCellsAndStaleOnesNoDeletedObject(t *testing.T) {
	const n, dim = 3000, 300
	for name, shape := range shapes {
		r, rows := rand.New(rand.NewPCG(1, 1)), make([]float32, n*dim)
		for node := range n {
			shape.fill(r, node, rows[node*dim:][:dim])
		}
		s, g := storeOf(t, dim, rows), new(Guides)
		for node := uint32(0); node < n; node += 150 {
			got := offered(g, s, queryAt(s, node))
			if slices.Contains(got, node) != shape.cells || len(got) > n/10 {
				t.Fatalf("%s: object %d leads to %v", name, node, got)
			}
		}
		var ids []uint64
		for node := uint32(n / 2); node < n; node++ {
			ids = append(ids, s.ID(node))
		}
		if _, err := s.Delete(ids); err != nil {
			t.Fatal(err)
		}
		for _, step := range []func(){func() {}, s.Compact} {
			step()
			if got := offered(g, s, queryAt(s, 0)); slices.ContainsFunc(got, func(node uint32) bool { return node >= n/2 }) {
				t.Fatalf("%s: a stale cell leads to %v", name, got)
			}
		}
	}
}
