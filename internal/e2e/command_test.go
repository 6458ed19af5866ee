//go:build e2e

package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/hvq/hvq"

func checkout(t *testing.T) string {
	t.Helper()
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	return root
}

// run executes a command in dir, which must succeed, and returns its standard output.
func run(t *testing.T, dir string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
	var stderr strings.Builder
	cmd.Dir, cmd.Stderr = dir, &stderr
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", strings.Join(args, " "), err, stdout, &stderr)
	}
	return string(stdout)
}

// goInstall builds hvq from the source in dir, and returns its path.
func goInstall(t *testing.T, dir string, flags ...string) string {
	t.Helper()
	bin := t.TempDir()
	run(t, dir, slices.Concat([]string{"env", "GOBIN=" + bin, "go", "install"}, flags, []string{"./cmd/hvq"})...)
	return filepath.Join(bin, "hvq")
}

// glob lists the files under dir that match pattern. There must be some.
func glob(t *testing.T, dir, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(dir, pattern))
	if err != nil || len(paths) == 0 {
		t.Fatalf("nothing in %s matches %s (error %v)", dir, pattern, err)
	}
	return paths
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%.2000s", part, text)
		}
	}
}

// wantSmokeOutput checks that dir holds the report, and points and a picture for each config of source.
func wantSmokeOutput(t *testing.T, dir, source string) {
	t.Helper()
	for _, config := range glob(t, source, "configs/*.toml") {
		name := strings.TrimSuffix(filepath.Base(config), ".toml")
		if strings.Count(read(t, dir, "results/smoke", name, "points.csv"), "\n") < 2 {
			t.Errorf("%s has no points", name)
		}
		for _, picture := range glob(t, dir, "plots/smoke/"+name+"*.png") {
			if !strings.HasPrefix(read(t, picture), "\x89PNG") {
				t.Errorf("%s is no PNG", picture)
			}
		}
	}
	wantText(t, read(t, dir, "results/smoke/report.html"), "</html>")
}
