package sweep

import (
	"runtime"
	"runtime/metrics"
)

// collector keeps the garbage of one method from being collected during the turn of the next. The
// collector is not switched off: a method that allocates pays for that, as it would in use.
type collector struct{ allocated uint64 }

// settle collects if the heap has come a good part of the way to the next automatic collection.
func (c *collector) settle() {
	samples := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}, {Name: "/gc/heap/live:bytes"}}
	metrics.Read(samples)
	allocated, live := samples[0].Value.Uint64(), samples[1].Value.Uint64()
	if allocated-c.allocated > live/4 {
		runtime.GC()
		c.allocated = allocated
	}
}
