// Package objects keeps what an index consists of: each object's vectors, codes, edges, id and key. It grows,
// compacts, saves and opens them, and lets searches run while one writer changes them. It chooses no edge.
package objects

import (
	"errors"
	"sync"

	"github.com/hvq/hvq/internal/anchor"
	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/space"
)

// ErrClosed means that the store has been closed.
var ErrClosed = errors.New("index is closed")

// Store holds the objects of an index. An object is a node: a row of the space and of the graph, with an id and
// perhaps a key.
//
// One goroutine at a time is the writer. It reads freely, and changes what searches see only by the store's methods,
// which take the lock for short steps. All other goroutines read within View.
type Store struct {
	lock sync.RWMutex

	space   *space.Space
	anchors *anchor.Set
	graph   *graph.Graph
	seeds   []uint32
	ids     []uint64
	keys    []string // empty unless the objects have keys
	nextID  uint64
	columns [space.MaxModalities][]string // the names of each vector's columns, where they are known

	// hidden marks the nodes that are no answers: deleted, or not linked yet. It is nil while there are none.
	hidden      []bool
	hiddenCount int
	nodeOf      lazyMap[uint64, uint32]
	idOf        lazyMap[string, uint64]
	file        *openFile // under a mapped store
	closed      bool

	// The rest belongs to the writer.

	unshared  bool // no search can be waiting
	untrained int  // objects added since the codecs were fitted
	viewed    bool // the arrays are read-only views of the file
	m         int  // edges that a node has room for between writes
	disk      Disk
	files     files
	version   int // of the file that it was opened from
}

// New returns an empty store whose nodes have room for m edges. The schemas are valid.
func New(schemas []space.Schema, m int) *Store {
	anchors := anchor.For(len(schemas))
	return &Store{space: space.New(schemas...), anchors: anchors, m: m, graph: graph.New(0, m, anchors.MaskWords())}
}

// View calls read while the store does not change. Calls of View overlap, and must not be nested.
func (s *Store) View(read func()) {
	s.lock.RLock()
	defer s.lock.RUnlock()
	read()
}

// Space returns the vectors, for reading.
func (s *Store) Space() *space.Space { return s.space }

// Anchors returns the weights that the bits of the edges' masks stand for.
func (s *Store) Anchors() *anchor.Set { return s.anchors }

// Graph returns the edges, for reading. The writer changes them by Edit, SetEdges and PutEdge.
func (s *Store) Graph() *graph.Graph { return s.graph }

// Seeds returns the nodes from which every search starts, for reading.
func (s *Store) Seeds() []uint32 { return s.seeds }

// ID returns the id of a node.
func (s *Store) ID(node uint32) uint64 { return s.ids[node] }

// PrefetchID starts loading the id of a node.
func (s *Store) PrefetchID(node uint32) { kernel.PrefetchRow(s.ids[node:][:1]) }

// NextID returns the id that the next object without one gets.
func (s *Store) NextID() uint64 { return s.nextID }

// HasKeys reports whether the objects have keys.
func (s *Store) HasKeys() bool { return len(s.keys) > 0 }

// Len returns the number of nodes, hidden ones included.
func (s *Store) Len() int { return len(s.ids) }

// Err returns ErrClosed, or the first damage that a reader has come across in a mapped file.
func (s *Store) Err() error {
	switch {
	case s.closed:
		return ErrClosed
	case s.file != nil:
		return s.file.err()
	}
	return nil
}

// Close releases the store's memory and its files.
func (s *Store) Close() (err error) {
	s.publish(func() {
		if s.file != nil {
			err = s.file.close()
		}
		for i, m := range s.space.Modalities {
			m.Rows.Close()
			m.Lengths = nil
			s.space.SetCodes(i, nil)
		}
		s.file = nil
		s.graph.Words, s.seeds, s.ids, s.keys, s.hidden, s.hiddenCount = nil, nil, nil, nil, nil, 0
		s.nodeOf, s.idOf, s.closed = lazyMap[uint64, uint32]{}, lazyMap[string, uint64]{}, true
	})
	return err
}

// KeyBytes returns the length of all keys.
func (s *Store) KeyBytes() (sum int64) {
	for _, key := range s.keys {
		sum += int64(len(key))
	}
	return sum
}

// Key returns the key of a node, or "" if objects have none.
func (s *Store) Key(node uint32) string {
	if len(s.keys) == 0 {
		return ""
	}
	return s.keys[node]
}

// ColumnNames returns what SetColumnNames was given for a modality, for reading.
func (s *Store) ColumnNames(modality int) []string { return s.columns[modality] }

// SetColumnNames keeps the names of a modality's columns: one for each, or none.
func (s *Store) SetColumnNames(modality int, names []string) {
	s.publish(func() { s.columns[modality] = names })
}
