package experiments

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"text/tabwriter"

	"github.com/hvq/hvq/experiments/internal/machine"
	"github.com/hvq/hvq/experiments/internal/method"
	"github.com/hvq/hvq/experiments/internal/plan"
	"github.com/hvq/hvq/experiments/internal/store"
	"github.com/hvq/hvq/internal/filelock"
)

// available returns the bytes that a local run may use.
func (r request) available() int64 { return cmp.Or(r.Memory, machine.Memory()/10*9, math.MaxInt64) }

func (r request) measureLocally(ctx context.Context, p *plan.Plan, missing []*plan.Data) error {
	fmt.Fprintln(r.Stderr, summarize(missing))
	if len(missing) == 0 {
		return nil
	}
	if err := plan.CheckFit(missing, r.available()); err != nil {
		return err
	}
	unlock, err := r.lock()
	if err != nil {
		return err
	}
	defer unlock()
	// Without a limit, garbage may grow as large as the data set before it is collected.
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), r.available())))

	w := r.newWorker(missing, checkpoints{dir: r.cacheDir("indexes"), cpu: machine.CPU(), keep: r.KeepIndexes}, p.Figures)
	if r.Retime { // checkpoints hold their build times
		if err := w.checkpoints.removeOf(missing); err != nil {
			return err
		}
	}
	for _, d := range missing {
		swept := func() {
			if w.started < w.indexes { // else the whole figures follow at once
				r.preview(ctx, p.Figures, d)
			}
		}
		if err := w.measure(ctx, d, swept); err != nil {
			return err
		}
	}
	if w.disturbed {
		fmt.Fprintln(r.Stderr, "warning: other programs disturbed some timings; when they have ended, run again with --retime")
	}
	return w.checkpoints.removeLeftovers(p.Data)
}

// lock keeps a second run out of the folder: each would slow the other's timings and remove the
// other's checkpoints. Where the file system has no locks, the run goes on without.
func (r request) lock() (unlock func(), err error) {
	if err := os.MkdirAll(r.cacheDir(""), 0o777); err != nil {
		return nil, err
	}
	switch unlock, err := filelock.TryLock(r.cacheDir("lock")); {
	case errors.Is(err, filelock.ErrHeld):
		return nil, fmt.Errorf("%s: another hvq is measuring into this folder; wait for it to end", r.cacheDir(""))
	case err == nil:
		return unlock, nil
	}
	return func() {}, nil
}

func summarize(missing []*plan.Data) string {
	if len(missing) == 0 {
		return "nothing to measure: every point is stored"
	}
	indexes, points := 0, 0
	for _, d := range missing {
		indexes += len(d.Indexes)
		for _, i := range d.Indexes {
			points += i.Points()
		}
	}
	return fmt.Sprintf("to measure: data sets %d, indexes %d, points %d", len(missing), indexes, points)
}

// listWork is the dry run. It fails where the run would refuse to start.
func (r request) listWork(missing []*plan.Data) error {
	out := bufio.NewWriter(r.Stdout)
	var least int64
	for _, d := range missing {
		least = max(least, d.LeastMemoryHere())
		fmt.Fprintf(out, "%s: %d objects × (%s), %d queries, memory %s\n",
			d.Spec.Name, d.Layout.Objects, store.Dataset{Vectors: describeFields(d.Layout.Fields)}.Dims(), d.Layout.Queries, plan.Bytes(d.MemoryHere()))
		rows := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
		for _, i := range d.Indexes {
			fmt.Fprintf(rows, "  %s\t%d points\t+%s\t%s %s\n",
				i.Name(), i.Points(), plan.Bytes(d.IndexMemory(i)), i.Method.Name, method.Describe(i.Method))
		}
		_ = rows.Flush() // out keeps the error
	}
	fmt.Fprintln(out, summarize(missing))
	if len(missing) > 0 {
		fmt.Fprintf(out, "estimated memory: at least %s, of %s available\n", plan.Bytes(least), plan.Bytes(r.available()))
	}
	return cmp.Or(out.Flush(), plan.CheckFit(missing, r.available()))
}
