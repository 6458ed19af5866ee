package machine

import (
	"bytes"
	"runtime"
	"testing"
)

func TestGrowthCountsMemoryThatWasFreedAgainButNoEarlierPeak(t *testing.T) {
	const size = 64 << 20
	first := WatchGrowth(false)
	runtime.KeepAlive(bytes.Repeat([]byte{1}, size))
	runtime.GC()
	grown, ok := first()
	if !ok {
		t.Skip("the system does not report peak memory")
	}
	if later, _ := WatchGrowth(false)(); grown < size*9/10 || later > size/2 {
		t.Errorf("touching %d bytes gave %d, and touching none %d", size, grown, later)
	}
}
