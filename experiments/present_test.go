package experiments

import (
	"os"
	"strings"
	"testing"
)

func TestAReproductionEndsWithItsFindingsAndLeavesOutWhatTheProfileLacks(t *testing.T) {
	w := newWorkspace(t)
	var out, log strings.Builder
	profile := w.write("mine.toml", "settle_seconds = 1\n"+strings.Replace(tinyProfile, `"main", "study", "grid"`, `"study"`, 1))
	check(t, Reproduce(t.Context(), nil, Options{Out: w.dir, Profile: profile, Stdout: &out, Stderr: &log}))
	wantIn(t, log.String(), "leaving out sharing", "whole run", "report: ")
	wantIn(t, out.String(), "Finding", "Pruning helps", "DEG is on a par with Oracle", "All claims: ")
	if lines := strings.Count(out.String(), "\n"); lines > 20 {
		t.Errorf("the summary has %d lines:\n%s", lines, &out)
	}
}

func TestTheReportCoversAllThatTheFolderHolds(t *testing.T) {
	w := newWorkspace(t)
	first := w.write("first.toml", tiny+methods("exact")+"[[claim]]\ntext = 'The scan is exact.'\ncheck = 'value'\nsubject = 'exact'\nmetric = 'recall'\nat_least = 1\n")
	w.run(Options{}, first)
	check(t, os.Remove(first))
	check(t, os.CopyFS(w.path("results/released"), os.DirFS("internal/store/testdata/format1")))
	check(t, os.Mkdir(w.path("results/damaged"), 0o777))
	w.write("results/damaged/run.json", "{")
	_, log := w.run(Options{}, w.write("second.toml", tiny+methods("exact")))
	wantIn(t, log, "warning: left out of the report", "damaged")
	page, err := os.ReadFile(w.path("results/report.html"))
	check(t, err)
	wantIn(t, string(page), "The scan is exact.", "<small>second</small>", "<small>demo</small>", "do not record which passes ran in turns")
	if files := w.glob("results/released/*"); len(files) != 2 {
		t.Errorf("the other results became %v", files)
	}
}
