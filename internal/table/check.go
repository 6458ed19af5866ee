package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/hvq/hvq/internal/indexfile"
	"github.com/hvq/hvq/internal/space"
)

// Check returns the first broken invariant of the table as ErrDamaged. It is for the writer, and reads all of a mapped
// file.
func (t *Table) Check() error {
	var fault error
	for _, col := range t.columns() {
		fault = cmp.Or(fault, col.Check(t.Len()))
	}
	if t.file != nil {
		if err := t.file.VerifyAll(); err != nil {
			return t.file.named(err)
		}
	}
	for _, check := range []func() error{t.checkSeeds, t.checkNames, t.checkEdges} {
		if fault == nil {
			fault = check()
		}
	}
	if fault != nil {
		return indexfile.Damaged(fault.Error())
	}
	return nil
}

func checkLength(row []float32, _ int) error {
	if !(row[0] >= 0 && row[0] <= space.MaxNormaliser) {
		return errors.New("a vector has an invalid length")
	}
	return nil
}

func (c *content) checkSeeds() error {
	stray := func(seed uint32) bool { return int(seed) >= c.Len() || c.Vacant(seed) }
	if len(c.seeds) == 0 && c.live.Count > 0 || slices.ContainsFunc(c.seeds, stray) {
		return fmt.Errorf("the seeds are not among the %d objects", c.live.Count)
	}
	return nil
}

// checkNames holds that each id and each key leads to its own live node.
func (c *content) checkNames() error {
	live := c.NodesWhere(func(node uint32) bool { return c.died[node] == alive })
	if len(live) != c.live.Count || !slices.Equal(live, c.live.AppendTo(nil)) {
		return fmt.Errorf("%d objects are counted as %d", len(live), c.live.Count)
	}
	for _, node := range live {
		id := c.ids[node]
		if found, ok := c.Node(id); !ok || found != node {
			return fmt.Errorf("id %d does not lead to its object", id)
		}
		if found, ok := c.IDOf(c.Key(node)); c.keys != nil && (!ok || found != id) {
			return fmt.Errorf("the key %q does not lead to its object", c.Key(node))
		}
	}
	return nil
}

func (c *content) checkEdges() error {
	for _, node := range c.NodesWhere(func(node uint32) bool { return !c.Vacant(node) }) {
		targets := c.graph.Targets(node)
		for i, to := range targets {
			switch mask := c.graph.Mask(node, i); {
			case to == node || slices.Contains(targets[:i], to):
				return fmt.Errorf("object %d links to itself, or twice to object %d", c.ids[node], c.ids[to])
			case c.Vacant(to):
				return fmt.Errorf("object %d links to a node without an object", c.ids[node])
			case mask == 0 || mask&^c.anchors.All != 0:
				return fmt.Errorf("the edge from object %d to object %d has the impossible mask %#x", c.ids[node], c.ids[to], mask)
			}
		}
	}
	return nil
}
