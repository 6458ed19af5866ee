package slurm

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
)

var silences = []string{
	submissionFailed + "Socket timed out on send/recv operation",
	submissionFailed + "Unable to contact slurm controller (connect failure)",
	submissionFailed + "Zero Bytes were transmitted or received",
	"sbatch: signal: killed",
}

func TestEveryTaskRunsOnceWhetherOrNotAnUnansweredJobWasAccepted(t *testing.T) {
	for seed := range 40 {
		random, f, dir := rand.New(rand.NewPCG(uint64(seed), 1)), newFake(t), t.TempDir()
		stages := []Stage{stage("data", 2), stage("index", 1+random.IntN(20)), stage("figures", 1)}
		// The queue still lists the jobs of this run under the same names.
		if err := f.run(t.Context(), Options{Dir: dir}, stages...); err != nil {
			t.Fatal(err)
		}
		limited(f, new(1+random.IntN(30)), fullAnswers[0])
		var ran []string
		f.advance = func(int) { ran = append(ran, f.end("COMPLETED", random.IntN(6))...) }
		f.intercept = func(c call) error {
			if c.args[0] != "sbatch" || random.IntN(2) == 0 {
				return nil
			}
			if random.IntN(2) == 0 {
				f.jobs = f.jobs[:len(f.jobs)-1]
			}
			return errors.New(silences[seed%len(silences)])
		}
		err := f.run(t.Context(), Options{Dir: dir}, stages...)
		if total := len(stages[1].Tasks) + 3; err != nil || !slices.IsSorted(ran) || len(ran) != total || len(slices.Compact(ran)) != total {
			t.Fatalf("seed %d: error %v; want %d tasks in order, ran %v", seed, err, total, ran)
		}
	}
}

func TestJobThatTurnsUpAfterItsTasksWereOfferedAgainIsCancelled(t *testing.T) {
	f := newFake(t)
	f.intercept = func(c call) error {
		if c.args[0] == "sbatch" && len(f.jobs) == 1 {
			f.jobs[0].states[0] = ""
			return errors.New(silences[0])
		}
		return nil
	}
	f.advance = func(look int) {
		switch look {
		case doubtLooks + 1:
			f.jobs[0].states[0] = "PENDING"
		case doubtLooks + 2:
			f.end("COMPLETED", 2)
		}
	}
	if err := f.run(t.Context(), Options{}, stage("index", 1)); err != nil || !slices.Equal(f.states(), []string{"CANCELLED", "COMPLETED"}) {
		t.Errorf("error %v, tasks %v", err, f.states())
	}
}

func TestSbatchThatNeverGetsAnAnswerEndsTheRun(t *testing.T) {
	f := newFake(t)
	calls := limited(f, new(0), silences[0])
	wantError(t, f.run(t.Context(), Options{}, stage("index", 1)), "timed out", "repeat the command")
	if *calls != failedLooks {
		t.Errorf("%d calls", *calls)
	}
}
