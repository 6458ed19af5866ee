package formats

import (
	"runtime"
	"runtime/metrics"
)

const (
	garbageLookBytes = 1 << 20 // of text between looks at the heap
	garbageFloor     = 8 << 20 // less is not worth a collection
	garbageShare     = 10      // garbage may be this fraction of the live heap
)

// garbageMeter keeps the strings that a table's records leave behind from piling up. Left alone, Go
// lets them grow as large as all that is live, which would double the memory of reading vectors.
type garbageMeter struct{ unseen int }

// add notes that so many bytes of text were copied, and collects garbage if there is too much.
func (g *garbageMeter) add(bytes int) {
	if g.unseen += bytes; g.unseen < garbageLookBytes {
		return
	}
	g.unseen = 0
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(heap)
	if live, all := heap[0].Value.Uint64(), heap[1].Value.Uint64(); all > live+max(live/garbageShare, garbageFloor) {
		runtime.GC()
	}
}
