package par_test

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/hvq/hvq/internal/par"
)

func TestThreadsDefaultsToAllCores(t *testing.T) {
	for n, want := range map[int]int{3: 3, 0: runtime.GOMAXPROCS(0), -1: runtime.GOMAXPROCS(0)} {
		if got := par.Threads(n); got != want {
			t.Errorf("Threads(%d) = %d, want %d", n, got, want)
		}
	}
}

func TestEachIndexIsVisitedOnceAndNoWorkerOverlapsItself(t *testing.T) {
	for _, threads := range []int{0, 1, 3, 16} {
		for _, n := range []int{0, 1, 2, 255, 50_001} {
			visits, busy := make([]atomic.Int32, n), make([]atomic.Bool, par.Threads(threads))
			par.All(threads, n, func(worker, i int) {
				if busy[worker].Swap(true) {
					t.Errorf("worker %d runs twice at once", worker)
				}
				if visits[i].Add(1); i%100 == 0 {
					runtime.Gosched()
				}
				busy[worker].Store(false)
			})
			for i := range visits {
				if got := visits[i].Load(); got != 1 {
					t.Fatalf("on %d threads, %d of %d is visited %d times", threads, i, n, got)
				}
			}
		}
	}
}

func TestWorkersRunAtTheSameTime(t *testing.T) {
	var all sync.WaitGroup
	all.Add(4)
	// Each call waits for the three others, so with fewer goroutines the test times out.
	if err := par.For(t.Context(), 4, 4, func(int, int) { all.Done(); all.Wait() }); err != nil {
		t.Fatal(err)
	}
}

func TestCancellingStopsTheLoop(t *testing.T) {
	const n = 1 << 20
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var calls atomic.Int32
	body := func(int, int) {
		calls.Add(1)
		cancel()
	}
	if err := par.For(ctx, 3, n, body); !errors.Is(err, context.Canceled) || calls.Load() > n/100 {
		t.Errorf("got %v after %d calls", err, calls.Load())
	}
	calls.Store(0)
	if err := par.For(ctx, 3, n, body); !errors.Is(err, context.Canceled) || calls.Load() != 0 {
		t.Errorf("cancelled beforehand, got %v after %d calls", err, calls.Load())
	}
}
