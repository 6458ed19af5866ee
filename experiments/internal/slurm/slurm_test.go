package slurm

import (
	"context"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestEachArrayDependsOnAllArraysOfTheLastStageWithTasks(t *testing.T) {
	f := newFake(t)
	var done, total int
	o := Options{MaxArraySize: 2, Progress: func(d, n int) { done, total = d, n }}
	if err := f.run(t.Context(), o, stage("data", 1), stage("none", 0), stage("index", 3), stage("figures", 1)); err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, j := range f.jobs {
		got = append(got, j.dependency+" "+directive(j.text, "kill-on-invalid-dep"))
	}
	if diff := cmp.Diff([]string{" ", "afterok:101 yes", "afterok:101 yes", "afterok:102:103 yes"}, got); diff != "" {
		t.Error(diff)
	}
	if done != 5 || total != 5 {
		t.Errorf("progress ended at %d of %d, want 5 of 5", done, total)
	}
}

func TestNothingMissingSubmitsNothing(t *testing.T) {
	f := newFake(t)
	if err := f.run(t.Context(), Options{}, stage("index", 0)); err != nil || len(f.jobs) > 0 {
		t.Errorf("%d jobs, error %v", len(f.jobs), err)
	}
}

func TestArraysRespectTheClustersLimits(t *testing.T) {
	for config, want := range map[string][]int{
		"MaxArraySize   = 7\n": {7},
		"MaxArraySize   = 3\n": {3, 3, 1},
		"MaxArraySize   = 1001\nSchedulerParameters = bf_continue,max_array_tasks=4\n": {4, 3},
	} {
		f := newFake(t)
		f.config = config
		if err := f.run(t.Context(), Options{}, stage("index", 7)); err != nil {
			t.Fatal(err)
		}
		var got []int
		for _, j := range f.jobs {
			got = append(got, len(j.states))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%q: array sizes %v, want %v", config, got, want)
		}
	}
}

func TestClusterWithoutArraysIsRefused(t *testing.T) {
	f := newFake(t)
	f.config = "MaxArraySize = 0\n"
	wantError(t, f.run(t.Context(), Options{}, stage("index", 1)), "no job arrays")
}

func TestUnsuccessfulTaskIsNamedWithItsLogAndStopsOnlyLaterStages(t *testing.T) {
	for state, reason := range map[string]string{
		"FAILED": "failed", "CANCELLED": "cancelled", "TIMEOUT": "timed out", "OUT_OF_MEMORY": "memory", "NODE_FAIL": "node",
	} {
		t.Run(state, func(t *testing.T) {
			f := newFake(t)
			f.advance = func(look int) {
				if index := f.jobs[0]; look == 1 {
					index.execute(t, 1)
					index.states = []string{"RUNNING", state}
				} else if index.states[0] == "RUNNING" {
					index.states[0] = "COMPLETED"
				}
			}
			var log strings.Builder
			err := f.run(t.Context(), Options{Log: &log}, stage("index", 2), stage("figures", 1))
			e := tasksError(t, err)
			if len(e.Failures) != 1 || e.Skipped != 1 {
				t.Fatalf("got %+v, want one failure and one skipped task", *e)
			}
			wantError(t, err, `"index 1"`, "101_1", reason, e.Failures[0].Log)
			wantText(t, log.String(), e.Failures[0].String())
			wantText(t, readFile(t, e.Failures[0].Log), "task: index 1")
			if diff := cmp.Diff([]string{"COMPLETED", state, "CANCELLED"}, f.states()); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestTaskRemovedForItsDependencyIsNotBlamed(t *testing.T) {
	f := newFake(t)
	f.advance = func(int) {
		f.jobs[0].states[0] = "" // takes several looks to settle
		f.jobs[1].states[0] = "CANCELLED"
	}
	e := tasksError(t, f.run(t.Context(), Options{}, stage("index", 1), stage("figures", 1)))
	want := &TasksError{Failures: []Failure{{Task: "index 0", Job: "101_0", Reason: string(neverBegan)}}, Skipped: 1}
	if diff := cmp.Diff(*want, *e); diff != "" {
		t.Error(diff)
	}
}

func TestTasksThatTheControllerForgotAreJudgedByTheirFiles(t *testing.T) {
	f := newFake(t)
	f.advance = func(look int) {
		f.setAll("")
		if look == absentLooks-1 { // the shared folder shows them late
			for i := range 3 {
				f.jobs[0].execute(t, i)
			}
		}
	}
	tasks := []Task{shell("good", "true"), shell("bad", "exit 3"), shell("killed", "kill -9 $PPID")}
	var got []string
	for _, failure := range tasksError(t, f.run(t.Context(), Options{}, Stage{"index", tasks})).Failures {
		got = append(got, failure.Task+" "+failure.Reason)
	}
	if diff := cmp.Diff([]string{"bad failed with exit status 3", "killed " + string(vanished)}, got); diff != "" {
		t.Error(diff)
	}
}

func TestInterruptCancelsWhatWasSubmitted(t *testing.T) {
	for during, want := range map[string][]string{"sbatch": {"CANCELLED"}, "squeue": {"CANCELLED", "CANCELLED"}} {
		ctx, interrupt := context.WithCancel(t.Context())
		f := newFake(t)
		f.advance = func(int) {}
		interrupted := false
		f.intercept = func(c call) error {
			if c.args[0] != during || len(f.jobs) == 0 || interrupted {
				return nil
			}
			interrupted = true
			interrupt()
			return errors.New("signal: interrupt") // so sbatch's answer is lost
		}
		err := f.run(ctx, Options{}, stage("index", 1), stage("figures", 1))
		if !errors.Is(err, context.Canceled) || !slices.Equal(f.states(), want) {
			t.Errorf("during %s: error %v, tasks %v", during, err, f.states())
		}
		interrupt()
	}
}

func TestRefusedSubmissionCancelsTheEarlierOnes(t *testing.T) {
	f := newFake(t)
	f.advance = func(int) {}
	f.intercept = func(c call) error {
		if c.args[0] == "sbatch" && len(f.jobs) == 2 {
			f.jobs = f.jobs[:1]
			return errors.New("Memory specification can not be satisfied")
		}
		return nil
	}
	wantError(t, f.run(t.Context(), Options{}, stage("data", 1), stage("index", 1)), "02-index.sh", "256 MiB", "Memory specification")
	if !slices.Equal(f.states(), []string{"CANCELLED"}) {
		t.Errorf("tasks are %v", f.states())
	}
}

// withOutage makes the first looks at the queue fail.
func withOutage(f *fake, looks int) {
	f.intercept = func(c call) error {
		if c.args[0] == "squeue" && len(f.jobs) > 0 && f.looks <= looks {
			return errors.New("unable to contact slurm controller")
		}
		return nil
	}
}

func TestShortOutageOfTheControllerIsWaitedOut(t *testing.T) {
	f := newFake(t)
	withOutage(f, failedLooks-1)
	if err := f.run(t.Context(), Options{}, stage("index", 1)); err != nil {
		t.Error(err)
	}
}

func TestJobsOutliveALongOutageAndAreNotDoubled(t *testing.T) {
	f, o := newFake(t), Options{Dir: t.TempDir()}
	f.advance = func(int) { f.setAll("RUNNING") }
	withOutage(f, failedLooks)
	wantError(t, f.run(t.Context(), o, stage("index", 1)), "unable to contact", "scancel 101")
	wantError(t, f.run(t.Context(), o, stage("index", 1)), "earlier run", "scancel 101")
	if !slices.Equal(f.states(), []string{"RUNNING"}) {
		t.Fatalf("tasks are %v", f.states())
	}
	f.advance = func(int) { f.setAll("COMPLETED") }
	if err := f.run(t.Context(), o, stage("index", 1)); err != nil {
		t.Errorf("after the jobs ended: %v", err)
	}
}

func TestUnusualWaitIsExplainedOnce(t *testing.T) {
	f := newFake(t)
	f.advance = func(look int) {
		f.jobs[0].reason = "PartitionTimeLimit"
		if look == 3 {
			f.setAll("COMPLETED")
		}
	}
	var log strings.Builder
	if err := f.run(t.Context(), Options{Log: &log}, stage("index", 2)); err != nil {
		t.Fatal(err)
	}
	if strings.Count(log.String(), "job 101 is waiting: PartitionTimeLimit") != 1 {
		t.Errorf("log:\n%s", &log)
	}
}

func TestMissingSlurmIsExplainedBeforeAnythingIsWritten(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	dir := t.TempDir()
	wantError(t, Run(t.Context(), Options{Dir: dir}, []Stage{stage("index", 1)}), "not on PATH", "login node")
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}
