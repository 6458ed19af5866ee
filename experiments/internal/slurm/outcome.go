package slurm

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

// outcome says how a task ended, in words that follow its name. It is empty until then.
type outcome string

const (
	succeeded  outcome = "succeeded"
	skipped    outcome = "was not run" // because an earlier stage did not succeed, or a submission was refused
	failed     outcome = "failed"
	cancelled  outcome = "was cancelled"
	neverBegan outcome = "was cancelled before it started, or could not write its log"
	vanished   outcome = "was killed before it could record an exit status"
)

// endStates are the states from which a job that cannot be requeued never returns.
var endStates = map[string]outcome{
	"COMPLETED":     succeeded,
	"FAILED":        failed,
	"CANCELLED":     cancelled,
	"TIMEOUT":       "timed out (raise the time limit)",
	"DEADLINE":      "missed its deadline",
	"OUT_OF_MEMORY": "ran out of memory",
	"PREEMPTED":     "was preempted",
	"NODE_FAIL":     "lost its node",
	"BOOT_FAIL":     "lost its node",
}

// Failure is a task that did not succeed.
type Failure struct {
	Task   string // its name
	Job    string // its id in Slurm, such as 1234_7
	Reason string // such as "failed with exit status 1"
	Log    string // path of its output; empty if it never started
}

func (f Failure) String() string {
	text := fmt.Sprintf("task %q (job %s) %s", f.Task, f.Job, f.Reason)
	if f.Log != "" {
		text += ", see " + f.Log
	}
	return text
}

// TasksError is Run's error when every task has ended and some did not succeed.
type TasksError struct {
	Failures []Failure
	Skipped  int // tasks of later stages, which were not run
}

// Error names the first failure. Run has written all of them to [Options.Log].
func (e *TasksError) Error() string {
	text := e.Failures[0].String()
	if more := len(e.Failures) - 1; more > 0 {
		text += fmt.Sprintf("; %s did not succeed either", count(more, "other task"))
	}
	if e.Skipped > 0 {
		text += fmt.Sprintf("; %s not run", count(e.Skipped, "later task"))
	}
	return text + "; repeat the command to submit only what is missing"
}

func (s *submission) result() error {
	if s.waves.refusal != nil {
		return fmt.Errorf("%w; finished work is kept: repeat the command to submit only what is missing", s.waves.refusal)
	}
	var e TasksError
	for _, a := range s.arrays {
		for i, t := range a.tasks {
			switch t.outcome {
			case succeeded:
			case skipped:
				e.Skipped++
			default:
				e.Failures = append(e.Failures, s.failure(a, i))
			}
		}
	}
	if len(e.Failures) == 0 {
		return nil
	}
	return &e
}

func (s *submission) failure(a *array, i int) Failure {
	t := a.tasks[i]
	f := Failure{Task: t.Name, Job: fmt.Sprintf("%s_%d", t.jobID, i), Reason: string(t.outcome), Log: s.logPath(a, i)}
	if status, ok := s.exitStatus(a, i); ok && t.outcome == failed {
		f.Reason += fmt.Sprintf(" with exit status %d", status)
	}
	// A shared folder may show the log late, so only a cancelled task is taken to have none.
	if (t.outcome == cancelled || t.outcome == neverBegan) && !exists(f.Log) {
		f.Log = ""
	}
	return f
}

// exitStatus reads what the task's script recorded, which outlasts the controller's memory.
func (s *submission) exitStatus(a *array, i int) (status int, ok bool) {
	text, err := os.ReadFile(filepath.Join(s.dir, a.exitName(strconv.Itoa(i))))
	if err != nil {
		return 0, false
	}
	status, err = strconv.Atoi(strings.TrimSpace(string(text)))
	return status, err == nil
}

func (s *submission) logPath(a *array, i int) string {
	return filepath.Join(s.dir, a.logName(strconv.Itoa(i)))
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
