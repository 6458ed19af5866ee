package repair

import (
	"slices"

	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/objects"
)

// LinkedToHidden returns the live nodes that have an edge to a hidden one.
func LinkedToHidden(s *objects.Store) []uint32 {
	return slices.DeleteFunc(s.LiveNodes(), func(node uint32) bool {
		return !slices.ContainsFunc(s.Graph().Targets(node), s.Hidden)
	})
}

// AppendBypass appends a node's live neighbours and those of its hidden ones. If that gives fewer than enough,
// most of its surroundings are gone, and it looks on through hidden nodes.
func AppendBypass(nodes []uint32, s *objects.Store, visited *graph.Visited, node uint32, enough int) []uint32 {
	visited.Reset(s.Len())
	through := slices.Clone(visited.Add([]uint32{node}))
	for i, direct := 0, 0; i < len(through) && (i <= direct || len(nodes) < enough); i++ {
		for _, next := range visited.Add(s.Graph().Targets(through[i])) {
			if s.Live(next) {
				nodes = append(nodes, next)
			} else {
				through = append(through, next)
			}
		}
		if i == 0 {
			direct = len(through) - 1
		}
	}
	return nodes
}
