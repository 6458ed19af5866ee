package deg

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hvq/hvq/internal/arith"
	"github.com/hvq/hvq/internal/space"
)

func dominates(a, b space.Point) bool { return a.E <= b.E && a.S <= b.S && (a.E < b.E || a.S < b.S) }

// peel returns the Pareto layers by their definition.
func peel(points []space.Point) (layers [][]space.Point) {
	for len(points) > 0 {
		var layer, rest []space.Point
		for _, p := range points {
			if slices.ContainsFunc(points, func(q space.Point) bool { return dominates(q, p) }) {
				rest = append(rest, p)
			} else {
				layer = append(layer, p)
			}
		}
		slices.SortFunc(layer, func(a, b space.Point) int { return 1 - 2*arith.Bit(before(a, b)) })
		layers, points = append(layers, layer), rest
	}
	return layers
}

func TestParetoLayersMatchTheDefinition(t *testing.T) {
	for seed := range uint64(500) {
		rng := rand.New(rand.NewPCG(seed, 2))
		levels := []int{1, 3, 10, 1000}[seed%4] // few levels make ties
		points := make([]space.Point, 1+rng.IntN(90))
		for i := range points {
			points[i] = space.Point{ID: uint32(i), E: float32(rng.IntN(levels)), S: float32(rng.IntN(levels))}
		}
		size := 1 + rng.IntN(100)
		ties := map[[2]float32]int{}
		few := slices.DeleteFunc(slices.Clone(points), func(p space.Point) bool {
			ties[[2]float32{p.E, p.S}]++
			return ties[[2]float32{p.E, p.S}] > max(1, size/8)
		})
		var want []candidate
		for i, layer := range peel(few) {
			if len(want) >= size {
				break
			}
			for _, p := range layer {
				want = append(want, candidate{Point: p, layer: int32(i)})
			}
		}
		want = want[:min(len(want), 2*size)]

		// The pool takes its points in two parts, as it does in GPS.
		var f frontiers
		cut := rng.IntN(len(points))
		f.add(points[:cut], 1000)
		f.add(points[cut:], size)
		if got := f.byLayer(); !slices.Equal(got, want) {
			t.Fatalf("seed %d, size %d:\n got %v\nwant %v", seed, size, got, want)
		}
	}
}
