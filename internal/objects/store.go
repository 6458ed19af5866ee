// Package objects keeps what an index consists of: each object's vectors, codes, edges, id and key. It grows,
// compacts, saves and opens them, and lets searches run while one writer changes them. It chooses no edge.
package objects

import (
	"errors"
	"sync"

	"github.com/hvq/hvq/internal/anchor"
	"github.com/hvq/hvq/internal/graph"
	"github.com/hvq/hvq/internal/space"
)

// ErrClosed means that the store has been closed.
var ErrClosed = errors.New("index is closed")

// Store holds the objects of an index. An object is a node: a row of Space, of Graph, of IDs and of Keys.
//
// One goroutine at a time is the writer. It reads freely, and changes what searches see only within Publish.
// A search holds the read lock.
type Store struct {
	sync.RWMutex

	Space   *space.Space
	Anchors *anchor.Set
	Graph   *graph.Graph
	Seeds   []uint32 // where searches start
	IDs     []uint64
	Keys    []string // empty unless the objects have keys
	NextID  uint64

	// hidden marks the nodes that are no answers: deleted, or not linked yet. It is nil while there are none.
	hidden      []bool
	hiddenCount int
	nodeOf      lazyMap[uint64, uint32]
	idOf        lazyMap[string, uint64]
	file        *openFile // under a mapped store, whose arrays are read-only views of it
	closed      bool

	// The rest belongs to the writer.

	// Unshared is set while no search can be waiting, so that the writer need not make way.
	Unshared bool
	// Untrained counts the objects added since the codecs were fitted.
	Untrained int
	borrowed  bool // some float32 rows are the caller's
	files     files
}

// New returns an empty store whose nodes have room for m edges. The schemas are valid.
func New(schemas []space.Schema, m int) *Store {
	anchors := anchor.For(len(schemas))
	return &Store{Space: space.New(schemas...), Anchors: anchors, Graph: graph.New(0, m, anchors.MaskWords())}
}

// Len returns the number of nodes, hidden ones included.
func (s *Store) Len() int { return len(s.IDs) }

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

// Close releases the store's memory and its mapped file, if it has one.
func (s *Store) Close() (err error) {
	s.Publish(func() {
		if s.file != nil {
			err = s.file.close()
		}
		for _, m := range s.Space.Modalities {
			m.Rows = nil
			m.SetCodes(nil)
		}
		s.dropFile()
		s.Graph.Words, s.Seeds, s.IDs, s.Keys, s.hidden, s.hiddenCount = nil, nil, nil, nil, nil, 0
		s.nodeOf, s.idOf, s.closed = lazyMap[uint64, uint32]{}, lazyMap[string, uint64]{}, true
	})
	return err
}

func (s *Store) dropFile() {
	s.file = nil
	for _, m := range s.Space.Modalities {
		m.Guard = nil
	}
}

// KeyBytes returns the length of all keys.
func (s *Store) KeyBytes() (sum int64) {
	for _, key := range s.Keys {
		sum += int64(len(key))
	}
	return sum
}

// Key returns the key of a node, or "" if objects have none.
func (s *Store) Key(node uint32) string {
	if len(s.Keys) == 0 {
		return ""
	}
	return s.Keys[node]
}
