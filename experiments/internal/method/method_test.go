package method

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hvq/hvq/baselines"
	"github.com/hvq/hvq/datasets"
	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/experiments/internal/config"
)

// normalized takes the bodies of [[method]] tables. The first starts on line 4.
func normalized(t *testing.T, methods ...string) ([]config.Method, error) {
	t.Helper()
	c, err := config.Parse("a.toml", []byte("[[dataset]]\nname = 'places'\n[[method]]\n"+strings.Join(methods, "\n[[method]]\n")))
	if err == nil {
		c, err = c.Resolve(config.Profile{}, "")
	}
	if err != nil {
		t.Fatal(err)
	}
	return Normalize(c, []int{2})
}

func TestDefaultsAreThePapers(t *testing.T) {
	for text, want := range map[string]string{
		"name = 'deg'":                  "preset=paper codes=off m=40 ef_construction=200 th=0.1",
		"name = 'deg'\npreset = 'fast'": "preset=fast codes=auto m=40 ef_construction=200 th=0.1",
		"name = 'overlay'":              "engine=native codes=off m=10 ef_construction=50",
		"name = 'oracle'":               "engine=native codes=off m=40 ef_construction=200 build_alpha=middle",
		"name = 'exact'":                "",
	} {
		if methods, err := normalized(t, text); err != nil || Describe(methods[0]) != want {
			t.Errorf("%q: got %+v, %v; want %s", text, methods, err, want)
		}
	}
}

func TestThZeroKeepsEveryEdgeInsteadOfSelectingTheDefault(t *testing.T) {
	methods, err := normalized(t, "name = 'deg'\nth = 0")
	if err != nil || degOptions(methods[0]).Threshold >= 0 {
		t.Errorf("got %+v, %v", methods, err)
	}
}

func TestDefaultLabelsShowDifferencesAndAdvantages(t *testing.T) {
	for _, c := range []struct{ methods, want []string }{
		{[]string{"name = 'deg'\nm = 8", "name = 'fusion'"}, []string{"deg", "fusion"}},
		{[]string{"name = 'deg'\nm = 8", "name = 'deg'"}, []string{"deg (m=8)", "deg (m=40)"}},
		{[]string{"name = 'deg'", "name = 'deg'\nvariant = 'none'"}, []string{"deg", "deg (variant=none)"}},
		{[]string{"name = 'deg'\npreset = 'fast'", "name = 'fusion'"}, []string{"deg (codes=auto)", "fusion"}},
		{[]string{"name = 'deg'\npreset = 'fast'", "name = 'fusion'\ncodes = 'auto'"}, []string{"deg", "fusion"}},
		{[]string{"name = 'deg'\nthreads = 2", "name = 'fusion'"}, []string{"deg (threads=2)", "fusion"}},
	} {
		methods, err := normalized(t, c.methods...)
		if err != nil || !slices.Equal([]string{methods[0].Label, methods[1].Label}, c.want) {
			t.Errorf("got %+v, %v; want %q", methods, err, c.want)
		}
	}
}

func TestAWrongMethodIsRefusedWithItsLine(t *testing.T) {
	for text, want := range map[string]string{
		"name = 'fuson'":                                    `line 4: [[method]]: name "fuson" is no method; did you mean "fusion"?`,
		"name = 'fusion'\nth = 0.2":                         "line 5: [[method]]: th does not apply to fusion",
		"name = 'oracle'\nbuild_alpha = 0.2":                "line 5: [[method]]: build_alpha does not apply to oracle",
		"name = 'deg'\npreset = 'fsat'":                     `line 5: [[method]]: preset = "fsat" is unknown; did you mean "fast"?`,
		"name = 'deg'\nvariant = 'other'":                   `variant "other"`,
		"name = 'deg'\nth = -1":                             "line 5: [[method]]: th = -1 is out of range",
		"name = 'fusion'\nm = 1":                            "line 5: [[method]]: m = 1 is too small",
		"name = 'fusion'\nengine = 'coder'\ncodes = 'auto'": "line 6: [[method]]: codes",
		"name = 'external'":                                 "line 3: [[method]]: command is missing",
		"name = 'deg'\n[[method]]\nname = 'deg'":            `line 5: [[method]]: label "deg" is taken`,
	} {
		if _, err := normalized(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestAProgramCountsByContentNotByPath(t *testing.T) {
	program := func(executable, script, flag string) string {
		dir := t.TempDir()
		command := []string{filepath.Join(dir, "run.exe"), filepath.Join(dir, "script"), flag}
		for i, content := range []string{executable, script} {
			if err := os.WriteFile(command[i], []byte(content), 0o777); err != nil {
				t.Fatal(err)
			}
		}
		hash, err := Program(config.Method{Command: command})
		if err != nil {
			t.Fatal(err)
		}
		return hash
	}
	base := program("a", "b", "-c")
	if program("a", "b", "-c") != base {
		t.Error("moving a program changed its hash")
	}
	if slices.Contains([]string{program("A", "b", "-c"), program("a", "B", "-c"), program("a", "b", "-C")}, base) {
		t.Error("a changed executable, script or flag kept the hash")
	}
}

func TestADEGCheckpointAnswersAsTheBuildDidAndADamagedOneIsBuiltAgain(t *testing.T) {
	set, err := datasets.Load(t.Context(), datasets.Spec{Name: "synthetic", Size: 200, Queries: 1, DimE: 8, DimS: 8})
	if err != nil {
		t.Fatal(err)
	}
	methods, _ := normalized(t, "name = 'deg'\nm = 4")
	job := Job{Method: methods[0], Set: set, OwnDir: t.TempDir(), Checkpoint: true}
	terms := []deg.Term{{Name: "e", Vector: set.QueryE.Row(0), Weight: 0.3}, {Name: "s", Vector: set.QueryS.Row(0), Weight: 0.7}}
	build := func() (rows []uint32, built bool) {
		job.Progress = func(int, int) { built = true }
		index, err := Build(t.Context(), job)
		if err != nil {
			t.Fatal(err)
		}
		pass, err := index.Run(t.Context(), 0, []baselines.Query{{Terms: terms, K: 10, Ef: 10}}, 1)
		if err != nil {
			t.Fatal(err)
		}
		return pass.Rows[0], built
	}
	want, _ := build()
	if got, built := build(); built || len(got) != 10 || !slices.Equal(got, want) {
		t.Errorf("from the checkpoint: %v, built %t; want %v", got, built, want)
	}
	if err := os.Truncate(filepath.Join(job.OwnDir, "index.hvq"), 500); err != nil {
		t.Fatal(err)
	}
	if got, built := build(); !built || !slices.Equal(got, want) {
		t.Errorf("after damage: %v, built %t; want %v", got, built, want)
	}
}
