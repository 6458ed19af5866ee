package deg

import (
	"cmp"
	"fmt"
)

// Object is a copy of a stored object.
type Object struct {
	ID  uint64
	Key string // "" if the objects have no keys
	// Vectors holds the vectors that the object has, by name. One under MetricCosine has unit length.
	Vectors map[string][]float32
}

// Get returns the object with this id, or ErrNotFound.
func (ix *Index) Get(id uint64) (Object, error) {
	s := ix.store
	s.RLock()
	defer s.RUnlock()
	node, err := ix.find(id)
	if err != nil {
		return Object{}, err
	}
	o := Object{ID: id, Key: s.Key(node), Vectors: map[string][]float32{}}
	for i, m := range s.Space.Modalities {
		if v := s.Vector(node, i); v != nil {
			o.Vectors[m.Name] = v
		}
	}
	if err := s.Err(); err != nil {
		return Object{}, err
	}
	return o, nil
}

// find returns the node of an object. The caller is the writer, or holds the read lock.
func (ix *Index) find(id uint64) (node uint32, err error) {
	node, ok := ix.store.Nodes()[id]
	if !ok {
		err = fmt.Errorf("%w: the index has no object with id %d", ErrNotFound, id)
	}
	return node, cmp.Or(ix.store.Err(), err)
}

// Len returns the number of objects.
func (ix *Index) Len() int {
	ix.store.RLock()
	defer ix.store.RUnlock()
	return ix.store.LiveCount()
}

// Contains reports whether the index holds an object with this id.
func (ix *Index) Contains(id uint64) bool {
	ix.store.RLock()
	defer ix.store.RUnlock()
	_, ok := ix.store.Nodes()[id]
	return ok
}

// IDs returns the ids of the objects with these keys, in order, and leaves out the keys that no object has.
// It leads from keys to [Index.Get], [Index.Delete], [AllowIDs] and all else that takes ids.
func (ix *Index) IDs(keys ...string) []uint64 {
	ix.store.RLock()
	defer ix.store.RUnlock()
	ids, known := make([]uint64, 0, len(keys)), ix.store.IDsByKey()
	for _, key := range keys {
		if id, ok := known[key]; ok {
			ids = append(ids, id)
		}
	}
	return ids
}
