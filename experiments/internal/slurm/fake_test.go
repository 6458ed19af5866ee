package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

// fake stands in for Slurm's commands. It schedules nothing: before each look at the queue, a test
// says what has become of the tasks.
type fake struct {
	t      *testing.T
	config string
	jobs   []*fakeJob
	// advance runs before each listing that follows a submission.
	advance func(look int)
	looks   int
	tried   bool // sbatch has been called
	// intercept may fail a call, after it has had its effect.
	intercept func(c call) error
	// admit may refuse a job of so many tasks.
	admit  func(tasks int) error
	others string // the listing of the user's other jobs
}

type fakeJob struct {
	id, name   string
	dependency string
	path, text string
	states     []string // by index; empty if the job lacks the task, or the controller has forgotten it
	reason     string
}

func newFake(t *testing.T) *fake {
	t.Setenv("SBATCH_CLUSTERS", "")
	t.Setenv("SLURM_CLUSTERS", "")
	f := &fake{t: t, config: "MaxArraySize            = 1001\n"}
	f.advance = func(int) { f.setAll("COMPLETED") }
	f.intercept = func(call) error { return nil }
	f.admit = func(int) error { return nil }
	f.others = "7|N/A|RUNNING|another|project|None\n"
	return f
}

func (f *fake) run(ctx context.Context, o Options, stages ...Stage) error {
	if o.Dir == "" {
		o.Dir = f.t.TempDir()
	}
	return run(ctx, cluster{command: f.command, pause: func(int) time.Duration { return 0 }}, o, stages)
}

func (f *fake) command(ctx context.Context, c call) (stdout string, err error) {
	if ctx.Err() != nil {
		return "", ctx.Err()
	}
	switch c.args[0] {
	case "scontrol":
		stdout = f.config
	case "sbatch":
		if stdout, err = f.sbatch(c); err != nil {
			return "", err
		}
	case "squeue":
		stdout = f.squeue()
	case "scancel":
		f.scancel(c.args[1:])
	default:
		f.t.Fatalf("%s is not on every cluster", c.args[0])
	}
	return stdout, f.intercept(c)
}

func (f *fake) sbatch(c call) (string, error) {
	j := &fakeJob{id: strconv.Itoa(101 + len(f.jobs)), path: filepath.Join(c.dir, c.args[len(c.args)-1]), reason: "None"}
	j.text = readFile(f.t, j.path)
	j.name = directive(j.text, "job-name")
	indexes := directive(j.text, "array")
	for _, arg := range c.args {
		if d, ok := strings.CutPrefix(arg, "--dependency="); ok {
			j.dependency = d
		} else if r, ok := strings.CutPrefix(arg, "--array="); ok {
			indexes = r
		}
	}
	var first, last int
	if _, err := fmt.Sscanf(indexes, "%d-%d", &first, &last); err != nil {
		f.t.Fatal(err)
	}
	f.tried = true
	if err := f.admit(last + 1 - first); err != nil {
		return "", err
	}
	j.states = append(make([]string, first), slices.Repeat([]string{"PENDING"}, last+1-first)...)
	f.jobs = append(f.jobs, j)
	return "Welcome to cluster 7\n" + j.id + ";west\n", nil
}

func (f *fake) squeue() string {
	if f.tried {
		if f.looks++; f.looks > 1000 {
			f.t.Fatal("the run never ends")
		}
		f.advance(f.looks)
	}
	listing := f.others
	for _, j := range f.jobs {
		for i, state := range j.states {
			if state != "" {
				listing += fmt.Sprintf("%s|%d|%s|%s|%s\n", j.id, i, state, j.name, j.reason)
			}
		}
	}
	return listing
}

func (f *fake) scancel(ids []string) {
	if slices.Contains(ids, "7") {
		f.t.Error("a job of another project was cancelled")
	}
	for _, j := range f.jobs {
		for i, state := range j.states {
			if slices.Contains(ids, j.id) && (state == "PENDING" || state == "RUNNING") {
				j.states[i] = "CANCELLED"
			}
		}
	}
}

func (f *fake) setAll(state string) {
	for _, j := range f.jobs {
		for i := range j.states {
			j.states[i] = state
		}
	}
}

func (f *fake) states() (all []string) {
	for _, j := range f.jobs {
		all = append(all, j.states...)
	}
	return all
}

// execute runs one task's script as a node would, and returns its output.
func (j *fakeJob) execute(t *testing.T, index int) string {
	t.Helper()
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("needs a POSIX shell")
	}
	cmd := exec.Command("sh", j.path)
	cmd.Dir = filepath.Dir(j.path)
	cmd.Env = append(os.Environ(), "SLURM_ARRAY_TASK_ID="+strconv.Itoa(index))
	output, _ := cmd.CombinedOutput() // the status is the script's to record
	log := strings.ReplaceAll(directive(j.text, "output"), "%a", strconv.Itoa(index))
	if err := os.WriteFile(filepath.Join(cmd.Dir, log), output, 0o666); err != nil {
		t.Fatal(err)
	}
	return string(output)
}

func directive(script, option string) string {
	if match := regexp.MustCompile(`(?m)^#SBATCH --` + option + `=(.*)$`).FindStringSubmatch(script); match != nil {
		return match[1]
	}
	return ""
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// stage returns n tasks that do nothing, named "NAME 0" and so on.
func stage(name string, n int) Stage {
	s := Stage{Name: name}
	for i := range n {
		s.Tasks = append(s.Tasks, Task{Name: fmt.Sprint(name, " ", i), Args: []string{"true"}})
	}
	return s
}

func shell(name, command string) Task { return Task{Name: name, Args: []string{"sh", "-c", command}} }

func tasksError(t *testing.T, err error) *TasksError {
	t.Helper()
	e, ok := errors.AsType[*TasksError](err)
	if !ok {
		t.Fatalf("error = %v, want failed tasks", err)
	}
	return e
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil || strings.Contains(err.Error(), "\n") {
		t.Fatalf("error = %v, want one line with %q", err, parts)
	}
	wantText(t, err.Error(), parts...)
}

func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%s", part, text)
		}
	}
}

// awkward is text that a shell or sbatch would act on, if it could.
var awkward = []string{
	"", "a b", "$(echo x)", "`echo x`", "$HOME", "it's", `"`, `\`, "*", "~", "a;b", "%a", "-n", "#", "../<b>", "=cmd", "α",
	"\n#SBATCH --partition=other\n", "dos\r\nline", "\\\n", ";; esac",
}
