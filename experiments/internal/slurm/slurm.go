// Package slurm runs stages of commands as Slurm job arrays over a shared folder.
//
// Slurm does the scheduling: every array is submitted at once, and depends on the arrays of the
// stage before it. What a limit on queued jobs keeps out follows in waves. The package needs sbatch,
// squeue, scancel and scontrol, but no accounting database. It remembers nothing between runs: the
// caller passes only the work that is missing.
package slurm

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/hvq/hvq/internal/atomicfile"
)

// Task is one command. It may run on any node, so its result must not be looked up by the CPU of
// the machine that submits it.
type Task struct {
	Name        string   // shown in messages and in the log; any text
	Args        []string // the program, by a path that the nodes share, and its arguments
	MemoryBytes int64    // estimated peak; headroom is added
	CPUs        int      // 0 means 1; the task's GOMAXPROCS is set to it
}

// Stage is a list of tasks that may run side by side. It starts when every task of the stages
// before it has succeeded. A stage without tasks is skipped.
type Stage struct {
	Name  string // a word for job and file names, such as "index"
	Tasks []Task
}

// Run submits the stages and waits until their last task has ended. If a task does not succeed,
// the rest of its stage still runs, later stages are cancelled, and the error is a [*TasksError].
// A full queue or a silent controller is waited out. Any other refusal cancels what was submitted a moment
// before, but lets earlier waves finish. When ctx ends, everything that was submitted is cancelled.
func Run(ctx context.Context, o Options, stages []Stage) error {
	return run(ctx, cluster{command: execute}, o, stages)
}

func run(ctx context.Context, c cluster, o Options, stages []Stage) error {
	o, err := o.resolved()
	if err != nil {
		return err
	}
	if c.name, err = chosenCluster(); err != nil {
		return err
	}
	if o.MaxArraySize == 0 {
		if o.MaxArraySize, err = c.maxArraySize(ctx); err != nil {
			return err
		}
	}
	arrays, err := layOut(o, stages)
	if err != nil || len(arrays) == 0 {
		return err
	}
	s := &submission{cluster: c, options: o, arrays: arrays}
	if err := s.refuseSecondRun(ctx); err != nil {
		return err
	}
	if err := s.writeScripts(); err != nil {
		return err
	}
	s.explainEnvironment()
	if err := s.submitAll(ctx); err != nil {
		return s.abandon(ctx, err)
	}
	if err := s.wait(ctx); err != nil {
		return err
	}
	return s.result()
}

// WriteScripts prints the scripts that Run would submit, in order, without calling Slurm.
func WriteScripts(w io.Writer, o Options, stages []Stage) error {
	scripts, err := Scripts(o, stages)
	if err != nil {
		return err
	}
	for _, s := range scripts {
		if _, err := fmt.Fprintf(w, "\n==> %s <==\n%s", s.Name, s.Text); err != nil {
			return err
		}
	}
	return nil
}

// submission is one call of Run.
type submission struct {
	cluster cluster
	options Options
	arrays  []*array
	dir     string // holds this submission's scripts, logs and exit files
	waves   waves
	earlier []string // ended jobs of earlier runs that the queue still lists
}

// refuseSecondRun keeps jobs that outlived their submitter from being doubled.
func (s *submission) refuseSecondRun(ctx context.Context) error {
	q, err := s.cluster.queue(ctx, s.options.tag())
	if err != nil {
		return err
	}
	if ids := q.activeJobs(); len(ids) > 0 {
		return fmt.Errorf("jobs of an earlier run in %s are still queued or running: wait for them, or run `%s`",
			s.options.Dir, s.cluster.cancelCommand(ids))
	}
	for id := range q.tasks {
		s.earlier = append(s.earlier, id.job)
	}
	return nil
}

func (s *submission) writeScripts() error {
	if err := os.MkdirAll(s.options.Dir, 0o777); err != nil {
		return err
	}
	// Unlike os.MkdirTemp this honours the umask, so colleagues can read the logs.
	stamp := time.Now().Format("20060102-150405")
	for n := 1; ; n++ {
		s.dir = filepath.Join(s.options.Dir, fmt.Sprintf("%s.%d", stamp, n))
		err := os.Mkdir(s.dir, 0o777)
		if err == nil {
			break
		}
		if !errors.Is(err, os.ErrExist) {
			return err
		}
	}
	for _, a := range s.arrays {
		if err := atomicfile.WriteBytes(filepath.Join(s.dir, a.scriptName()), []byte(a.script(s.options))); err != nil {
			return err
		}
	}
	return nil
}

func (s *submission) explainEnvironment() {
	if s.cluster.name != "" {
		s.logf("using cluster %s", s.cluster.name)
	}
	for _, name := range s.options.overridden() {
		if os.Getenv(name) != "" {
			s.logf("ignoring %s, which would change what the scripts ask for", name)
		}
	}
	s.logf("scripts and logs are in %s", s.dir)
}

// abandon cancels everything that was submitted, and returns the cause.
func (s *submission) abandon(ctx context.Context, cause error) error {
	if ctx.Err() != nil {
		cause = ctx.Err() // Ctrl-C also reaches the Slurm command under way, whose error says less
	}
	ctx = context.WithoutCancel(ctx)
	ids := jobIDs(s.arrays)
	// The queue also knows a job whose sbatch died before it answered.
	if q, err := s.cluster.queue(ctx, s.options.tag()); err == nil {
		ids = q.activeJobs()
	}
	if len(ids) == 0 {
		return cause
	}
	if err := s.cluster.cancel(ctx, ids); err != nil {
		s.logf("jobs may still be running (%v): run `%s`", err, s.cluster.cancelCommand(ids))
		return cause
	}
	s.logf("cancelled %s", count(len(ids), "job"))
	return cause
}

func (s *submission) logf(format string, args ...any) {
	fmt.Fprintf(s.options.Log, "slurm: "+format+"\n", args...)
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
