package sweep

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/hvq/hvq/baselines"
	"github.com/hvq/hvq/experiments/internal/machine"
)

// numbered returns queries whose Alpha is their number.
func numbered(n int) []baselines.Query {
	queries := make([]baselines.Query, n)
	for i := range queries {
		queries[i] = baselines.Query{Alpha: float64(i), K: 2}
	}
	return queries
}

// processor is a machine with a cache. A query costs a microsecond for each object that it scores, and double
// that until its index has run for 5 ms. One that was among the last 100 asked costs half. The first query of a
// slice wakes the core, and costs double.
type processor struct {
	owner  *simulated
	owned  time.Duration
	recent []float64
	turns  []*simulated
}

type simulated struct {
	*processor
	fromStart bool
}

func (s *simulated) StartsAnywhere() bool { return !s.fromStart }

func (s *simulated) Run(_ context.Context, first int, queries []baselines.Query, _ int) (pass Pass, err error) {
	if float64(first) != queries[0].Alpha || s.fromStart && first > 0 {
		return Pass{}, errors.New("the pass starts at the wrong query")
	}
	if s.owner != s {
		s.owner, s.owned, s.turns = s, 0, append(s.turns, s)
	}
	for _, q := range queries {
		scored := q.Ef * (1 + int(q.Alpha)/500*2) // the later queries are three times as hard
		cost := time.Duration(scored) * time.Microsecond
		if len(pass.Rows) == 0 && !s.fromStart {
			cost *= 2
		}
		if s.owned < 5*time.Millisecond {
			cost *= 2
		} else if slices.Contains(s.recent, q.Alpha) {
			cost /= 2
		}
		s.owned, s.recent = s.owned+cost, append(s.recent[max(0, len(s.recent)-99):], q.Alpha)
		pass.Wall += cost
		pass.Latencies, pass.Rows, pass.Scored = append(pass.Latencies, cost), append(pass.Rows, []uint32{1, 1, 1}), append(pass.Scored, scored)
	}
	return pass, nil
}

// entryOn has a recall of 0 for a tenth of its 1,000 queries, of 0.5 for another, and of 1 for the rest.
func entryOn(runner Runner, repeats int, efs ...int) Entry {
	return Entry{
		Name: "deg", Runner: runner, Queries: numbered(1000), Efs: efs, Threads: 1, Repeats: repeats,
		Recall: func(query int, rows []uint32) float64 { return min(float64(query%10)/2, float64(len(rows))/2) },
	}
}

func swept(t *testing.T, load func() machine.Load, entries ...Entry) *Session {
	t.Helper()
	s := New(entries)
	s.watch = func() func() machine.Load { return load }
	if err := s.Sweep(t.Context(), func(int, int) {}); err != nil {
		t.Fatal(err)
	}
	return s
}

func idle() machine.Load { return machine.Load{Wall: time.Second, Own: time.Second} }

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-9*b }

func TestEveryRoundGivesTheTrueRateWhateverRanBeforeAndWhicheverSliceItTook(t *testing.T) {
	cpu := &processor{}
	entries := []Entry{
		entryOn(&simulated{processor: cpu}, 1, 30, 40, 90), entryOn(&simulated{processor: cpu}, 3, 30, 31),
		entryOn(&simulated{processor: cpu, fromStart: true}, 1, 30, 60),
	}
	s := swept(t, idle, entries...)
	for i, e := range entries {
		for _, got := range s.Samples(i) {
			want := 1e6 / float64(2*got.Ef)
			wrong := func(qps float64) bool { return !near(qps, want) }
			if len(got.QPS) != e.Repeats || len(got.QPSRounds) < 8 || slices.ContainsFunc(slices.Concat(got.QPS, got.QPSRounds), wrong) {
				t.Errorf("entry %d at ef %d: %v in the rounds %v, want %v", i, got.Ef, got.QPS, got.QPSRounds, want)
			}
			if !near(got.Recall, 0.85) || got.Share50 != 0.9 || got.Share90 != 0.8 || !near(got.Dists, float64(2*got.Ef)) ||
				got.P99 != float64(3*got.Ef) || !slices.Equal(got.RecallGroups[:3], []float64{0, 0.5, 1}) {
				t.Errorf("entry %d: got %+v", i, got)
			}
		}
	}
	if first := cpu.turns[:3]; slices.Equal(slices.Repeat(first, len(cpu.turns))[:len(cpu.turns)], cpu.turns) {
		t.Error("the turns come in one order")
	}
}

func TestFurtherRoundsTimeOnlyWhatIsAskedAndLeaveTheCurveAlone(t *testing.T) {
	cpu := &processor{}
	s := swept(t, idle, entryOn(&simulated{processor: cpu}, 1, 30, 40), entryOn(&simulated{processor: cpu}, 1, 30))
	for _, efs := range []map[int][]int{{1: {30}}, {0: {40}, 1: {30}}} {
		if err := s.Round(t.Context(), efs); err != nil {
			t.Fatal(err)
		}
	}
	low, high := s.Samples(0)[0], s.Samples(0)[1]
	if len(low.QPSRounds) != 8 || len(high.QPS) != 1 || len(high.QPSRounds) != 10 || high.QPSRounds[8] != 0 || !near(high.QPSRounds[9], 12500) {
		t.Errorf("got %+v and %+v", low, high)
	}
}

func TestADisturbedRoundIsLeftOut(t *testing.T) {
	round := 0
	s := swept(t, func() machine.Load {
		if round++; round == 3 {
			return machine.Load{Wall: time.Second, Own: time.Second / 2, Others: time.Second}
		}
		return idle()
	}, entryOn(&simulated{processor: &processor{}}, 1, 30))
	if got := s.Samples(0)[0]; got.DisturbedRounds != 1 || slices.Index(got.QPSRounds, 0) != 2 {
		t.Errorf("got %+v", got)
	}
}

// The bubble's clock moves only by the sleeps, so every figure is exact.
func TestThreadsShareTheQueriesAndTheWallTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		runner := InProcess(func() Search {
			rows := make([]uint32, 1)
			return func(q baselines.Query) ([]uint32, Work, error) {
				rows[0] = uint32(q.Alpha)
				time.Sleep(time.Second)
				return rows, Work{Scored: int(q.Alpha), Reads: 2}, nil
			}
		})
		const n = 12 * chunk
		pass, err := runner.Run(t.Context(), 0, numbered(n), 3)
		if err != nil || len(pass.Rows) != n || pass.Wall != n/3*time.Second {
			t.Errorf("%d answers in %v: %v", len(pass.Rows), pass.Wall, err)
		}
		for i, rows := range pass.Rows {
			if !slices.Equal(rows, []uint32{uint32(i)}) || pass.Scored[i] != i || pass.Reads[i] != 2 || pass.Latencies[i] != time.Second {
				t.Errorf("query %d has the rows %v, scored %d and took %v", i, rows, pass.Scored[i], pass.Latencies[i])
			}
		}
	})
}

func TestAFailedOrCancelledSweepNamesItsEntry(t *testing.T) {
	broken := errors.New("broken")
	for _, want := range []error{broken, context.Canceled} {
		ctx, cancel := context.WithCancel(t.Context())
		calls := 0
		var search Search = func(baselines.Query) ([]uint32, Work, error) {
			if calls++; calls == 2500 && errors.Is(want, broken) {
				return nil, Work{}, broken
			} else if calls == 2500 {
				cancel()
			}
			return nil, Work{}, nil
		}
		err := New([]Entry{entryOn(InProcess(func() Search { return search }), 3, 10)}).Sweep(ctx, func(int, int) {})
		if !errors.Is(err, want) || !strings.HasPrefix(err.Error(), "deg: ") {
			t.Errorf("got %v, want %v", err, want)
		}
		cancel()
	}
}
