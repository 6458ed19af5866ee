package objects

// Whether the exact rows go to memory or to a scratch file. All else is always in memory.

import (
	"cmp"
	"fmt"

	"github.com/hvq/hvq/internal/anchor"
	"github.com/hvq/hvq/internal/exact"
	"github.com/hvq/hvq/internal/graph"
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
func (s *Store) SetDisk(d Disk) { s.disk = d }

// OnDisk reports whether some exact rows are in a file.
func (s *Store) OnDisk() bool {
	for _, m := range s.space.Modalities {
		if m.Rows.OnDisk() {
			return true
		}
	}
	return false
}

// A Footprint estimates the bytes of some objects.
type Footprint struct {
	Rows     int64 // the exact rows that can be on disk
	Rest     int64 // graph, codes and all else but keys
	Building int64 // the same while they are added
}

// FootprintOf assumes codes of two cache lines, which is what embeddings usually get.
func FootprintOf(schemas []space.Schema, m, objects int) Footprint {
	const idBytes, hashBytes, codeBytes, workBytes = 8, 8, 128, 32
	rows, rest := 0, idBytes+kernel.SketchBytes
	for _, schema := range schemas {
		if size := schema.Format().RowBytes(); schema.Small() {
			rest += size
		} else {
			rows, rest = rows+size, rest+hashBytes+min(codeBytes, size/4)
		}
	}
	edgeBytes := func(capacity int) int {
		return 4 * (&graph.Graph{Cap: capacity, MaskWords: anchor.For(len(schemas)).MaskWords()}).Stride()
	}
	n := int64(objects)
	return Footprint{n * int64(rows), n * int64(rest+edgeBytes(m)), memory.WithRoom(n * int64(rest+edgeBytes(BuildingCap(m))+workBytes))}
}

// BuildingCap is the room for edges that each node has while many are added.
func BuildingCap(m int) int { return m + m/2 }

// InMemory reports whether a write would keep the rows in memory.
func (f Footprint) InMemory() bool { return memory.Ample(memory.WithRoom(f.Rows) + f.Building) }

// growth estimates the memory that all but the exact rows will take, beyond what they have, on the way to n objects.
func (s *Store) growth(n int) int64 {
	held := cap(s.ids)
	if s.viewed {
		held = 0
	}
	var schemas []space.Schema
	for _, m := range s.space.Modalities {
		schemas = append(schemas, m.Schema)
	}
	return FootprintOf(schemas, s.graph.Cap, max(0, n-held)).Building
}

func (s *Store) checkGrowth(n int) error {
	const scratch = 8 << 20 // for fitting codes, and for the gaps in the heap
	bytes := s.growth(n)
	return memory.Check(fmt.Sprintf("the graph and codes of %d objects", n), bytes+min(bytes, scratch))
}

// rowsToChange returns copies of the rows of each modality, for setRows or discardRows.
func (s *Store) rowsToChange() []exact.Rows {
	all := make([]exact.Rows, len(s.space.Modalities))
	for i, m := range s.space.Modalities {
		all[i] = m.Rows
		keepHashes(m, &all[i])
	}
	return all
}

// keepHashes reads all rows if they come from the caller, or from a file without hashes.
func keepHashes(m *space.Modality, rows *exact.Rows) {
	if !m.Small() && rows.Hashes() == nil {
		rows.SetHashes(rows.ComputeHashes(rows.From(0)))
	}
}

// setRows belongs within publish.
func (s *Store) setRows(all []exact.Rows) {
	for i, m := range s.space.Modalities {
		m.Rows = all[i]
	}
}

func (s *Store) discardRows(all []exact.Rows) {
	for i := range all {
		all[i].Discard(&s.space.Modalities[i].Rows)
	}
}

// changeRows publishes the rows as change leaves them, unless it fails.
func (s *Store) changeRows(change func(all []exact.Rows) error) error {
	all := s.rowsToChange()
	if err := change(all); err != nil {
		s.discardRows(all)
		return err
	}
	s.publish(func() { s.setRows(all) })
	return nil
}

// fitRows makes the rows writable, with room for n and not far more. It passes over some modalities, if skip is given.
func (s *Store) fitRows(all []exact.Rows, n int, skip func(modality int) bool) error {
	var moving []int
	var homeless int64
	for i := range all {
		bytes, moves := all[i].Need(n)
		if !moves || skip != nil && skip(i) {
			continue
		}
		moving = append(moving, i)
		if !all[i].InScratch() && !s.space.Modalities[i].Small() {
			homeless += bytes
		}
	}
	dir, err := s.dirFor(homeless, n)
	for _, i := range moving {
		if err == nil {
			err = all[i].Reserve(n, s.dirOf(i, dir))
		}
	}
	return err
}

// dirFor returns the folder for some bytes of rows of a store that grows to n objects, or "" if they stay in memory.
func (s *Store) dirFor(bytes int64, n int) (dir string, err error) {
	if bytes == 0 || !s.disk.Always && memory.Ample(memory.WithRoom(bytes)+s.growth(n)) {
		return "", nil
	}
	dir = cmp.Or(s.disk.Dir, exact.TempDir())
	return dir, memory.CheckDisk(fmt.Sprintf("the vectors of %d objects", n), dir, bytes)
}

func (s *Store) dirOf(modality int, dir string) string {
	if s.space.Modalities[modality].Small() {
		return ""
	}
	return dir
}

// detach copies all that a mapped store has in its file, and closes that.
func (s *Store) detach() error {
	if err := s.MakeWritable(); err != nil {
		return err
	}
	err := s.changeRows(func(all []exact.Rows) error {
		var bytes int64
		for i := range all {
			bytes += all[i].Bytes()
		}
		dir, err := s.dirFor(bytes, s.Len())
		for i := 0; i < len(all) && err == nil; i++ {
			err = all[i].Detach(s.dirOf(i, dir))
		}
		return cmp.Or(err, s.file.err())
	})
	if err != nil {
		return err
	}
	file := s.file
	s.publish(func() { s.file = nil })
	return file.close()
}
