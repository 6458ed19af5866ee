package experiments

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hvq/hvq/experiments/internal/store"
)

// tiny is a config that is measured in a moment. Tests append their methods.
const tiny = `ef = [10, 200]
alpha = [[0.0, 0.2], [0.8, 1.0]]
repeats = 2
[[dataset]]
name = "synthetic"
size = 200
queries = 10
dim_e = 8
dim_s = 2
`

func methods(names ...string) (text string) {
	for _, name := range names {
		text += fmt.Sprintf("[[method]]\nname = %q\n", name)
	}
	return text
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// workspace is a folder with a user's files, which also gets the results.
type workspace struct {
	*testing.T
	dir string
}

func newWorkspace(t *testing.T) workspace { return workspace{t, t.TempDir()} }

func (w workspace) path(name string) string { return filepath.Join(w.dir, name) }

func (w workspace) write(name, content string) string {
	w.Helper()
	check(w.T, os.WriteFile(w.path(name), []byte(content), 0o666))
	return w.path(name)
}

func (w workspace) glob(pattern string) []string {
	w.Helper()
	matches, err := filepath.Glob(w.path(pattern))
	check(w.T, err)
	return matches
}

// run returns the tables and the progress.
func (w workspace) run(o Options, configs ...string) (stdout, stderr string) {
	w.Helper()
	var out, log strings.Builder
	o.Out, o.Stdout, o.Stderr = w.dir, &out, &log
	check(w.T, Run(w.Context(), configs, o))
	return out.String(), log.String()
}

func (w workspace) result(name string) store.Result {
	w.Helper()
	r, err := store.Read(w.path("results/" + name))
	check(w.T, err)
	return r
}

func wantIn(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

func shopsCSV(rows int, seed uint64) string {
	random := rand.New(rand.NewPCG(seed, 0))
	text := "price,rating,age,lon,lat\n"
	for range rows {
		text += fmt.Sprintf("%.4f,%.4f,%.4f,%.4f,%.4f\n",
			random.Float64(), random.Float64(), random.Float64(), random.Float64(), random.Float64())
	}
	return text
}
