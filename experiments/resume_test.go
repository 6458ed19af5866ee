package experiments

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/hvq/hvq/experiments/internal/plan"
	"github.com/hvq/hvq/experiments/internal/slurm"
)

// killAt, in the environment, turns the test binary into a run that dies when it logs that text.
const killAt = "HVQ_TEST_KILL_AT"

func TestMain(m *testing.M) {
	if text := os.Getenv(killAt); text != "" {
		fmt.Println(Run(context.Background(), []string{"a.toml"}, Options{Stderr: killer(text)}))
		return
	}
	m.Run()
}

type killer string

func (k killer) Write(line []byte) (int, error) {
	if self, err := os.FindProcess(os.Getpid()); err == nil && bytes.Contains(line, []byte(k)) {
		_ = self.Kill()
		select {}
	}
	return len(line), nil
}

func TestAKilledRunKeepsItsPointsAndItsFinishedIndexes(t *testing.T) {
	w, fresh := newWorkspace(t), newWorkspace(t)
	config := w.write("a.toml", tiny+"[[dataset]]\nname = 'second'\nsource = 'synthetic'\nsize = 150\nqueries = 10\ndim_e = 4\ndim_s = 4\n"+
		methods("deg", "fusion", "overlay"))
	self, err := os.Executable()
	check(t, err)
	child := exec.CommandContext(t.Context(), self)
	child.Dir, child.Env = w.dir, append(os.Environ(), killAt+"=second: index 5 of 6")
	if output, err := child.CombinedOutput(); err == nil || len(output) > 0 {
		t.Fatalf("the child was not killed: %v: %s", err, output)
	}
	checkpoints := map[string]os.FileInfo{}
	for _, path := range w.glob("results/.cache/indexes/*/*/*") {
		checkpoints[path], err = os.Stat(path)
		check(t, err)
	}
	if len(checkpoints) != 2 {
		t.Fatalf("want the checkpoints of deg and fusion, got %v", checkpoints)
	}

	_, log := w.run(Options{KeepIndexes: true}, config)
	wantIn(t, log, "data sets 1, indexes 3, points 12")
	for path, before := range checkpoints {
		if after, err := os.Stat(path); err != nil || !after.ModTime().Equal(before.ModTime()) {
			t.Errorf("%s was built again (%v)", path, err)
		}
	}
	fresh.run(Options{}, config)
	got, want := w.result("a").Points, fresh.result("a").Points
	if !sameCounts(got, want) {
		t.Errorf("resumed: %+v\nuninterrupted: %+v", got, want)
	}
	for _, p := range got {
		if p.BuildSeconds <= 0 {
			t.Errorf("the build time is lost: %+v", p)
		}
	}
}

func TestARunThatCannotWriteKeepsItsPointsAndLeavesNoHalfFile(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs ulimit")
	}
	w := newWorkspace(t)
	config := w.write("a.toml", strings.Replace(tiny, "size = 200", "size = 20", 1)+
		"[[dataset]]\nname = 'large'\nsource = 'synthetic'\nsize = 200\nqueries = 10\ndim_e = 200\ndim_s = 2\n"+methods("deg"))
	self, err := os.Executable()
	check(t, err)
	// The limit on a file's size fails a write halfway, as a full disk does.
	child := exec.CommandContext(t.Context(), "sh", "-c", `ulimit -f 128 && exec "$0"`, self)
	child.Dir, child.Env = w.dir, append(os.Environ(), killAt+"=never logged")
	output, err := child.Output()
	check(t, err)
	wantIn(t, string(output), "large: deg: ", "file too large")
	if left := w.glob("results/.cache/indexes/*/*/*"); len(left) > 0 {
		t.Errorf("files are left: %v", left)
	}
	_, log := w.run(Options{}, config)
	wantIn(t, log, "data sets 1, indexes 1, points 4")
}

func TestClusterTasksMeasureWhatALocalRunDoesAndOnlyMissingOnesAreSubmitted(t *testing.T) {
	w, local := newWorkspace(t), newWorkspace(t)
	config := w.write("a.toml", tiny+methods("deg", "oracle"))
	r := newRequest([]string{config}, Options{Out: w.dir, Slurm: &Slurm{}}, "")
	// work runs the missing tasks but the skipped ones, and returns the names of all.
	work := func(skip ...string) (names []string) {
		p, err := r.plan(t.Context())
		check(t, err)
		var stages []slurm.Stage
		stages, err = r.stages(plan.Missing(p.Data, r.cache()))
		check(t, err)
		for _, stage := range stages {
			for _, task := range stage.Tasks {
				if names = append(names, task.Name); !slices.Contains(skip, task.Name) {
					check(t, Task(t.Context(), task.Args[0], io.Discard))
				}
			}
		}
		return names
	}
	rest := []string{"synthetic: oracle at α 0.1", "figures and report"}
	if first := work(rest...); len(first) != 5 {
		t.Errorf("the first submission has %q", first)
	}
	if second := work(); !slices.Equal(second, rest) {
		t.Errorf("the second submission has %q, want %q", second, rest)
	}
	local.run(Options{}, config)
	if got, want := w.result("a").Points, local.result("a").Points; !sameCounts(got, want) {
		t.Errorf("cluster: %+v\nlocal: %+v", got, want)
	}
	if left := w.glob("results/.cache/task-indexes/*"); len(left) > 0 {
		t.Errorf("checkpoints are left: %v", left)
	}
}

func TestCheckpointsThatNoRunNeedsAreRemoved(t *testing.T) {
	w := newWorkspace(t)
	w.run(Options{KeepIndexes: true}, w.write("a.toml", tiny+methods("deg", "fusion")))
	if kept := w.glob("results/.cache/indexes/*/*/*"); len(kept) != 2 {
		t.Fatalf("kept %v", kept)
	}
	check(t, os.MkdirAll(w.path("results/.cache/indexes/older-code/index"), 0o777))
	w.run(Options{}, w.write("a.toml", tiny+methods("deg", "fusion", "exact")))
	if left := w.glob("results/.cache/indexes/*/*"); len(left) > 0 {
		t.Errorf("checkpoints are left: %v", left)
	}
}
