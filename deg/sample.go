package deg

import (
	"github.com/hvq/hvq/internal/scale"
	"github.com/hvq/hvq/internal/space"
)

// vectorSample holds one vector of some of the objects.
type vectorSample struct {
	name       string
	rows       Vectors
	objects    int // in the index
	normaliser float64
	cosine     bool
}

// sampleVectors copies e and s of the same objects, at most count of them, drawn evenly from the index.
func (ix *Index) sampleVectors(count int) ([]vectorSample, error) {
	ix.mu.RLock()
	defer ix.mu.RUnlock()
	if ix.closed {
		return nil, ErrClosed
	}
	var nodes []uint32
	for _, drawn := range scale.Draw(len(ix.ids), count) {
		if ix.live(uint32(drawn)) {
			nodes = append(nodes, uint32(drawn))
		}
	}
	if len(nodes) < min(count/2, ix.liveCount()) { // a large write has hidden most nodes
		live := ix.liveNodes()
		nodes = nodes[:0]
		for _, drawn := range scale.Draw(len(live), count) {
			nodes = append(nodes, live[drawn])
		}
	}
	samples := []vectorSample{{name: "e", cosine: ix.opts.CosineE}, {name: "s", cosine: ix.opts.CosineS}}
	for i, m := range ix.space.Both() {
		samples[i].rows, samples[i].objects, samples[i].normaliser = copyRows(m, nodes), ix.liveCount(), m.Max
	}
	if ix.backing != nil {
		return samples, ix.backing.Err()
	}
	return samples, nil
}

func copyRows(m *space.Modality, nodes []uint32) Vectors {
	if m.Guard != nil {
		m.Guard(nodes)
	}
	v := Vectors{Dim: m.Dim, Data: make([]float32, 0, len(nodes)*m.Dim)}
	for _, node := range nodes {
		v.Data = append(v.Data, m.Row(node)...)
	}
	return v
}
