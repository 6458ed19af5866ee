package graph

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hvq/hvq/internal/space"
)

func TestPoolKeepsTheNearestAcceptedAndTheRejectedAmongThem(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 1))
		width := 1 + rng.IntN(12)
		var p pool
		p.reset(width, width)
		var want []entry
		for node, rank := range rng.Perm(rng.IntN(80)) {
			e := newEntry(uint32(node), float32(rank)) | rejected*entry(rng.IntN(2))
			if want = append(want, e); e.distance() < p.bound {
				p.insert(e)
			}
		}
		slices.Sort(want)
		for i, accepted := 0, 0; i < len(want); i++ {
			if accepted += space.Bit(want[i]&rejected == 0); accepted == width {
				want = want[:i+1]
			}
		}
		if !slices.Equal(p.entries, want) {
			t.Fatalf("seed %d: got %x, want %x", seed, p.entries, want)
		}
	}
}

func TestPoolKeepsOnlyTheLowestOfManyTies(t *testing.T) {
	var p pool
	p.reset(10, 3)
	for _, node := range rand.New(rand.NewPCG(1, 2)).Perm(50) {
		p.insert(newEntry(uint32(node), 1))
	}
	p.insert(newEntry(99, 2))
	if want := []entry{newEntry(0, 1), newEntry(1, 1), newEntry(2, 1), newEntry(99, 2)}; !slices.Equal(p.entries, want) {
		t.Errorf("got %x, want %x", p.entries, want)
	}
}

func TestVisitedAgreesWithAMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	var v Visited
	for round := range 50 {
		n, seen := 1+rng.IntN(20*round+1), map[uint32]bool{}
		v.Reset(n)
		for range 10 {
			var nodes, want []uint32
			for range rng.IntN(30) {
				node := uint32(rng.IntN(n))
				if nodes = append(nodes, node); !seen[node] {
					seen[node], want = true, append(want, node)
				}
			}
			if got := v.Add(nodes); !slices.Equal(got, want) {
				t.Fatalf("added %v of %v, want %v", got, nodes, want)
			}
		}
	}
}

// line returns n objects at 0, 1, 2, … with edges to the next one at bit 0 and to the one before at bit 1.
func line(n int) (*space.Space, *Graph) {
	rows, g := make([]float32, n), New(n, 2, true)
	for i := range uint32(n) {
		rows[i] = float32(i)
		g.Set(i, []Edge{{To: min(i+1, uint32(n-1)), Mask: 1}, {To: max(i, 1) - 1, Mask: 2}})
	}
	m := space.Modality{Dim: 1, Rows: rows, Max: 1}
	return &space.Space{E: m, S: m}, g
}

func TestWalkFollowsOnlyActiveEdges(t *testing.T) {
	sp, g := line(100)
	for active, want := range map[uint32][]uint32{1: {80, 81, 79}, 2: {50, 49, 48}, 3: {80, 81, 79}} {
		var b Beam
		b.Aim(sp, []float32{80.2}, []float32{80.2}, 0.5, false)
		b.Start(100, 3)
		b.Enter([]uint32{50})
		b.Walk(g, active)
		if got := b.Nodes(); !slices.Equal(got, want) {
			t.Errorf("mask %d: found %v, want %v", active, got, want)
		}
	}
}

func TestWalkPassesThroughRejectedNodesWithinItsBudget(t *testing.T) {
	sp, g := line(100)
	b := Beam{Accept: func(node uint32) bool { return node%40 == 39 }}
	walk := func(budget int) bool {
		b.Scored = 0
		b.Aim(sp, []float32{0}, []float32{0}, 0.5, false)
		b.Start(100, 2)
		b.Enter([]uint32{0})
		return b.WalkWithin(g, Always, budget)
	}
	if !walk(100) || !slices.Equal(b.Nodes(), []uint32{39, 79}) {
		t.Errorf("found %v", b.Nodes())
	}
	if walk(20) || b.Scored > 22 {
		t.Errorf("scored %d objects on a budget of 20", b.Scored)
	}
}

func TestResultsOnCodesAreTheExactNearest(t *testing.T) {
	const n, dim, k = 1500, 128, 10
	rng := rand.New(rand.NewPCG(5, 6))
	rows := make([]float32, (n+20)*dim)
	for i := range rows {
		rows[i] = float32(rng.NormFloat64())
	}
	m := space.Modality{Dim: dim, Rows: rows[:n*dim], Max: 20}
	if m.Codes = space.Compress(&m, 1); m.Codes == nil {
		t.Fatal("the rows were not compressed")
	}
	sp := &space.Space{E: m, S: m}
	for q := range slices.Chunk(rows[n*dim:], dim) {
		exact := make([]float64, n)
		for i, x := range m.Rows {
			exact[i/dim] += math.Pow(float64(x-q[i%dim]), 2)
		}
		want := Range(0, n)
		slices.SortFunc(want, func(a, b uint32) int { return cmp.Compare(exact[a], exact[b]) })

		var b Beam
		b.Aim(sp, q, q, 0.3, true)
		b.Start(n, 400)
		b.Scan(Range(0, n))
		for rank, r := range b.Results(k) {
			if r.ID != want[rank] || math.Abs(float64(r.Distance)-math.Sqrt(exact[r.ID])/m.Max) > 1e-5 {
				t.Fatalf("rank %d is %+v, want %d", rank, r, want[rank])
			}
		}
	}
}

func TestBatchesCoverAllNodesAndStaySmall(t *testing.T) {
	nodes := Shuffled(7, 100_000, 1)
	var all []uint32
	for batch := range Batches(nodes) {
		if len(batch) > min(MaxBatch, max(1, len(all)/64)) {
			t.Fatalf("a batch of %d after %d nodes", len(batch), len(all))
		}
		all = append(all, batch...)
	}
	if slices.IsSorted(all) || !slices.Equal(slices.Sorted(slices.Values(all)), Range(7, 100_000)) {
		t.Error("the batches are no shuffle of the nodes")
	}
}
