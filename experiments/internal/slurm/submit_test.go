package slurm

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

const submissionFailed = "sbatch: error: Batch job submission failed: "

func policyAnswer(reason string) string {
	return "sbatch: error: " + reason + "; " + submissionFailed +
		"Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)"
}

var fullAnswers = []string{
	policyAnswer("QOSMaxSubmitJobPerUserLimit"), policyAnswer("AssocMaxSubmitJobLimit"),
	policyAnswer("QOSGrpSubmitJobsLimit"), policyAnswer("AssocGrpSubmitJobsLimit"), policyAnswer("MaxSubmitJobsPerAccount"),
	"sbatch: error: Slurm temporarily unable to accept job, sleeping and retrying; " + submissionFailed + "Resource temporarily unavailable",
	"sbatch: error: Slurm job queue full, sleeping and retrying; " + submissionFailed + "Unable to create job record, try again",
	submissionFailed + "MaxJobCount limit reached",
}

// limited refuses with answer what would take the pending tasks above *limit, and counts the calls of sbatch.
func limited(f *fake, limit *int, answer string) (calls *int) {
	calls = new(int)
	f.admit = func(tasks int) error {
		if *calls++; len(f.pending())+tasks > *limit {
			return errors.New(answer)
		}
		return nil
	}
	f.advance = func(int) { f.end("COMPLETED", 1<<30) }
	return calls
}

type fakeTask struct {
	job   *fakeJob
	index int
}

func (f *fake) pending() (tasks []fakeTask) {
	for _, j := range f.jobs {
		for i, state := range j.states {
			if state == "PENDING" {
				tasks = append(tasks, fakeTask{j, i})
			}
		}
	}
	return tasks
}

// end ends the oldest n pending tasks, and returns them as SCRIPT.INDEX.
func (f *fake) end(state string, n int) (names []string) {
	tasks := f.pending()
	for _, t := range tasks[:min(n, len(tasks))] {
		t.job.states[t.index] = state
		names = append(names, fmt.Sprintf("%s.%02d", filepath.Base(t.job.path), t.index))
	}
	return names
}

func TestEveryTaskRunsOnceAndAfterItsStageUnderAnyLimit(t *testing.T) {
	for seed := range 70 {
		random, f := rand.New(rand.NewPCG(uint64(seed), 0)), newFake(t)
		most := 1 + random.IntN(20)
		limit := random.IntN(most + 1)
		limited(f, &limit, fullAnswers[seed%len(fullAnswers)])
		var ran []string
		f.advance = func(int) {
			for _, task := range f.pending() {
				if j := task.job; j.dependency == "" && stageOf(j) != stageOf(f.pending()[0].job) {
					t.Fatalf("seed %d: %s may start before the stage before it has ended", seed, j.name)
				}
			}
			ran = append(ran, f.end("COMPLETED", random.IntN(6))...)
			limit = random.IntN(most + 1) // other jobs come and go
		}
		data, index := random.IntN(5), 1+random.IntN(40)
		err := f.run(t.Context(), Options{MaxArraySize: 8 + random.IntN(30)}, stage("data", data), stage("index", index), stage("figures", 1))
		if total := data + index + 1; err != nil || !slices.IsSorted(ran) || len(ran) != total || len(slices.Compact(ran)) != total {
			t.Fatalf("seed %d: error %v; want %d tasks in order, ran %v", seed, err, total, ran)
		}
	}
}

func stageOf(j *fakeJob) string { return strings.Split(j.name, "-")[2] }

func TestWavesFillTheLimitWithFewCalls(t *testing.T) {
	f := newFake(t)
	calls := limited(f, new(100), fullAnswers[0])
	var waves []int
	f.advance = func(int) { waves = append(waves, len(f.end("COMPLETED", 1000))) }
	if err := f.run(t.Context(), Options{}, stage("index", 450)); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(waves, []int{0, 100, 100, 100, 100, 50}) || *calls > 20 {
		t.Errorf("waves of %v in %d calls", waves, *calls)
	}
}

func TestQueueThatOtherJobsFillIsWaitedOutWithOneCallALook(t *testing.T) {
	for answer, others := range map[string]string{fullAnswers[0]: "7|N/A|PENDING|mine|None\n", fullAnswers[2]: ""} {
		f, limit := newFake(t), 0
		f.others = others
		calls := limited(f, &limit, answer)
		f.advance = func(look int) {
			if f.end("COMPLETED", 8); look == 100 {
				if limit = 8; *calls > 103 {
					t.Errorf("%d calls in 100 looks", *calls)
				}
			}
		}
		var log strings.Builder
		if err := f.run(t.Context(), Options{Log: &log}, stage("index", 8)); err != nil || strings.Count(log.String(), answer) != 1 {
			t.Errorf("error %v, log:\n%s", err, &log)
		}
	}
}

func TestRefusalThatNoWaitCuresIsReported(t *testing.T) {
	for answer, want := range map[string]string{
		policyAnswer("AssocMaxSubmitJobLimit"):        "allows you none",
		policyAnswer("QOSMaxWallDurationPerJobLimit"): "WallDuration",
	} {
		f := newFake(t)
		f.others = "7|N/A|COMPLETED|mine|None\n"
		limited(f, new(0), answer)
		wantError(t, f.run(t.Context(), Options{Dir: filepath.Join(t.TempDir(), "MaxSubmitJobs")}, stage("index", 3)), want)
	}
}

func TestRefusalOfALaterWaveLetsQueuedTasksFinish(t *testing.T) {
	f := newFake(t)
	limited(f, new(3), fullAnswers[0])
	f.advance = func(look int) {
		if f.end("COMPLETED", 1); look == 2 {
			f.admit = func(int) error { return errors.New(submissionFailed + "Invalid account") }
		}
	}
	wantError(t, f.run(t.Context(), Options{}, stage("index", 6), stage("figures", 1)), "Invalid account", "repeat the command")
	if got := strings.Join(f.states(), ""); got != strings.Repeat("COMPLETED", 3) {
		t.Errorf("tasks are %v", f.states())
	}
}

func TestFailureInAWaveStopsOnlyLaterStages(t *testing.T) {
	f := newFake(t)
	limited(f, new(1), fullAnswers[0])
	f.advance = func(int) {
		if len(f.jobs) == 2 {
			f.end("FAILED", 1)
		}
		f.end("COMPLETED", 1)
	}
	f.intercept = func(c call) error {
		if c.args[0] == "scancel" {
			t.Errorf("called %v", c.args)
		}
		return nil
	}
	wantError(t, f.run(t.Context(), Options{}, stage("index", 4), stage("figures", 1)), `"index 1"`, "102_1", "1 later task not run")
	if len(f.jobs) != 4 {
		t.Errorf("%d jobs, want 4", len(f.jobs))
	}
}

func TestInterruptDuringAWaveCancelsIt(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	f := newFake(t)
	limited(f, new(3), fullAnswers[0])
	f.advance = func(int) {}
	f.intercept = func(c call) error {
		if c.args[0] == "sbatch" {
			interrupt()
		}
		return nil
	}
	err := f.run(ctx, Options{}, stage("index", 4))
	if !errors.Is(err, context.Canceled) || !slices.Equal(f.states(), []string{"CANCELLED", "CANCELLED"}) {
		t.Errorf("error %v, tasks %v", err, f.states())
	}
}

func TestLooksAtTheQueueBackOffToOneAMinute(t *testing.T) {
	looks := 0
	for elapsed := politePause(0); elapsed <= time.Minute; elapsed += politePause(looks) {
		looks++
	}
	if looks > 8 || politePause(20) != time.Minute || politePause(1e6) != time.Minute {
		t.Errorf("%d looks in the first minute, then pauses of %v and %v", looks, politePause(20), politePause(1e6))
	}
}
