package table

// The states of a node. It is live, or a tombstone, or vacant. A tombstone is no answer, but walks still pass through it. No
// edge leads to a vacant node: it is free for a new object, or holds one that is not linked yet.
//
// Each node has the generation in which it was added and that in which it was deleted. So a consolidation turns all its
// tombstones into free nodes by raising one counter, and a log need not list them.

import (
	"slices"

	"github.com/hvq/hvq/internal/column"
	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/nodeset"
	"github.com/hvq/hvq/internal/space"
)

const (
	alive  = 0 // the generation of death of a live node
	vacant = 1 // a generation that always counts as consolidated
)

type nodes struct {
	born, died []uint32
	deaths     *column.Array[uint32]

	// The rest follows from those.

	live      nodeset.Set
	free      []uint32 // in rising order
	newcomers []uint32 // added since the last consolidation
	byID      lookup[uint64]
	byKey     lookup[string]
}

// Live reports whether a node may be an answer.
func (c *content) Live(node uint32) bool { return c.live.Count == len(c.died) || c.died[node] == alive }

// Vacant reports whether no edge leads to a node.
func (c *content) Vacant(node uint32) bool { return !c.Live(node) && c.died[node] <= c.Consolidated }

// Expired reports whether a node was deleted before the present generation. No new edge may lead to it.
func (c *content) Expired(node uint32) bool {
	return c.died[node] > c.Consolidated && c.died[node] < c.Generation
}

// LiveCount returns the number of live nodes.
func (c *content) LiveCount() int { return c.live.Count }

// FreeCount returns the number of nodes that new objects can take.
func (c *content) FreeCount() int { return len(c.free) }

// Tombstones returns how many nodes a walk can meet that are not live, those of an unfinished write among them.
func (c *content) Tombstones() int { return c.Len() - c.live.Count - len(c.free) }

// Newcomers returns the nodes that were added since the last consolidation, for reading. Some may have been deleted.
func (c *content) Newcomers() []uint32 { return c.newcomers }

// NodesWhere lists some nodes in rising order.
func (c *content) NodesWhere(wanted func(node uint32) bool) []uint32 {
	return slices.DeleteFunc(graph.Range(0, c.Len()), func(node uint32) bool { return !wanted(node) })
}

// LiveNodes lists the live nodes in rising order.
func (c *content) LiveNodes() []uint32 { return c.NodesWhere(c.Live) }

// Members lists the nodes that were live at the end of a generation, which is the consolidated one or later. They keep
// their rows until a still later one is consolidated.
func (c *content) Members(generation uint32) []uint32 {
	return c.NodesWhere(func(node uint32) bool { return c.IsMember(node, generation) })
}

// IsMember reports whether Members would list a node.
func (c *content) IsMember(node, generation uint32) bool {
	return c.born[node] <= generation && (c.died[node] == alive || c.died[node] > generation)
}

// AppendLive appends those of the candidates that are live nodes. They may date from before a compaction.
func (c *content) AppendLive(nodes []uint32, candidates ...uint32) []uint32 {
	for _, node := range candidates {
		if int(node) < c.Len() && c.Live(node) {
			nodes = append(nodes, node)
		}
	}
	return nodes
}

// Sample returns at most count live nodes, drawn evenly.
func (c *content) Sample(count int) []uint32 {
	nodes := c.AppendLive(nil, space.Spread(c.Len(), count)...)
	if len(nodes) < min(count/2, c.live.Count) { // most nodes belong to a large write
		return space.SpreadOver(c.LiveNodes(), count)
	}
	return nodes
}

// Node returns the node of the live object with an id.
func (c *content) Node(id uint64) (node uint32, ok bool) { return c.byID.find(c.ids, id) }

// Current returns the live node of the object that a node holds or held, unless that has been deleted for good.
func (c *content) Current(node uint32) (current uint32, ok bool) {
	if c.Live(node) {
		return node, true
	}
	return c.Node(c.ids[node])
}

// IDOf returns the id of the live object with a key.
func (c *content) IDOf(key string) (id uint64, ok bool) {
	if c.keys == nil {
		return 0, false
	}
	node, ok := c.byKey.find(c.keys.Values, key)
	if !ok {
		return 0, false
	}
	return c.ids[node], true
}

// enrol counts a node as live, and lets its id and key lead to it. It reports whether no other node has either.
func (c *content) enrol(node uint32) (distinct bool) {
	c.live.Put(node, true)
	c.touch(node)
	return c.byID.add(c.ids, node) && (c.keys == nil || c.byKey.add(c.keys.Values, node))
}

// withdraw is the opposite of enrol.
func (c *content) withdraw(node uint32) {
	c.live.Put(node, false)
	c.touch(node)
	c.byID.remove(c.ids, node)
	if c.keys != nil {
		c.byKey.remove(c.keys.Values, node)
	}
}

// setDeath belongs within Publish.
func (t *Table) setDeath(node, generation uint32) {
	t.died[node] = generation
	t.changed(t.deaths, node)
	t.Repaired = false
	t.edits++
}

// bury makes the live object with an id a tombstone, if there is one.
func (t *Table) bury(id uint64) bool {
	node, ok := t.Node(id)
	if ok {
		t.withdraw(node)
		t.setDeath(node, t.Generation)
	}
	return ok
}

// Delete makes tombstones of the objects with these ids, and returns how many there were.
func (t *Table) Delete(ids []uint64) (deleted int) {
	t.publishInSteps(func(pause func()) {
		for _, id := range ids {
			if t.bury(id) {
				deleted++
			}
			pause()
		}
	})
	return deleted
}

// Reveal makes newly linked nodes live, each in place of any other with its id.
func (t *Table) Reveal(nodes []uint32) {
	t.Publish(func() {
		for _, node := range nodes {
			t.bury(t.ids[node])
			t.setDeath(node, alive)
			t.enrol(node)
			t.NextID = nextAfter(t.NextID, t.ids[node])
		}
		t.newcomers = append(t.newcomers, nodes...)
	})
}

// CloseGeneration makes all tombstones expired, and returns the generation that has ended.
func (t *Table) CloseGeneration() uint32 {
	t.Publish(func() { t.Generation++ })
	return t.Generation - 1
}

// Consolidate frees the expired nodes, to which no edge and no seed leads any more. It calls also in the same step.
func (t *Table) Consolidate(also func()) {
	free, newcomers := t.list(t.Generation - 1)
	t.Publish(func() {
		t.Consolidated, t.free, t.newcomers = t.Generation-1, free, newcomers
		t.memberships++
		also()
	})
}

// Relist frees the nodes of a write that has ended before it linked them.
func (t *Table) Relist() {
	free, newcomers := t.list(t.Consolidated)
	t.Publish(func() { t.free, t.newcomers = free, newcomers })
}

func (c *content) list(consolidated uint32) (free, newcomers []uint32) {
	for node, died := range c.died {
		if died != alive && died <= consolidated {
			free = append(free, uint32(node))
		} else if c.born[node] > consolidated {
			newcomers = append(newcomers, uint32(node))
		}
	}
	return free, newcomers
}
