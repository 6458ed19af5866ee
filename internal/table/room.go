package table

// How much memory a write needs, and whether the exact rows go to memory or to a scratch file. All else is always in memory.

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/hvq/hvq/internal/column"
	"github.com/hvq/hvq/internal/exact"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/memory"
	"github.com/hvq/hvq/internal/space"
)

// Disk says when and where rows are kept in a scratch file.
type Disk struct {
	Always bool   // and not only when memory is short
	Dir    string // or "" for the system's
}

// SetDisk applies to later writes.
func (t *Table) SetDisk(d Disk) { t.disk = d }

// OnDisk reports whether some exact rows are in a file.
func (c *content) OnDisk() bool {
	return slices.ContainsFunc(c.vectors, func(v *column.Vectors) bool { return v.Rows.OnDisk() })
}

// A Footprint estimates the bytes of some objects without keys.
type Footprint struct {
	Rows int64 // the exact rows that can be on disk
	Rest int64 // graph, codes and all else, while they are added
}

// FootprintOf returns that of a new table.
func FootprintOf(schemas []space.Schema, m, objects int) (f Footprint) {
	t := New(schemas, m)
	for _, v := range t.vectors {
		f.Rows += v.Movable(&v.Rows, objects)
	}
	f.Rest = t.need(objects)
	return f
}

// InMemory reports whether a write would keep the rows in memory.
func (f Footprint) InMemory() bool { return memory.Ample(memory.WithRoom(f.Rows) + f.Rest) }

// capacityFor returns the room for edges that each node has while the table grows to n. Reverse edges pile up in spare
// room, so that a node is pruned once for many of them. The room takes a copy of the graph, which only a large write pays for.
func (c *content) capacityFor(n int) int {
	if n-c.Len() >= n/8 {
		return c.m + c.m/2
	}
	return c.m
}

// need estimates the further memory that the table takes on the way to n nodes, but for the rows that can go to disk.
func (c *content) need(n int) (bytes int64) {
	const codeBytes = 128 // what embeddings usually get
	for _, col := range c.columns() {
		bytes += col.Need(n)
	}
	each := c.workBytes() + lookupBytes + 4*(c.capacityFor(n)-c.m)*(1+c.graph.MaskWords)
	if c.keys != nil {
		each += lookupBytes + 3*column.KeyBytes // the write lists them, and sorts a copy
	}
	for _, v := range c.vectors {
		if c.encoded == nil && !v.Small() {
			each += min(codeBytes, v.Rows.RowBytes()/4) + kernel.SketchBytes/len(c.vectors)
		}
	}
	return bytes + memory.WithRoom(int64(n-c.Len())*int64(each))
}

// workBytes is about what a pass over the table holds for each node: lists of nodes, sets of copies, and the state of a search.
func (c *content) workBytes() int { return 32 + 8*len(c.vectors) + c.m/8 }

// CheckWork fails unless the repairs have the memory for such a pass.
func (c *content) CheckWork() error {
	return memory.Check(fmt.Sprintf("the repairs of %d objects", c.live.Count), int64(c.Len())*int64(c.workBytes()))
}

// checkRoom is the one place that asks whether n nodes will fit.
func (c *content) checkRoom(n int) error {
	const scratch = 8 << 20 // for the gaps in the heap
	bytes := c.need(n)
	return memory.Check(fmt.Sprintf("the graph and codes of %d objects", n), bytes+min(bytes, scratch))
}

// room returns the room for n nodes, for which so many bytes of rows need a place.
func (t *Table) room(n int, movable int64) (column.Room, error) {
	r := column.Room{Rows: n, Publish: t.Publish}
	if movable == 0 || !t.disk.Always && (Footprint{movable, t.need(n)}).InMemory() {
		return r, nil
	}
	r.Dir = cmp.Or(t.disk.Dir, exact.TempDir())
	return r, memory.CheckDisk(fmt.Sprintf("the vectors of %d objects", n), r.Dir, movable)
}

// reserve makes some columns writable, and gives them and the lookups room for n nodes.
func (t *Table) reserve(columns []column.Column, n int) error {
	var movable int64
	for _, col := range columns {
		if v, ok := col.(*column.Vectors); ok {
			movable += v.Movable(&v.Rows, n)
		}
	}
	r, err := t.room(n, movable)
	for i := 0; err == nil && i < len(columns); i++ {
		err = columns[i].Reserve(r)
	}
	if err != nil || t.byID.fits(n) {
		return err
	}
	if err := memory.Check("the lookups of ids and keys", int64(n)*lookupBytes<<kernel.Bit(t.keys != nil)); err != nil {
		return err
	}
	byID, byKey := t.byID.resized(t.ids, n), lookup[string](nil)
	if t.keys != nil {
		byKey = t.byKey.resized(t.keys.Values, n)
	}
	t.Publish(func() { t.byID, t.byKey = byID, byKey })
	return nil
}

// ReserveEdges makes the edges writable.
func (t *Table) ReserveEdges() error { return t.reserve([]column.Column{t.edges}, t.Len()) }

// GrowAhead lets a write of so many objects pay its share of moving the columns that are nearly full.
func (t *Table) GrowAhead(objects int) {
	for _, col := range t.columns() {
		col.GrowAhead(objects*2*column.Ahead, t.Publish)
	}
}

// setLen sets the number of nodes, within the columns' room. It belongs within Publish.
func (c *content) setLen(n int) {
	for _, col := range c.columns() {
		col.SetLen(n)
	}
}

// setCapacity moves the graph to one with room for n nodes of so many edges.
func (t *Table) setCapacity(n, capacity int) error {
	if capacity == t.graph.Cap {
		return nil
	}
	if err := memory.Check("the edges", memory.WithRoom(4*int64(n)*int64(1+(1+t.graph.MaskWords)*capacity))); err != nil {
		return err
	}
	g := t.graph.WithCap(capacity, n)
	t.reshapeGraph(func() { *t.graph = *g })
	return nil
}

func (t *Table) reshapeGraph(change func()) {
	t.Publish(change)
	*t.edges = t.edgeColumn()
	t.untrack()
}

// Narrow takes back the room for edges that Intake.Commit has added. It does so in place unless that would keep searches
// waiting, and there is memory for a copy.
func (t *Table) Narrow() {
	if t.graph.Cap > t.m && (t.unshared || t.setCapacity(t.Len(), t.m) != nil) {
		t.reshapeGraph(func() { t.graph.Narrow(t.m) })
	}
}
