package main

import (
	"context"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/hvq/hvq/internal/kernel"
)

func TestExitCodesTellUsageFromFailureAndAnErrorIsOneLine(t *testing.T) {
	t.Chdir(t.TempDir())
	for line, want := range map[string]struct {
		exit int
		text string
	}{
		"--help":     {0, "reproduce"},
		"run --help": {0, "--dry-run"},
		"version":    {0, runtime.Version()},
		"version ":   {0, "kernel " + kernel.Name()},
		"reproduce --profile smoke --dry-run tradeoff": {0, "estimated memory"},
		"":                                   {2, "--help"},
		"run":                                {2, "config"},
		"plot":                               {2, "nothing to draw"},
		"reproduce tradeof":                  {2, `did you mean "tradeoff"?`},
		"reproduce --profile huge":           {2, "smoke"},
		"reproduce --format gif":             {2, "gif"},
		"reproduce --memory lots":            {2, "16GiB"},
		"reproduce --build-threads -1":       {2, "out of range"},
		"reproduce --partition long":         {2, "--executor slurm"},
		"run absent.toml":                    {1, "absent.toml"},
		"plot tradeoff":                      {1, "measure first"},
		"reproduce --profile paper --data .": {1, "Twitter10M"},
	} {
		var out, log strings.Builder
		exit := run(t.Context(), strings.Fields(line), &streams{out: &out, err: &log})
		text := out.String()
		if exit != 0 {
			text = log.String()
		}
		if exit != want.exit || !strings.Contains(text, want.text) || (exit != 0 && (strings.Count(text, "\n") != 1 || out.Len() > 0)) {
			t.Errorf("hvq %s: exit %d, stdout %q, stderr %q; want %v", line, exit, &out, &log, want)
		}
	}
}

func TestRunLeavesPointsAndPicturesWhereScriptsExpectThem(t *testing.T) {
	t.Chdir(t.TempDir())
	const config = "ef = [10]\ndataset = [{name = 'synthetic', size = 100, queries = 5, dim_e = 4, dim_s = 4}]\nmethod = [{name = 'deg'}]"
	if err := os.WriteFile("mine.toml", []byte(config), 0o666); err != nil {
		t.Fatal(err)
	}
	var out, log strings.Builder
	std, args := &streams{out: &out, err: &log}, []string{"run", "mine.toml", "--out", "dir", "--format", "png,svg"}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if exit := run(cancelled, args, std); exit != 1 || !strings.HasSuffix(log.String(), "hvq: interrupted\n") {
		t.Errorf("when interrupted: exit %d, %q", exit, &log)
	}
	if exit := run(t.Context(), args, std); exit != 0 {
		t.Fatal(log.String())
	}
	points, err := os.ReadFile("dir/results/mine/points.csv")
	const header = "dataset,method,label,alpha_lo,alpha_hi,ef,recall,qps,p50_us,p99_us,dists,build_s,index_bytes,avg_degree,"
	if err != nil || !strings.HasPrefix(string(points), header) || !strings.Contains(string(points), "\nsynthetic,deg,deg,0.8,1,10,") {
		t.Errorf("points.csv: %v: %s", err, points)
	}
	for _, pattern := range []string{"dir/plots/mine*.png", "dir/plots/mine*.svg"} {
		if found, _ := filepath.Glob(pattern); len(found) == 0 {
			t.Errorf("nothing matches %s", pattern)
		}
	}
}
