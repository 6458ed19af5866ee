package nearby

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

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
	s := objects.New([]space.Schema{{Name: "v", InputDim: dim, Metric: space.Euclidean, Max: 1, Optional: true}}, 4)
	if err := s.Append(objects.Batch{Len: n, Vectors: [][]float32{rows}}); err != nil {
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

func TestASampledObjectLeadsToItself(t *testing.T) {
	for n := 300; n < 6000; n += 1 + n/20 {
		s, trees := randomStore(t, n, 1+n%maxDim), new(Trees)
		m := s.Space().Modalities[0]
		for _, node := range m.Present(s.LiveNodes()) {
			got := trees.Append(nil, s, queryAt(s, node))
			sampled := kernel.Hash(uint64(node))%sampleShare == 0
			if len(got) < maxLeaf/2 || len(got) > maxLeaf || slices.Contains(got, node) != sampled || slices.ContainsFunc(got, m.Absent) {
				t.Fatalf("%d objects: object %d, sampled %t, leads to %v", n, node, sampled, got)
			}
		}
	}
}

func TestAStaleTreeLeadsToNoDeletedObject(t *testing.T) {
	s, trees := randomStore(t, 2000, 2), new(Trees)
	trees.Refresh(s)
	var ids []uint64
	for node := uint32(1000); node < 2000; node++ {
		ids = append(ids, s.ID(node))
	}
	if _, err := s.Delete(ids); err != nil {
		t.Fatal(err)
	}
	for _, step := range []func(){func() {}, s.Compact} {
		step()
		for _, node := range s.Space().Modalities[0].Present(s.LiveNodes()) {
			if got := trees.Append([]uint32{0}, s, queryAt(s, node)); slices.Max(got) >= 1000 {
				t.Fatalf("object %d leads to %v", node, got)
			}
		}
	}
}
