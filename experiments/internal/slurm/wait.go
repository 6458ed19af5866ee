package slurm

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"
)

const (
	// absentLooks is how often a task must be missing from the queue, with no exit file, before it
	// counts as lost. A shared folder may show a new file late.
	absentLooks = 4
	// failedLooks in a row outlast a restart of the controller.
	failedLooks = 40
)

// politePause answers a short run quickly, and spares the controller during a long one. Its longest
// pause is well within the five minutes for which Slurm remembers an ended job by default.
func politePause(look int) time.Duration {
	seconds := min(2*math.Pow(1.3, float64(look)), 60)
	return time.Duration(seconds * float64(time.Second))
}

// wait watches the queue, and refills it, until every task has an outcome.
func (s *submission) wait(ctx context.Context) error {
	pause := s.cluster.pause
	if pause == nil {
		pause = politePause
	}
	told := map[string]bool{}
	for look, failures := 0, 0; ; look++ {
		select {
		case <-ctx.Done():
			return s.abandon(ctx, ctx.Err())
		case <-time.After(pause(look)):
		}
		q, err := s.cluster.queue(ctx, s.options.tag())
		if err != nil {
			// Days of work are not cancelled because the controller is away.
			if failures++; failures >= failedLooks && ctx.Err() == nil {
				return fmt.Errorf("%w; the jobs go on: repeat the command when they have ended, or run `%s`",
					err, s.cluster.cancelCommand(jobIDs(s.arrays)))
			}
			continue
		}
		failures = 0
		s.explainWaits(q, told)
		s.settle(ctx, q)
		s.update(ctx, q)
		s.refill(ctx, q)
		if ctx.Err() != nil {
			return s.abandon(ctx, ctx.Err())
		}
		done, total := s.progress()
		s.options.Progress(done, total)
		if done == total {
			return nil
		}
	}
}

// update records the tasks that have ended. A stage is judged only when the one before it is
// settled, so that a task which Slurm removed for its dependency is never blamed.
func (s *submission) update(ctx context.Context, q queue) {
	for _, a := range s.arrays {
		if slices.ContainsFunc(a.after, (*array).open) {
			return
		}
		for i, t := range a.tasks {
			if !t.queued() {
				continue
			}
			if t.outcome = s.judge(q, a, i); t.outcome != "" && t.outcome != succeeded {
				s.logf("%s", s.failure(a, i))
				s.skipStagesAfter(ctx, a.stage)
			}
		}
	}
}

func (t *task) queued() bool { return t.jobID != "" && t.outcome == "" }

func (a *array) open() bool {
	return slices.ContainsFunc(a.tasks, func(t *task) bool { return t.outcome == "" })
}

func (s *submission) judge(q queue, a *array, i int) outcome {
	t := a.tasks[i]
	if e, listed := q.tasks[taskID{t.jobID, strconv.Itoa(i)}]; listed {
		t.absent = 0
		return endStates[e.state]
	}
	t.absent++
	status, recorded := s.exitStatus(a, i)
	switch {
	case recorded && status == 0:
		return succeeded
	case recorded:
		return failed
	case t.absent < absentLooks:
		return ""
	case exists(s.logPath(a, i)):
		return vanished
	default:
		return neverBegan
	}
}

// skipStagesAfter does not leave the cancelling to Slurm, which keeps no record of a task that was
// cancelled while it waited and would take its array for a success.
func (s *submission) skipStagesAfter(ctx context.Context, stage int) {
	var later []*array
	for _, a := range s.arrays {
		if a.stage > stage && a.open() {
			later = append(later, a)
			for _, t := range a.tasks {
				t.outcome = skipped
			}
		}
	}
	ids := jobIDs(later)
	if len(ids) == 0 {
		return
	}
	if err := s.cluster.cancel(context.WithoutCancel(ctx), ids); err != nil {
		s.logf("later stages may still be queued (%v): run `%s`", err, s.cluster.cancelCommand(ids))
	}
}

// ordinaryWaits end by themselves. Other reasons, such as a time limit above the partition's, may not.
var ordinaryWaits = []string{"None", "Dependency", "DependencyNeverSatisfied", "Priority", "Resources", "BeginTime"}

func (s *submission) explainWaits(q queue, told map[string]bool) {
	for id, e := range q.tasks {
		if e.state != "PENDING" || slices.Contains(ordinaryWaits, e.reason) {
			continue
		}
		if line := fmt.Sprintf("job %s is waiting: %s", id.job, e.reason); !told[line] {
			told[line] = true
			s.logf("%s", line)
		}
	}
}

func (s *submission) progress() (done, total int) {
	for _, a := range s.arrays {
		for _, t := range a.tasks {
			total++
			if t.outcome != "" {
				done++
			}
		}
	}
	return done, total
}
