package graph

// Central rows are zero vectors among unit vectors, short vectors, or means that stand in for missing rows. In many
// dimensions they are nearer to nearly every object than its true neighbours are. Many of them form a crowd that fills
// every beam, and lies in no direction. A walk finds its way only while it keeps clear of them.

import (
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/space"
)

const (
	// Beside is the distance from a row z, as a share of d(x, z), within which lie z's own neighbours rather than x's.
	Beside = 0.8
	// central is the share of the usual distance between rows under which a row is central. The centre of a sphere has
	// 0.71, and a row on it 1.
	central = 0.82
	// crowdSample is how many nodes show whether a beam is crowded, or a row is central.
	crowdSample = 8
)

// A Crowd is the rows of one vector within some distance of a central one. Its radius is 0 if there is none.
type Crowd struct {
	Centre uint32
	Radius float32
}

// Crowds finds crowds and screens them out, at most one in each vector. It serves one goroutine.
type Crowds struct {
	radius space.Parts
	centre [space.MaxModalities]space.Probe

	probe         space.Probe
	nodes, places []uint32
	distances     []float32
}

// Find returns the crowd that holds most of the nodes which a search from the row x has found, if there is one. The
// seeds serve as a random sample.
func (c *Crowds) Find(m *space.Modality, x uint32, found, seeds []uint32) Crowd {
	if min(len(found), len(seeds)) < crowdSample+2 || m.Dim <= space.FewDimensions {
		return Crowd{}
	}
	var sample [crowdSample]uint32
	for i := range sample {
		sample[i] = found[(2*i+1)*len(found)/(2*crowdSample)]
	}
	z := sample[crowdSample/2]
	if m.Absent(z) {
		return Crowd{}
	}
	c.probe.AimAtRow(m, z)
	radius := Beside * c.measure(x)[0]
	c.places = kernel.Below(c.places, c.measure(sample[:]...), radius)
	if len(c.places) < crowdSample*3/4 {
		return Crowd{}
	}
	// A central row is nearer to most seeds than the farther of two other seeds is, even if many seeds are central too.
	nearer := 0
	for i, seed := range seeds[:crowdSample] {
		c.probe.AimAtRow(m, seed)
		d := c.measure(z, seeds[i+1], seeds[i+2])
		nearer += kernel.Bit(d[0] < central*max(d[1], d[2]))
	}
	if 2*nearer <= crowdSample {
		return Crowd{}
	}
	return Crowd{z, radius}
}

func (c *Crowds) measure(nodes ...uint32) []float32 {
	c.nodes, c.distances = append(c.nodes[:0], nodes...), kernel.Resize(c.distances, len(nodes))
	c.probe.Score(c.nodes, c.distances)
	return c.distances
}

// Reset forgets all crowds.
func (c *Crowds) Reset() { c.radius = space.Parts{} }

// Any reports whether some crowd is being avoided.
func (c *Crowds) Any() bool { return c.radius != space.Parts{} }

// Avoid makes Outside leave out a crowd, if there is one.
func (c *Crowds) Avoid(sp *space.Space, modality int, crowd Crowd) {
	if crowd.Radius > 0 {
		c.radius[modality] = crowd.Radius
		c.centre[modality].AimAtRow(sp.Modalities[modality], crowd.Centre)
	}
}

// Outside implements Screen.
func (c *Crowds) Outside(nodes []uint32) []uint32 {
	c.distances = kernel.Resize(c.distances, len(nodes))
	for v, radius := range c.radius {
		if radius == 0 || len(nodes) == 0 {
			continue
		}
		c.centre[v].Score(nodes, c.distances)
		kept := 0
		for i, node := range nodes {
			nodes[kept] = node
			kept += kernel.Bit(c.distances[i] >= radius)
		}
		nodes = nodes[:kept]
	}
	return nodes
}
