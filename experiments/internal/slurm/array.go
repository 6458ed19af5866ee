package slurm

import (
	"fmt"
	"math/bits"
	"regexp"
	"slices"
	"strings"
)

// array is one script: tasks of one stage that ask for the same resources. It is submitted as one job,
// or, where Slurm limits the queue, as one job for each range of its indexes.
type array struct {
	name      string // unique in a submission, and safe in paths and #SBATCH lines
	stage     int
	cpus      int
	memoryMiB int64
	tasks     []*task
	after     []*array // must all succeed first
}

// task is a Task and what is known of its fate.
type task struct {
	Task
	jobID   string // empty until submitted
	outcome outcome
	absent  int // consecutive looks at the queue that did not show it
}

var stagePattern = regexp.MustCompile(`^[a-zA-Z0-9_-]+$`)

// layOut splits the stages into arrays, in the order of submission.
func layOut(o Options, stages []Stage) ([]*array, error) {
	var all, previous []*array
	for number, stage := range stages {
		if err := stage.validate(); err != nil {
			return nil, err
		}
		var current []*array
		for _, group := range groupByDemand(stage.Tasks) {
			for tasks := range slices.Chunk(group, o.MaxArraySize) {
				a := newArray(tasks)
				a.name = fmt.Sprintf("%02d-%s", len(all)+len(current)+1, stage.Name)
				a.stage, a.after = number, previous
				current = append(current, a)
			}
		}
		if len(current) > 0 {
			all, previous = append(all, current...), current
		}
	}
	return all, nil
}

func (s Stage) validate() error {
	if !stagePattern.MatchString(s.Name) {
		return fmt.Errorf("stage name %q is not a plain word", s.Name)
	}
	for _, t := range s.Tasks {
		switch {
		case len(t.Args) == 0:
			return fmt.Errorf("task %q has no command", t.Name)
		case strings.Contains(t.Name+strings.Join(t.Args, ""), "\x00"):
			return fmt.Errorf("task %q holds a NUL character, which no command line can carry: remove it", t.Name)
		}
	}
	return nil
}

// groupByDemand gathers tasks with equal CPUs and memory within a factor of two. Slurm gives every
// task of an array the same resources, so this bounds both the waste and the number of arrays.
func groupByDemand(tasks []Task) [][]Task {
	type demand struct{ cpus, memoryClass int }
	var groups [][]Task
	position := map[demand]int{}
	for _, t := range tasks {
		d := demand{t.cpus(), bits.Len64(uint64(t.memoryMiB()))}
		if _, seen := position[d]; !seen {
			position[d] = len(groups)
			groups = append(groups, nil)
		}
		groups[position[d]] = append(groups[position[d]], t)
	}
	return groups
}

func newArray(tasks []Task) *array {
	a := &array{cpus: tasks[0].cpus()}
	for _, t := range tasks {
		a.memoryMiB = max(a.memoryMiB, t.memoryMiB())
		a.tasks = append(a.tasks, &task{Task: t})
	}
	return a
}

func (t Task) cpus() int { return max(t.CPUs, 1) }

// memoryMiB adds a quarter for the estimate's error and 256 MiB for the program itself, because
// Slurm kills a task that outgrows its request.
func (t Task) memoryMiB() int64 {
	estimate := (max(t.MemoryBytes, 0) + 1<<20 - 1) >> 20
	return estimate + estimate/4 + 256
}

// demand describes n of the tasks.
func (a *array) demand(n int) string {
	return fmt.Sprintf("%s of %s and %d MiB", count(n, "task"), count(a.cpus, "CPU"), a.memoryMiB)
}

func (a *array) jobName(o Options) string { return "hvq-" + a.name + o.tag() }

func (a *array) scriptName() string { return a.name + ".sh" }

// logName and exitName take the task's index as text, or a placeholder that expands to it.
func (a *array) logName(index string) string  { return a.name + "." + index + ".log" }
func (a *array) exitName(index string) string { return a.name + "." + index + ".exit" }

func jobIDs(arrays []*array) []string {
	var ids []string
	for _, a := range arrays {
		for _, t := range a.tasks {
			if t.jobID != "" {
				ids = append(ids, t.jobID)
			}
		}
	}
	return slices.Compact(ids)
}
