package deg

// How the fast preset prunes beside a hub. It offers the shortest detour to nearly every object, and would prune all their
// edges. But it keeps only M itself, so those detours do not exist. The mean of one cluster does that too, so the pruning
// goes by the detours at hand, and not by the marks.

import (
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/space"
)

// discountHub doubles the measured detours through z, in each vector where z is a hub. Such a z is active
// under that vector alone, unless another hub has pruned it there.
func (p *pruner) discountHub(z kernel.Candidate) {
	for v, direct := range p.candidates.Columns {
		if z.Mask&p.anchors.Within(1<<v) == 0 || p.space.Modalities[v].Dim <= space.FewDimensions {
			continue
		}
		if p.winsAllAround(v, direct[z.Place]) {
			for i := range p.detours.Columns[v] {
				p.detours.Columns[v][i] *= 2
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
		within := kernel.Bit(detours[i] < around*distance)
		wins := kernel.Bit(detours[i] < p.pruning.Direct(i, v))
		won, lost = won+within&wins, lost+within&^wins
	}
	return won >= leastWins && lost <= won/winsPerLoss
}
