package deg

// How the fast preset prunes beside a central row, such as a zero vector among unit vectors. It offers the shortest
// detour to nearly every object, and would prune all their edges. But it keeps only M itself, so those detours do not exist.

import (
	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/space"
)

// discountCentral doubles the measured detours that lead away from z, in each vector where z is central. Such a z is active
// under that vector alone, unless another central row has pruned it there.
func (p *pruner) discountCentral(z uint32, active uint64, ys []uint32) {
	for v, direct := range p.candidates.Columns {
		if active&p.anchors.Within(1<<v) == 0 || p.space.Modalities[v].Dim <= space.FewDimensions {
			continue
		}
		detours := p.detours.Columns[v][:len(ys)]
		if !winsAllAround(direct[z], detours, direct, ys) {
			continue
		}
		for i, detour := range detours {
			if detour > graph.Beside*direct[z] {
				detours[i] = 2 * detour
			}
		}
	}
}

// winsAllAround reports whether z, at this distance from x, is nearer than x to nearly all the candidates around it. An
// ordinary neighbour is nearer only to those on its side. A false alarm merely leaves x more edges.
func winsAllAround(distance float32, detours, direct []float32, ys []uint32) bool {
	const (
		// Up to this multiple of the distance lie the objects that see z much as x does.
		around = 1.3
		// Looser counts slow the build of ordinary embeddings by false alarms; stricter ones miss the means of clusters.
		leastWins, winsPerLoss = 12, 10
	)
	var won, lost int
	for i := len(ys) - 1; i+won+1 >= leastWins && i >= 0 && lost <= 1+won/winsPerLoss; i-- { // backwards, since the farthest tell most
		within := kernel.Bit(detours[i] > graph.Beside*distance) & kernel.Bit(detours[i] < around*distance)
		wins := kernel.Bit(detours[i] < direct[ys[i]])
		won, lost = won+within&wins, lost+within&^wins
	}
	return won >= leastWins && lost <= won/winsPerLoss
}
