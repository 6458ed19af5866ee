package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestCompareSetsAStoredRunAgainstItself(t *testing.T) {
	dir := t.TempDir()
	config := filepath.Join(dir, "tiny.toml")
	const text = "repeats = 2\nalpha = [[0.5, 0.5]]\n" +
		"[[dataset]]\nname = 'synthetic'\nsize = 100\nqueries = 5\ndim_e = 8\ndim_s = 8\n[[method]]\nname = 'exact'\n"
	if err := os.WriteFile(config, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	results := filepath.Join(dir, "results")
	for _, c := range []struct {
		args []string
		exit int
		want string
	}{
		{[]string{"run", config, "--out", dir}, 0, "exact"},
		{[]string{"compare", results, results, "--recall", "0.9,0.99"}, 0, "QPS at recall 0.99"},
		{[]string{"compare", results, results, "--recall", "95"}, exitUsage, "--recall 95"},
		{[]string{"compare", results, filepath.Join(dir, "plots")}, exitFailure, "holds no points.csv"},
	} {
		var out strings.Builder
		if exit := run(t.Context(), c.args, &streams{out: &out, err: &out}); exit != c.exit || !strings.Contains(out.String(), c.want) {
			t.Fatalf("%q: exit %d, want %d and %q in\n%s", c.args, exit, c.exit, c.want, out.String())
		}
	}
}
