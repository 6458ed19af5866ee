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
func (p *pruner) discountCentral(z kernel.Candidate) {
	for v, direct := range p.candidates.Columns {
		if z.Mask&p.anchors.Within(1<<v) == 0 || p.space.Modalities[v].Dim <= space.FewDimensions {
			continue
		}
		detours := p.detours.Columns[v]
		if !p.winsAllAround(v, direct[z.Place]) {
			continue
		}
		for i, detour := range detours {
			if detour > graph.Beside*direct[z.Place] {
				detours[i] = 2 * detour
			}
		}
	}
}

// winsAllAround reports whether z, at this distance from x in vector v, is nearer than x to nearly all the candidates
// around it. An ordinary neighbour is nearer only to those on its side. A false alarm merely leaves x more edges.
func (p *pruner) winsAllAround(v int, distance float32) bool {
	const (
		// Up to this multiple of the distance lie the objects that see z much as x does.
		around = 1.3
		// Looser counts slow the build of ordinary embeddings by false alarms; stricter ones miss the means of clusters.
		leastWins, winsPerLoss = 12, 10
	)
	var won, lost int
	detours := p.detours.Columns[v]
	for i := len(detours) - 1; i+won+1 >= leastWins && i >= 0 && lost <= 1+won/winsPerLoss; i-- { // backwards, since the farthest tell most
		within := kernel.Bit(detours[i] > graph.Beside*distance) & kernel.Bit(detours[i] < around*distance)
		wins := kernel.Bit(detours[i] < p.contest.Direct(i, v))
		won, lost = won+within&wins, lost+within&^wins
	}
	return won >= leastWins && lost <= won/winsPerLoss
}
