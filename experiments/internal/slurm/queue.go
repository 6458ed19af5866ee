package slurm

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

// taskID is how Slurm names a task of an array.
type taskID struct{ job, index string }

// entry is a task's line in the queue.
type entry struct{ state, name, reason string }

// queue is what the controller knows of the user's jobs.
type queue struct {
	tasks map[taskID]entry // of this run: pending, running, or ended in the last few minutes
	busy  bool             // some job of the user's, of this run or not, has not ended
}

// queue lists the user's tasks whose job name ends in tag. It does not ask by job id, because
// squeue fails on an id that the controller has forgotten.
func (c cluster) queue(ctx context.Context, tag string) (queue, error) {
	listing, err := c.command(ctx, call{
		args:    c.line("squeue", "--me", "--all", "--array", "--states=all", "--noheader", "--format=%F|%K|%T|%j|%r"),
		without: []string{"SQUEUE_"},
	})
	if err != nil {
		return queue{}, fmt.Errorf("read Slurm's queue: %w", err)
	}
	q := queue{tasks: map[taskID]entry{}}
	for line := range strings.Lines(listing) {
		f := strings.SplitN(strings.TrimSpace(line), "|", 5)
		if len(f) < 5 {
			continue
		}
		q.busy = q.busy || endStates[f[2]] == ""
		if strings.HasSuffix(f[3], tag) {
			q.tasks[taskID{job: f[0], index: f[1]}] = entry{state: f[2], name: f[3], reason: f[4]}
		}
	}
	return q, nil
}

// size counts the listed tasks of a job.
func (q queue) size(job string) (n int) {
	for id := range q.tasks {
		if id.job == job {
			n++
		}
	}
	return n
}

// activeJobs lists the jobs with a task that has not ended and is not being cleaned up.
func (q queue) activeJobs() []string {
	var ids []string
	for id, e := range q.tasks {
		if _, ended := endStates[e.state]; !ended && e.state != "COMPLETING" {
			ids = append(ids, id.job)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}
