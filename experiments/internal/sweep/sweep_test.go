package sweep

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/hvq/hvq/baselines"
)

// numbered returns queries whose Alpha is their number.
func numbered(n int) []baselines.Query {
	queries := make([]baselines.Query, n)
	for i := range queries {
		queries[i] = baselines.Query{Alpha: float64(i), K: 2}
	}
	return queries
}

func ignore(int) {}

type logged struct {
	name string
	log  *[]string
}

func (l logged) WarmUp(context.Context, []baselines.Query, int) error {
	*l.log = append(*l.log, l.name+":warm")
	return nil
}

func (l logged) Run(_ context.Context, queries []baselines.Query, _ int) (Pass, error) {
	*l.log = append(*l.log, fmt.Sprint(l.name, ":", queries[0].Ef))
	return Pass{Wall: 1, Latencies: []time.Duration{1}, Rows: [][]uint32{{0}}}, nil
}

func TestMethodsTakeTurnsAfterOneWarmUpAndAreStoredAsTheyEnd(t *testing.T) {
	var log []string
	entry := func(name string, repeats int, efs ...int) Entry {
		return Entry{
			Runner: logged{name, &log}, Queries: numbered(1), Efs: efs, Repeats: repeats,
			Recall: func(int, []uint32) float64 { log = append(log, "recall"); return 1 },
			Done:   func([]Sample) error { log = append(log, name+":done"); return nil },
		}
	}
	if err := Run(t.Context(), []Entry{entry("a", 2, 10, 20), entry("b", 3, 5)}, ignore); err != nil {
		t.Fatal(err)
	}
	const want = "a:warm a:10 recall a:20 recall b:warm b:5 recall a:10 a:20 a:done b:5 b:5 b:done"
	if got := strings.Join(log, " "); got != want {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
}

// The bubble's clock moves only by the sleeps, so every figure is exact.
func TestASampleReportsTheTimedPassesAndNothingElse(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var got []Sample
		search := func(q baselines.Query) ([]uint32, int, error) {
			time.Sleep(time.Duration(q.Alpha+1) * time.Microsecond)
			return []uint32{1, 1, 1}, q.Ef + int(q.Alpha)%2, nil
		}
		e := Entry{
			Runner: InProcess(func() Search { return search }), Queries: numbered(100), Efs: []int{30}, Threads: 1, Repeats: 2,
			Done: func(samples []Sample) error { got = samples; return nil },
			Recall: func(_ int, rows []uint32) float64 {
				time.Sleep(time.Second)
				return float64(len(rows)) / 4
			},
		}
		if err := Run(t.Context(), []Entry{e}, ignore); err != nil {
			t.Fatal(err)
		}
		qps := 100 / (5050 * time.Microsecond).Seconds()
		want := []Sample{{Ef: 30, Recall: 0.5, Dists: 30.5, QPS: []float64{qps, qps}, P50: 50 * time.Microsecond, P99: 99 * time.Microsecond}}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Error(diff)
		}
	})
}

func TestThreadsShareTheQueriesAndTheWallTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		runner := InProcess(func() Search {
			rows := make([]uint32, 1)
			return func(q baselines.Query) ([]uint32, int, error) {
				rows[0] = uint32(q.Alpha)
				time.Sleep(time.Second)
				return rows, 1, nil
			}
		})
		const n = 12 * chunk
		pass, err := runner.Run(t.Context(), numbered(n), 3)
		if err != nil || pass.Scored != n || pass.Wall != n/3*time.Second {
			t.Errorf("scored %d in %v: %v", pass.Scored, pass.Wall, err)
		}
		for i, rows := range pass.Rows {
			if !slices.Equal(rows, []uint32{uint32(i)}) {
				t.Errorf("query %d has the rows %v", i, rows)
			}
		}
	})
}

func TestASlowMethodsWarmUpIsCutShort(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var calls atomic.Int64
		var slow Search = func(baselines.Query) ([]uint32, int, error) {
			calls.Add(1)
			time.Sleep(warmUpLimit)
			return nil, 0, nil
		}
		if err := InProcess(func() Search { return slow }).WarmUp(t.Context(), numbered(1000), 1); err != nil || calls.Load() != chunk {
			t.Errorf("%d queries: %v", calls.Load(), err)
		}
	})
}

func TestAFailedOrCancelledSweepStoresNothing(t *testing.T) {
	broken := errors.New("broken")
	for _, want := range []error{broken, context.Canceled} {
		ctx, cancel := context.WithCancel(t.Context())
		calls := 0
		var search Search = func(baselines.Query) ([]uint32, int, error) {
			if calls++; calls == 250 && errors.Is(want, broken) {
				return nil, 0, broken
			} else if calls == 250 {
				cancel()
			}
			return nil, 0, nil
		}
		e := Entry{
			Name: "deg", Runner: InProcess(func() Search { return search }), Queries: numbered(100), Efs: []int{10}, Threads: 1, Repeats: 3,
			Recall: func(int, []uint32) float64 { return 0 },
			Done:   func([]Sample) error { return errors.New("stored") },
		}
		if err := Run(ctx, []Entry{e}, ignore); !errors.Is(err, want) || !strings.HasPrefix(err.Error(), "deg: ") {
			t.Errorf("got %v, want %v", err, want)
		}
		cancel()
	}
}
