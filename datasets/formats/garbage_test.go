package formats

import (
	"runtime"
	"strings"
	"testing"
)

func TestTextDoesNotPileUpBesideALargeHeap(t *testing.T) {
	heap := func() int {
		var m runtime.MemStats
		runtime.ReadMemStats(&m)
		return int(m.HeapAlloc)
	}
	const rows = 1 << 11
	label := strings.Repeat("x", 1<<13) // 16 MiB in all, which is read twice
	for _, c := range []struct{ name, columns, row string }{
		{"commas.csv", ":#2,#3", label + ",0.5,1.5\n"},
		{"lists.csv", ":#2", label + `,"[[0.5, 1.5]]"` + "\n"},
		{"tabs.tsv", ":#2,#3", label + "\t0.5\t1.5\n"},
		{"spaces.txt", ":#2,#3", label + " 0.5 1.5\n"},
		{"words.vec", "", label + " 0.5 1.5\n"},
		{"objects.jsonl", ":v", `{"label":"` + label + `","v":[0.5,1.5]}` + "\n"},
	} {
		path := write(t, c.name, []byte(strings.Repeat(c.row, rows)))
		earlier := make([]byte, 80<<20) // as the vectors of another file would be
		runtime.GC()
		before := heap()
		v, err := Read(path + c.columns)
		if err != nil || v.Len() != rows {
			t.Errorf("%s: %d rows, %v", c.name, v.Len(), err)
		}
		if grown := heap() - before; grown > 16<<20 {
			t.Errorf("%s: the heap grew by %d MiB", c.name, grown>>20)
		}
		runtime.KeepAlive(earlier)
	}
}
