package experiments

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/hvq/hvq/experiments/internal/config"
)

// examples returns the code blocks of a page that are in that language.
func examples(t *testing.T, page, language string) []string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("..", "docs", page))
	check(t, err)
	var blocks []string
	for _, match := range regexp.MustCompile("(?s)```"+language+"\r?\n(.*?)```").FindAllSubmatch(text, -1) {
		blocks = append(blocks, string(match[1]))
	}
	return blocks
}

func TestTheManualsConfigAndProfileAreValid(t *testing.T) {
	blocks := examples(t, "configs.md", "toml")
	_, err := config.Parse("mine.toml", []byte(blocks[0]))
	check(t, err)
	_, err = config.Parse("named.toml", []byte(blocks[1]))
	check(t, err)
	_, err = config.Parse("grid.toml", []byte(blocks[2]))
	check(t, err)
	profile := newWorkspace(t).write("shop.toml", blocks[3])
	resolved, err := newRequest([]string{"tradeoff"}, Options{Profile: profile}, "").resolveConfigs()
	check(t, err)
	if d := resolved[0].Datasets; len(d) != 1 || d[0].Name != "shop" || d[0].Queries != 500 {
		t.Errorf("got %+v", d)
	}
}

func TestTheManualsOwnDataSetIsMeasured(t *testing.T) {
	w := newWorkspace(t)
	w.write("shops.csv", shopsCSV(300, 1))
	w.run(Options{}, w.write("shops.toml", examples(t, "extending.md", "toml")[0]))
	r := w.result("shops")
	if d := r.Run.Datasets[0]; len(r.Points) != 12 || d.Objects != 250 || d.DimE != 3 || len(w.glob("plots/shops*.png")) != 1 {
		t.Errorf("got %+v and the pictures %v", r, w.glob("plots/*"))
	}
}

func TestTheManualsOwnFigureIsDrawnAndJudged(t *testing.T) {
	w := newWorkspace(t)
	out, _ := w.run(Options{Profile: "smoke"}, w.write("degree.toml", examples(t, "extending.md", "toml")[1]))
	wantIn(t, out, "A lower cap gives a sparser graph.", "holds")
	if pictures := w.glob("plots/degree*.png"); len(pictures) != 2 {
		t.Errorf("got the pictures %v", pictures)
	}
}

func TestTheManualsOwnMethodIsOneFileAndOneLine(t *testing.T) {
	if testing.Short() {
		t.Skip("builds hvq")
	}
	w := newWorkspace(t)
	code := examples(t, "extending.md", "go")
	dir, err := filepath.Abs("internal/method")
	check(t, err)
	table, err := os.ReadFile(filepath.Join(dir, "method.go"))
	check(t, err)
	const head = "var table = map[string]kind{"
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": {
		filepath.Join(dir, "shortlist.go"): w.write("shortlist.go", code[0]),
		filepath.Join(dir, "method.go"):    w.write("method.go", strings.Replace(string(table), head, head+code[1], 1)),
	}})
	check(t, err)
	hvq := exec.CommandContext(t.Context(), "go", "run", "-overlay", w.write("overlay.json", string(overlay)), "../cmd/hvq",
		"run", w.write("mine.toml", examples(t, "extending.md", "toml")[2]), "--out", w.dir)
	if output, err := hvq.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	points := w.result("mine").Points
	if last := len(points) - 1; points[last].Recall != 1 || points[last-1].Recall > 0.9 {
		t.Errorf("at high α, want recall 1 from the whole list only; got %+v", points[last-1:])
	}
}

func TestTheManualsExternalMethodIsMeasuredAndAgainWhenItsScriptChanges(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("needs python3")
	}
	w := newWorkspace(t)
	script := examples(t, "external-methods.md", "python")[0]
	w.write("scan.py", script)
	table := strings.Replace(examples(t, "external-methods.md", "toml")[0], "build_alpha = 0.5", `build_alpha = "middle"`, 1)
	path := w.write("a.toml", tiny+table+"queries = 4\n")
	_, log := w.run(Options{}, path)
	wantIn(t, log, "indexes 2, points 4")
	for _, p := range w.result("a").Points {
		if p.Recall != 1 || p.Dists != 200 || p.Queries != 4 {
			t.Errorf("got %+v", p)
		}
	}
	list, _ := w.run(Options{DryRun: true}, path)
	wantIn(t, list, "nothing to measure")
	w.write("scan.py", script+"# edited\n")
	list, _ = w.run(Options{DryRun: true}, path)
	wantIn(t, list, "indexes 2, points 4")
}

func TestAnExternalMethodGetsEachValueOfItsOwnParameters(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("needs python3")
	}
	w := newWorkspace(t)
	w.write("scan.py", examples(t, "external-methods.md", "python")[0])
	command := fmt.Sprintf("command = ['sh', '-c', 'tee -a \"$0\" | python3 \"$1\"', %q, 'scan.py']\n", w.path("requests"))
	w.run(Options{}, w.write("a.toml", tiny+methods("external")+command+"queries = 2\nparams = {nlist = [4, 8], kind = 'a b'}\n"))
	requests, err := os.ReadFile(w.path("requests"))
	check(t, err)
	wantIn(t, string(requests), "\nkind a b\nnlist 4\n", "\nkind a b\nnlist 8\n")
	if m := w.result("a").Run.Methods; len(m) != 2 || m[1].Label != "external, nlist=8" {
		t.Errorf("got %+v", m)
	}
}
