package experiments

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"

	"github.com/hvq/hvq/experiments/internal/machine"
	"github.com/hvq/hvq/experiments/internal/plan"
	"github.com/hvq/hvq/experiments/internal/slurm"
	"github.com/hvq/hvq/internal/atomicfile"
	"github.com/hvq/hvq/internal/par"
	"github.com/hvq/hvq/internal/progress"
)

// Slurm says how to run on a cluster whose nodes share Options.Out, the data and the program.
// An empty setting leaves the choice to the cluster.
type Slurm struct {
	// Command is the program and arguments that call Task with the path that is appended.
	Command []string

	Partition, Account, Constraint, Time string
	Exclusive                            bool
}

// task is the file that tells a job what to do. With Data it loads that and computes its ground truth,
// and with Measure it then builds and sweeps its indexes. Without Data it draws the figures.
type task struct {
	Code    string
	Request request
	Data    *plan.Data
	Measure bool
}

// drawingBytes is ample for the figures and the report.
const drawingBytes = 1 << 30

func (r request) submit(ctx context.Context, p *plan.Plan, missing []*plan.Data) error {
	o := slurm.Options{
		Dir: r.cacheDir("slurm"), Log: r.Stderr, Partition: r.Slurm.Partition, Account: r.Slurm.Account,
		Constraint: r.Slurm.Constraint, Time: r.Slurm.Time, Exclusive: r.Slurm.Exclusive,
	}
	if err := o.Validate(); err != nil {
		return usageError{err}
	}
	r.DefaultThreads = par.Threads(0)
	fmt.Fprintln(r.Stderr, summarize(missing))
	stages, err := r.stages(missing)
	if err != nil {
		return err
	}
	if r.DryRun {
		return slurm.WriteScripts(r.Stdout, o, stages)
	}
	bar := progress.New(r.Stderr, "slurm tasks")
	o.Progress = bar.Set
	err = slurm.Run(ctx, o, stages)
	bar.Close()
	if err != nil {
		return err
	}
	return r.present(ctx, configsOf(p))
}

func (r request) stages(missing []*plan.Data) ([]slurm.Stage, error) {
	data, indexes, figures := slurm.Stage{Name: "data"}, slurm.Stage{Name: "index"}, slurm.Stage{Name: "figures"}
	var err error
	add := func(stage *slurm.Stage, job slurm.Task, t task) {
		path, failed := r.writeTask(t)
		job.Args = append(append(job.Args, r.Slurm.Command...), path)
		stage.Tasks, err = append(stage.Tasks, job), cmp.Or(err, failed)
	}
	for _, d := range missing {
		prepare := slurm.Task{Name: d.Spec.Name + ": data and ground truth", MemoryBytes: d.Memory()}
		for _, i := range d.Indexes {
			one := *d
			one.Indexes = []*plan.Index{i}
			job := slurm.Task{Name: d.Spec.Name + ": " + i.Name(), MemoryBytes: one.LeastMemory(), CPUs: i.Threads}
			for _, s := range i.Sweeps {
				job.CPUs = max(job.CPUs, s.Threads)
			}
			if _, err := os.Stat(r.taskCheckpoints(i).dir); err == nil {
				job.MemoryBytes += d.Layout.Shape().Bytes() // a reopened index has its own copy of the vectors
			}
			add(&indexes, job, task{Data: &one, Measure: true})
			prepare.CPUs = max(prepare.CPUs, i.Threads)
		}
		if !r.prepared(d) {
			add(&data, prepare, task{Data: d})
		}
	}
	add(&figures, slurm.Task{Name: "figures and report", MemoryBytes: drawingBytes}, task{})
	return []slurm.Stage{data, indexes, figures}, err
}

// prepared reports whether a data task would find nothing to do for d.
func (r request) prepared(d *plan.Data) bool {
	cache := r.cache()
	for _, i := range d.Indexes {
		for _, s := range i.Sweeps {
			if !cache.Has(truthOf(s).marker(d)) {
				return false
			}
		}
	}
	return cache.Has(d.Key)
}

// writeTask names the file by its content, so that a later submission cannot change a queued job.
func (r request) writeTask(t task) (string, error) {
	t.Code, t.Request = codeVersion(), r
	content, err := json.Marshal(t)
	if err != nil {
		return "", err
	}
	path, err := filepath.Abs(filepath.Join(r.cacheDir("tasks"), plan.Key(string(content))+".json"))
	if err != nil || r.DryRun {
		return path, err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return "", err
	}
	return path, atomicfile.WriteBytes(path, content)
}

// Task does the work of one cluster job, as the file at path describes it. It must run in the working
// directory of the submission.
func Task(ctx context.Context, path string, log io.Writer) error {
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var t task
	if err := json.Unmarshal(content, &t); err != nil {
		return fmt.Errorf("%s: not a task: %w", path, err)
	}
	if t.Code != codeVersion() {
		return fmt.Errorf("%s: hvq has been rebuilt since this task was submitted; submit again", path)
	}
	r := t.Request
	r.Stdout, r.Stderr, r.Memory = log, log, math.MaxInt64 // Slurm has granted the memory
	switch {
	case t.Data == nil:
		p, err := r.plan(ctx)
		if err != nil {
			return err
		}
		return r.finish(ctx, p)
	case t.Measure:
		return r.measureIndex(ctx, t.Data)
	}
	return r.prepare(ctx, t.Data)
}

func (r request) prepare(ctx context.Context, d *plan.Data) error {
	data, err := r.newWorker(nil, checkpoints{}, nil).load(ctx, d)
	for key := range data.truths {
		err = cmp.Or(err, r.cache().Mark(key.marker(d)))
	}
	return err
}

// measureIndex looks again at what is missing, since an earlier submission may have measured it meanwhile.
func (r request) measureIndex(ctx context.Context, d *plan.Data) error {
	c := r.taskCheckpoints(d.Indexes[0])
	missing := plan.Missing([]*plan.Data{d}, r.cache())
	for _, rest := range missing {
		if err := r.newWorker(missing, c, nil).measure(ctx, rest, func() {}); err != nil {
			return err
		}
	}
	return c.remove(c.dir)
}

// taskCheckpoints gives each job a folder of its own, because jobs run side by side.
func (r request) taskCheckpoints(i *plan.Index) checkpoints {
	return checkpoints{dir: filepath.Join(r.cacheDir("task-indexes"), i.Checkpoint), cpu: machine.CPU(), keep: r.KeepIndexes}
}
