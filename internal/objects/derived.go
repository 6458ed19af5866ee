package objects

import "sync"

// Derived holds something that is computed from a store and not saved with it, and that may lag behind the writes.
// The zero value is ready for use.
type Derived[T any] struct {
	once  sync.Once
	value T
}

// Get returns the value, which derive computes if there is none yet. It is for searches.
func (d *Derived[T]) Get(s *Store, derive func(*Store) T) T {
	d.once.Do(func() { d.value = derive(s) })
	return d.value
}

// Replace publishes a new value. It is for the store's writer.
func (d *Derived[T]) Replace(s *Store, value T) {
	s.publish(func() {
		d.once.Do(func() {})
		d.value = value
	})
}
