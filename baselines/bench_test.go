package baselines

import (
	"fmt"
	"testing"
)

func BenchmarkRTree(b *testing.B) {
	d := testData(20_000, 1, 2)
	queries, trees := testQueries(d, 0, 0), bothTrees(d)
	for _, k := range []int{10, 100, 1000} {
		for _, name := range []string{"packed", "rtreego"} {
			b.Run(fmt.Sprintf("k=%d/%s", k, name), func(b *testing.B) {
				var rows []uint32
				s := trees[name].newSearcher()
				for i := 0; b.Loop(); i++ {
					rows, _ = s.appendNearest(rows[:0], queries[i%len(queries)].S, k)
				}
			})
		}
	}
}

func bothTrees(d Data) map[string]tree {
	return map[string]tree{"packed": buildRTree(spaceOf(d).Modalities[1]), "rtreego": buildRtreego(spaceOf(d).Modalities[1])}
}
