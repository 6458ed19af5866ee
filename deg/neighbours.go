package deg

import (
	"fmt"
	"slices"
)

// NeighbourDistance returns a typical distance between near objects in one vector, "e" or "s", in that
// vector's own units. It is the median, over a sample of the objects, of the distance to the nearest object
// that differs in that vector. An object with very many copies counts as 0, and so does one that is alone.
//
// Divided by the normaliser, it shows how much the vector weighs among near objects. It costs 101 searches.
func (ix *Index) NeighbourDistance(vector string) (float64, error) {
	const sampleSize, width = 101, 32
	samples, err := ix.sampleVectors(sampleSize)
	if err != nil {
		return 0, err
	}
	at := slices.IndexFunc(samples, func(s vectorSample) bool { return s.name == vector })
	if at < 0 {
		return 0, fmt.Errorf("%w: vector %q; use e or s", ErrOption, vector)
	}
	e, s, normaliser := samples[0].rows, samples[1].rows, samples[at].normaliser
	if e.Len() == 0 || normaliser == 0 {
		return 0, nil
	}
	searcher, nearest := ix.NewSearcher(), make([]float32, e.Len())
	for i := range nearest {
		hits, err := searcher.Search(Query{E: e.Row(i), S: s.Row(i), Alpha: float64(1 - at), K: width, Ef: width})
		if err != nil {
			return 0, err
		}
		// Scaling a stored row to unit length again may move it by a rounding error.
		var same float32
		if samples[at].cosine {
			same = float32(4e-7 / normaliser)
		}
		if other := slices.IndexFunc(hits, func(h Hit) bool { return h.Distance > same }); other >= 0 {
			nearest[i] = hits[other].Distance
		}
	}
	slices.Sort(nearest)
	return float64(nearest[len(nearest)/2]) * normaliser, nil
}
