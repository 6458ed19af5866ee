package bridge

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"

	"github.com/hvq/hvq/deg"
)

const dim, rows = 8, 300

func call(t *testing.T, values []float32, op string, handle uint64, more string) (r reply) {
	t.Helper()
	if err := json.Unmarshal(Call(fmt.Appendf(nil, `{"Op": %q, "Handle": %d%s}`, op, handle, more), values), &r); err != nil {
		t.Error(err)
	}
	return r
}

// finish gives a task one batch if it asks for any, and returns its result.
func finish(t *testing.T, task uint64, values []float32) reply {
	t.Helper()
	defer call(t, nil, "end", task, "")
	batch := fmt.Sprintf(`, "Columns": [{"Name": "v", "Rows": %d, "Dim": %d}]`, rows, dim)
	for r := call(t, nil, "poll", task, ""); ; {
		switch r.Event {
		case "":
			return r
		case "progress":
			r = call(t, nil, "poll", task, "")
		default:
			r, batch = call(t, values, "answer", task, batch), ""
		}
	}
}

func TestSearchesAndAWriteEndInErrorsWhenTheIndexIsClosed(t *testing.T) {
	values, rng := make([]float32, rows*dim), rand.New(rand.NewPCG(1, 1))
	for i := range values {
		values[i] = rng.Float32()
	}
	ix := finish(t, call(t, nil, "build", 0, "").Handle, values).Handle
	search := func() (fault []byte) {
		s := Search{
			Index: ix, Threads: 2, Query: deg.Query{K: 1}, Terms: []Term{{Dim: dim, Values: values, Weight: 1}},
			Counts: make([]int64, rows), IDs: make([]uint64, rows), Distances: make([]float32, rows),
		}
		for s.First < rows && fault == nil {
			s.First, _, fault = s.Run()
		}
		if fault == nil && s.IDs[rows-1]%rows != rows-1 {
			t.Errorf("the last object finds %d", s.IDs[rows-1])
		}
		return fault
	}
	var searches sync.WaitGroup
	for range 2 {
		searches.Go(func() {
			fault := search()
			for fault == nil {
				fault = search()
			}
			if !strings.Contains(string(fault), `"closed"`) {
				t.Errorf("a search ends in %s", fault)
			}
		})
	}
	added := finish(t, call(t, nil, "add", ix, "").Handle, values)
	length, waiting := call(t, nil, "len", ix, "").Count, call(t, nil, "add", ix, "").Handle
	closed := finish(t, call(t, nil, "close", ix, "").Handle, nil)
	searches.Wait()
	if ended := finish(t, waiting, values); added.Error != "" || length != 2*rows || closed.Error != "" || ended.Kind != "closed" {
		t.Errorf("adding gives %+v and %d objects, closing %+v, and the waiting add %+v", added, length, closed, ended)
	}
}
