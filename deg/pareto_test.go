package deg

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/space"
)

func dominates(a, b point) bool { return a.e <= b.e && a.s <= b.s && (a.e < b.e || a.s < b.s) }

// peel returns the Pareto layers by their definition.
func peel(points []point) (layers [][]point) {
	for len(points) > 0 {
		var layer, rest []point
		for _, p := range points {
			if slices.ContainsFunc(points, func(q point) bool { return dominates(q, p) }) {
				rest = append(rest, p)
			} else {
				layer = append(layer, p)
			}
		}
		slices.SortFunc(layer, func(a, b point) int { return 1 - 2*kernel.Bit(before(a, b)) })
		layers, points = append(layers, layer), rest
	}
	return layers
}

func tableOf(points ...point) *space.Table {
	t := new(space.Table)
	t.Reset(2)
	for _, p := range points {
		t.Append(p.id, p.e, p.s)
	}
	return t
}

func TestParetoLayersMatchTheDefinition(t *testing.T) {
	for seed := range uint64(500) {
		rng := rand.New(rand.NewPCG(seed, 2))
		levels := []int{1, 3, 10, 1000}[seed%4] // few levels make ties
		points := make([]point, 1+rng.IntN(90))
		for i := range points {
			points[i] = point{id: uint32(i), e: float32(rng.IntN(levels)), s: float32(rng.IntN(levels))}
		}
		size := 1 + rng.IntN(100)
		ties := map[[2]float32]int{}
		few := slices.DeleteFunc(slices.Clone(points), func(p point) bool {
			ties[[2]float32{p.e, p.s}]++
			return ties[[2]float32{p.e, p.s}] > max(1, size/8)
		})
		var want []point
		for _, layer := range peel(few) {
			if len(want) >= size {
				break
			}
			if room := 2*size - len(want); len(layer) > room {
				layer = slices.Delete(layer, room/2, room/2+len(layer)-room)
			}
			want = append(want, layer...)
		}

		// The pool takes its points in two parts, as it does in GPS.
		var l paretoLayers
		cut := rng.IntN(len(points))
		l.add(tableOf(points[:cut]...), 1000)
		l.add(tableOf(points[cut:]...), size)
		var ordered space.Table
		l.writeTo(&ordered, alongLayer)
		if got := appendPoints(nil, &ordered, 1); !slices.Equal(got, want) {
			t.Fatalf("seed %d, size %d:\n got %v\nwant %v", seed, size, got, want)
		}
	}
}

func TestSwappingTheVectorsMirrorsThePapersGraph(t *testing.T) {
	const n = 800
	rng := rand.New(rand.NewPCG(1, 2))
	e, s := randomVectors(rng, n, 16), randomVectors(rng, n, 10)
	o := Options{Preset: PresetPaper, M: 14, EfConstruction: 40} // most rows are cut at M
	straight, swapped := mustBuild(t, Batch{E: e, S: s}, o).store.Graph(), mustBuild(t, Batch{E: s, S: e}, o).store.Graph()
	mirrored := 0
	for node := range uint32(n) {
		edges := swapped.AppendEdges(nil, node)
		for i := range edges {
			edges[i].Mask = uint64(bits.Reverse32(uint32(edges[i].Mask)))
		}
		mirrored += kernel.Bit(slices.Equal(straight.AppendEdges(nil, node), edges))
	}
	// The repair of unreached objects goes through the weights in one direction.
	if t.Logf("%d of %d objects have mirrored edges", mirrored, n); mirrored < n*95/100 {
		t.Fail()
	}
}
