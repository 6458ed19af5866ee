package baselines

import (
	"fmt"
	"testing"

	"github.com/dhconnelly/rtreego"
)

type rtreegoPoint rtreego.Point

func (p rtreegoPoint) Bounds() rtreego.Rect { return rtreego.Point(p).ToRect(0) }

// BenchmarkRTree compares Merging's tree with rtreego at the narrow nodes that it searches fastest.
func BenchmarkRTree(b *testing.B) {
	d := testData(20_000, 1, 2)
	point := func(v []float32) rtreego.Point { return rtreego.Point{float64(v[0]), float64(v[1])} }
	var objects []rtreego.Spatial
	for i := range d.S.Len() {
		objects = append(objects, rtreegoPoint(point(d.S.Row(i))))
	}
	ours, theirs := buildRTree(&spaceOf(d).S).newSearcher(), rtreego.NewTree(2, 4, 8, objects...)
	queries := testQueries(d, 0, 0)
	for _, k := range []int{10, 100, 1000} {
		b.Run(fmt.Sprintf("k=%d/packed", k), func(b *testing.B) {
			var rows []uint32
			for i := 0; b.Loop(); i++ {
				rows, _ = ours.appendNearest(rows[:0], queries[i%len(queries)].S, k)
			}
		})
		b.Run(fmt.Sprintf("k=%d/rtreego", k), func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				theirs.NearestNeighbors(k, point(queries[i%len(queries)].S))
			}
		})
	}
}
