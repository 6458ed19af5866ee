package slurm

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestEveryCommandAddressesTheChosenCluster(t *testing.T) {
	for _, variable := range []string{"SBATCH_CLUSTERS", "SLURM_CLUSTERS"} {
		f, called := newFake(t), map[string]bool{}
		t.Setenv(variable, "west")
		f.advance = func(int) { f.jobs[0].states[0] = "FAILED" }
		f.intercept = func(c call) error {
			if called[c.args[0]] = true; !slices.Contains(c.args, "--clusters=west") {
				t.Errorf("with %s: %v", variable, c.args)
			}
			return nil
		}
		wantError(t, f.run(t.Context(), Options{}, stage("index", 1), stage("figures", 1)), "failed")
		if len(called) != 4 {
			t.Errorf("called only %v", called)
		}
	}
}

func TestSeveralClustersAreRefused(t *testing.T) {
	for _, c := range [][3]string{{"a,b", "", "SBATCH_CLUSTERS is"}, {"", "all", "SLURM_CLUSTERS is"}, {"a", "b", "unset one"}} {
		f := newFake(t)
		t.Setenv("SBATCH_CLUSTERS", c[0])
		t.Setenv("SLURM_CLUSTERS", c[1])
		wantError(t, f.run(t.Context(), Options{}, stage("index", 1)), c[2])
	}
}

func TestOnlyVariablesThatAreNamedInTheLogAreDropped(t *testing.T) {
	if _, err := exec.LookPath("env"); err != nil {
		t.Skip("needs env")
	}
	variables := []string{"SBATCH_WAIT", "SBATCH_WAIT_ALL_NODES", "SBATCH_QOS", "SBATCH_ACCOUNT", "SBATCH_PARTITION"}
	for _, name := range variables {
		t.Setenv(name, "1")
	}
	var log strings.Builder
	o := Options{Log: &log, Account: "lab"}
	if err := newFake(t).run(t.Context(), o, stage("index", 1)); err != nil {
		t.Fatal(err)
	}
	seen, err := execute(t.Context(), call{args: []string{"env"}, without: o.overridden()})
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range variables {
		want := name == "SBATCH_WAIT" || name == "SBATCH_ACCOUNT"
		if dropped, told := !strings.Contains(seen, name+"=1"), strings.Contains(log.String(), "ignoring "+name+","); dropped != want || told != want {
			t.Errorf("%s: dropped %t, told %t", name, dropped, told)
		}
	}
}
