//go:build e2e

package slurm

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// onCluster returns options for the private cluster of `make test-slurm`, and for no other.
func onCluster(t *testing.T) Options {
	if conf := os.Getenv("HVQ_TEST_SLURM_CONF"); conf == "" || conf != os.Getenv("SLURM_CONF") {
		t.Skip("run `make test-slurm`")
	}
	return Options{Dir: t.TempDir(), WorkDir: t.TempDir(), Log: t.Output()}
}

func slurmCommand(t *testing.T, args ...string) string {
	t.Helper()
	output, err := exec.Command(args[0], args[1:]...).CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", args, err, output)
	}
	return string(output)
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// liveTasks lists the ids of the run's tasks that are in one of the states.
func liveTasks(t *testing.T, o Options, states string) (ids []string) {
	for line := range strings.Lines(slurmCommand(t, "squeue", "-h", "-r", "-t", states, "-o", "%i %j")) {
		if strings.Contains(line, o.tag()) {
			ids = append(ids, strings.Fields(line)[0])
		}
	}
	return ids
}

func wantNothingLeft(t *testing.T, o Options) {
	t.Helper()
	eventually(t, "the queue is empty", func() bool { return len(liveTasks(t, o, "PD,R,CG")) == 0 })
}

func start(ctx context.Context, o Options, stages ...Stage) <-chan error {
	result := make(chan error, 1)
	go func() { result <- Run(ctx, o, stages) }()
	return result
}

func TestSlurmRunsStagesInOrderWithTextIntact(t *testing.T) {
	o := onCluster(t)
	o.Dir = filepath.Join(o.Dir, `it's "100%" $(x) %j`)
	o.Partition, o.Account, o.Time = "test", "lab", "5"
	for name, value := range map[string]string{"SBATCH_PARTITION": "absent", "SBATCH_EXPORT": "NONE", "SQUEUE_PARTITION": "absent"} {
		t.Setenv(name, value)
	}
	index := Stage{Name: "index"} // longer than the cluster's MaxArraySize
	for i, text := range awkward {
		args := []string{"sh", "-c", `test -e data && printf '[%s]' "$1" >"$2"`, "sh", text, "part" + string(rune('a'+i))}
		index.Tasks = append(index.Tasks, Task{Name: text, Args: args})
	}
	last := shell("join", `cat part? >all; echo "$SLURM_CPUS_PER_TASK $SLURM_MEM_PER_NODE $SLURM_JOB_ACCOUNT" >>all`)
	last.CPUs, last.MemoryBytes = 2, 1<<30
	err := Run(t.Context(), o, []Stage{{"data", []Task{shell("data", "sleep 1; touch data")}}, index, {"figures", []Task{last}}})
	if err != nil {
		t.Fatal(err)
	}
	if got, want := readFile(t, filepath.Join(o.WorkDir, "all")), "["+strings.Join(awkward, "][")+"]2 1536 lab\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestSlurmNamesFailedAndCancelledTasksAndLeavesNothingPending(t *testing.T) {
	o := onCluster(t)
	t.Parallel()
	result := start(t.Context(), o,
		Stage{"index", []Task{shell("slow", "touch began; sleep 100"), shell("bad", "echo no luck >&2; exit 3"), shell("good", "true")}},
		Stage{"figures", []Task{shell("draw", "touch drawn")}})
	eventually(t, "the slow task runs", func() bool { return exists(filepath.Join(o.WorkDir, "began")) })
	job, _, _ := strings.Cut(liveTasks(t, o, "R")[0], "_")
	slurmCommand(t, "scancel", job+"_0")
	e := tasksError(t, <-result)
	if len(e.Failures) != 2 || e.Skipped != 1 || exists(filepath.Join(o.WorkDir, "drawn")) {
		t.Fatalf("got %+v", *e)
	}
	wantText(t, e.Failures[0].String(), `"slow"`, "was cancelled", ".0.log")
	wantText(t, e.Failures[1].String(), `"bad"`, "exit status 3")
	wantText(t, readFile(t, e.Failures[1].Log), "no luck")
	wantNothingLeft(t, o)
}

func TestSlurmNoticesATaskCancelledWhileItWaited(t *testing.T) {
	o := onCluster(t)
	t.Parallel()
	result := start(t.Context(), o, Stage{"data", []Task{shell("gate", "until test -e open; do sleep 0.1; done")}}, stage("index", 3))
	eventually(t, "all is queued", func() bool { return len(liveTasks(t, o, "PD,R")) == 4 })
	for _, id := range liveTasks(t, o, "PD") {
		if strings.HasSuffix(id, "_1") {
			slurmCommand(t, "scancel", id)
		}
	}
	if err := os.WriteFile(filepath.Join(o.WorkDir, "open"), nil, 0o666); err != nil {
		t.Fatal(err)
	}
	e := tasksError(t, <-result)
	if len(e.Failures) != 1 {
		t.Fatalf("got %+v", *e)
	}
	wantError(t, e, `"index 1"`, "was cancelled")
}

func TestSlurmIsEmptiedByAnInterrupt(t *testing.T) {
	o := onCluster(t)
	t.Parallel()
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	stages := []Stage{{"index", []Task{shell("slow", "touch began; sleep 100")}}, stage("figures", 1)}
	result := start(ctx, o, stages...)
	eventually(t, "the task runs", func() bool { return exists(filepath.Join(o.WorkDir, "began")) })
	wantError(t, Run(ctx, o, stages), "earlier run")
	interrupt()
	if err := <-result; !errors.Is(err, context.Canceled) {
		t.Errorf("error = %v", err)
	}
	wantNothingLeft(t, o)
}

func TestSlurmRefusalLeavesNothingQueued(t *testing.T) {
	o := onCluster(t)
	t.Parallel()
	huge := Task{Name: "huge", Args: []string{"true"}, MemoryBytes: 1 << 40}
	wantError(t, Run(t.Context(), o, []Stage{{"data", []Task{shell("slow", "sleep 100")}}, {"index", []Task{huge}}}), "02-index.sh", "Memory")
	wantNothingLeft(t, o)
}

func TestSlurmNamesATaskThatTimedOut(t *testing.T) {
	o := onCluster(t)
	if testing.Short() {
		t.Skip("Slurm's shortest limit is a minute")
	}
	t.Parallel()
	o.Time = "1"
	wantError(t, Run(t.Context(), o, []Stage{{"index", []Task{shell("slow", "sleep 300")}}}), `"slow"`, "timed out", ".0.log")
}
