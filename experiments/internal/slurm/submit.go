package slurm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// Every task of an array counts against a limit on queued jobs, and Slurm takes or refuses an array whole.
// Limits depend on QOS, account and other people's jobs, so they are learnt from sbatch's refusals.
var (
	// queueFull matches the limits of a QOS or an association, by the reason that sbatch prints (the
	// sentence after it is the same for a time limit), and then the cluster's MaxJobCount.
	queueFull = regexp.MustCompile(`(Max|Grp)SubmitJob|MaxJobCount|failed: (Resource temporarily unavailable|Unable to create job record)`)
	// ownLimit matches the limits that only the user's own jobs can fill.
	ownLimit = regexp.MustCompile(`QOSMaxSubmitJobPerUserLimit|AssocMaxSubmitJobLimit`)
)

// barredLooks is how often one task must exceed the limit of a user without jobs before that limit counts as zero.
const barredLooks = 3

// waves is the state of a run that did not fit into the queue.
type waves struct {
	room    int   // tasks of this run that were queued when the queue was last full
	barred  int   // consecutive looks at which the user had no job and could submit none
	refusal error // what ended the submitting early

	open    *offer // nil if sbatch's last call is settled
	silent  int    // consecutive calls of sbatch without an answer
	doubted bool   // there has been such a call
}

// submitAll chains the arrays by dependencies, so that they need no submitter, until the queue is full
// or sbatch gets no answer.
func (s *submission) submitAll(ctx context.Context) error {
	s.waves.room = math.MaxInt
	for _, a := range s.arrays {
		var options []string
		if len(a.after) > 0 {
			options = append(options, "--dependency=afterok:"+strings.Join(jobIDs(a.after), ":"))
		}
		err := s.submit(ctx, a, 0, len(a.tasks), options...)
		if isFull(err) {
			s.logf("the queue is full (%v)", err)
		}
		if isFull(err) || isUnanswered(err) {
			s.logf("the rest is submitted in waves as places come free: keep this command running")
			return nil
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func isFull(err error) bool { return err != nil && queueFull.MatchString(slurmWords(err)) }

// refusedError is sbatch's answer to one submission.
type refusedError struct {
	what   string
	answer error
}

func (e *refusedError) Error() string { return fmt.Sprintf("submit %s: %v", e.what, e.answer) }

// slurmWords leaves out the script's path, which the user chooses.
func slurmWords(err error) string {
	if e, ok := errors.AsType[*refusedError](err); ok {
		return e.answer.Error()
	}
	return ""
}

// submit makes one job of n tasks of a, from index first.
func (s *submission) submit(ctx context.Context, a *array, first, n int, options ...string) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	options = append(options, fmt.Sprintf("--array=%d-%d", first, first+n-1))
	// Killing sbatch half-way could leave a job whose id nobody knows.
	id, err := s.cluster.submit(context.WithoutCancel(ctx), s.dir, a, options, s.options.overridden())
	if err == nil {
		s.accept(a, first, n, id)
		return nil
	}
	err = &refusedError{fmt.Sprintf("%s (%s)", filepath.Join(s.dir, a.scriptName()), a.demand(n)), err}
	if !isUnanswered(err) {
		s.waves.silent = 0
		return err
	}
	s.logf("%v; looking for the job in the queue", err)
	s.waves.open, s.waves.doubted = &offer{array: a, first: first, n: n}, true
	s.waves.silent++
	return err
}

// accept notes the job that holds n tasks of a, from index first.
func (s *submission) accept(a *array, first, n int, id string) {
	s.waves.silent = 0
	for _, t := range a.tasks[first : first+n] {
		t.jobID = id
	}
	s.logf("submitted job %s: %s, %s", id, a.name, a.demand(n))
}

// refill submits a wave. A refusal that no wait can cure ends the submitting, and leaves the queued tasks to finish.
func (s *submission) refill(ctx context.Context, q queue) {
	if s.waves.open != nil {
		return
	}
	err := s.submitWave(ctx)
	if !q.busy && s.queued() == 0 && ownLimit.MatchString(slurmWords(err)) {
		s.waves.barred++
	} else {
		s.waves.barred = 0
	}
	switch {
	case s.waves.barred >= barredLooks:
		err = fmt.Errorf("%w; you have no other job, so this account or QOS allows you none: choose another", err)
	case err == nil || isFull(err) || isUnanswered(err) && s.waves.silent < failedLooks || ctx.Err() != nil:
		return
	default:
		s.logf("%v; waiting for the tasks that are queued", err)
	}
	s.waves.refusal, s.waves.open = err, nil
	for _, a := range s.arrays {
		for _, t := range a.tasks {
			if t.unsent() {
				t.outcome = skipped
			}
		}
	}
}

// submitWave submits until no task is ready or a single one is refused. It first fills the places that
// this run has freed, then tries 1, 2, 4 and so on more, and halves from the first refusal on. So a queue
// that stays full costs one call.
func (s *submission) submitWave(ctx context.Context) error {
	size, probe, refused := max(s.waves.room-s.queued(), 1), 1, false
	for {
		a, first := s.nextReady()
		if a == nil {
			return nil
		}
		n := min(size, len(a.tasks)-first)
		switch err := s.submit(ctx, a, first, n); {
		case isFull(err) && n > 1:
			size, refused = n/2, true
		case isFull(err):
			s.waves.room = s.queued()
			return err
		case err != nil:
			return err
		case n < size:
			size -= n
		case refused:
			size = max(n/2, 1)
		default:
			size, probe = probe, 2*probe
		}
	}
}

// nextReady returns the first task to submit whose earlier stage has succeeded. A wave has no dependencies:
// tasks that wait would take up places, and Slurm forgets the jobs that they would name.
func (s *submission) nextReady() (_ *array, first int) {
	for _, a := range s.arrays {
		if slices.ContainsFunc(a.after, (*array).open) {
			break
		}
		if first = slices.IndexFunc(a.tasks, (*task).unsent); first >= 0 {
			return a, first
		}
	}
	return nil, 0
}

func (t *task) unsent() bool { return t.jobID == "" && t.outcome == "" }

// queued counts the tasks that were submitted and have not been seen to end.
func (s *submission) queued() (n int) {
	for _, a := range s.arrays {
		for _, t := range a.tasks {
			if t.queued() {
				n++
			}
		}
	}
	return n
}
