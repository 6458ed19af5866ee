//go:build e2e

package e2e

import (
	"encoding/csv"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

const logs = "results/.cache/slurm/*/*.log"

var (
	smoke = []string{"reproduce", "--profile", "smoke", "--build-threads", "1"}
	// The private cluster's partition "gate" holds jobs back until a test opens it.
	throughSlurm = slices.Concat(smoke, []string{"--executor", "slurm", "--partition", "gate"})
	oneFigure    = slices.Concat(throughSlurm, []string{"tradeoff"})
)

// hvqBesideCluster builds hvq for the private cluster of `make test-slurm`, and for no other.
func hvqBesideCluster(t *testing.T) string {
	if conf := os.Getenv("HVQ_TEST_SLURM_CONF"); conf == "" || conf != os.Getenv("SLURM_CONF") {
		t.Skip("run `make test-slurm`")
	}
	return goInstall(t, checkout(t))
}

func setGate(t *testing.T, state string) {
	run(t, "", "scontrol", "update", "PartitionName=gate", "State="+state)
}

// waiting lists the ids of the tasks behind the gate whose job name holds stage.
func waiting(t *testing.T, stage string) (ids []string) {
	for line := range strings.Lines(run(t, "", "squeue", "-h", "-r", "-p", "gate", "-o", "%i %j")) {
		if id, name, _ := strings.Cut(line, " "); strings.Contains(name, stage) {
			ids = append(ids, id)
		}
	}
	return ids
}

// queued is a smoke run of one figure that has submitted all of its jobs to the closed gate.
type queued struct {
	process *os.Process
	ended   chan error
	stderr  strings.Builder // may be read once the run has ended
}

func queueSmoke(t *testing.T, hvq, dir string) *queued {
	t.Helper()
	setGate(t, "DOWN")
	q := &queued{ended: make(chan error, 1)}
	cmd := exec.CommandContext(t.Context(), hvq, oneFigure...)
	cmd.Dir, cmd.Stderr = dir, &q.stderr
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	q.process = cmd.Process
	go func() { q.ended <- cmd.Wait() }()
	for len(waiting(t, "-figures-")) == 0 {
		select {
		case err := <-q.ended:
			t.Fatalf("hvq ended early: %v\n%s", err, &q.stderr)
		case <-time.After(100 * time.Millisecond):
		}
	}
	return q
}

// wantFailure waits for the run to exit with status 1, leaving no job, and returns its last line.
func (q *queued) wantFailure(t *testing.T) string {
	t.Helper()
	if err := <-q.ended; err == nil || err.Error() != "exit status 1" {
		t.Fatalf("hvq ended with %v, want exit status 1\n%s", err, &q.stderr)
	}
	if left := run(t, "", "squeue", "-h", "-p", "gate", "-t", "PENDING,RUNNING"); left != "" {
		t.Fatalf("jobs are left:\n%s", left)
	}
	lines := strings.Split(strings.TrimSpace(q.stderr.String()), "\n")
	return lines[len(lines)-1]
}

func TestSlurmDryRunPrintsScriptsAndLeavesNothing(t *testing.T) {
	hvq, dir := hvqBesideCluster(t), t.TempDir()
	scripts := run(t, dir, slices.Concat([]string{hvq}, throughSlurm, []string{"--dry-run", "--time", "5", "--exclusive"})...)
	wantText(t, scripts, "-data.sh", "-index.sh", "-figures.sh", "#SBATCH --partition=gate\n", "#SBATCH --time=5\n", "#SBATCH --exclusive\n")
	if files, _ := os.ReadDir(dir); len(files)+len(waiting(t, "")) > 0 {
		t.Errorf("left files %v and tasks %v", files, waiting(t, ""))
	}
}

func TestSlurmJobsAreCancelledByCtrlC(t *testing.T) {
	q := queueSmoke(t, hvqBesideCluster(t), t.TempDir())
	if err := q.process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	wantText(t, q.wantFailure(t), "interrupted")
}

func TestSlurmRepeatsOnlyACancelledTask(t *testing.T) {
	hvq, cluster := hvqBesideCluster(t), t.TempDir()
	q := queueSmoke(t, hvq, cluster)
	victim := waiting(t, "-index-")[0]
	run(t, "", "scancel", victim)
	setGate(t, "UP")
	message := q.wantFailure(t)
	named := regexp.MustCompile(`^hvq: task "(.+)" \(job ` + victim + `\) was cancelled`).FindStringSubmatch(message)
	if named == nil || strings.Contains(message, "other task") {
		t.Fatalf("want only %s named as cancelled:\n%s", victim, &q.stderr)
	}

	before := glob(t, cluster, logs)
	run(t, cluster, append([]string{hvq}, oneFigure...)...)
	var repeated []string
	for _, log := range glob(t, cluster, logs) {
		if !slices.Contains(before, log) {
			first, _, _ := strings.Cut(read(t, log), "\n")
			repeated = append(repeated, first)
		}
	}
	if diff := cmp.Diff([]string{"task: " + named[1], "task: figures and report"}, repeated); diff != "" {
		t.Errorf("tasks of the second run (-want +got):\n%s", diff)
	}
}

// limitingSbatch refuses as a QOS with MaxSubmitJobsPerUser does, which on a real cluster takes an
// accounting database. Its arguments are the limit, a file that records a refusal, and the real sbatch.
const limitingSbatch = `#!/bin/sh
for arg; do
	case $arg in --array=*) range=${arg#*=} ;; esac
done
queued=$(squeue --me --noheader --array --partition=gate | wc -l)
if [ $((queued + ${range#*-} - ${range%%-*} + 1)) -gt %d ]; then
	touch '%s'
	echo "sbatch: error: QOSMaxSubmitJobPerUserLimit" >&2
	echo "sbatch: error: Batch job submission failed: Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)" >&2
	exit 1
fi
exec '%s' "$@"
`

// limitSubmissions puts limitingSbatch first on PATH, and returns the file that it makes when it refuses.
func limitSubmissions(t *testing.T, limit int) (refused string) {
	t.Helper()
	sbatch, err := exec.LookPath("sbatch")
	if err != nil {
		t.Fatal(err)
	}
	bin := t.TempDir()
	refused = filepath.Join(bin, "refused")
	if err := os.WriteFile(filepath.Join(bin, "sbatch"), fmt.Appendf(nil, limitingSbatch, limit, refused, sbatch), 0o755); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", bin+":"+os.Getenv("PATH"))
	return refused
}

func TestSlurmSmokeFinishesUnderASubmitLimitAndEqualsALocalRun(t *testing.T) {
	const limit = 32
	hvq, cluster, local := hvqBesideCluster(t), t.TempDir(), t.TempDir()
	refused := limitSubmissions(t, limit)
	setGate(t, "UP")
	run(t, cluster, append([]string{hvq}, throughSlurm...)...)
	tasks := len(glob(t, cluster, logs))
	if _, err := os.Stat(refused); err != nil || tasks <= limit {
		t.Errorf("%d tasks did not meet the limit of %d: %v", tasks, limit, err)
	}

	wantSmokeOutput(t, cluster, checkout(t))
	run(t, local, append([]string{hvq}, smoke...)...)
	want := deterministicPoints(t, local)
	if diff := cmp.Diff(want, deterministicPoints(t, cluster)); diff != "" {
		t.Errorf("points (-local +Slurm):\n%s", diff)
	}
	t.Logf("%d tasks, %d points compared", tasks, len(want))
}

// deterministicPoints lists what no clock affects in the points of a smoke run. It leaves out
// coder/hnsw, whose graph follows the order of a map.
func deterministicPoints(t *testing.T, dir string) (points []string) {
	t.Helper()
	for _, path := range glob(t, dir, "results/smoke/*/points.csv") {
		rows, err := csv.NewReader(strings.NewReader(read(t, path))).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		for _, row := range rows[1:] {
			point := filepath.Base(filepath.Dir(path))
			for _, column := range []string{"dataset", "label", "alpha_lo", "alpha_hi", "ef", "recall", "dists"} {
				point += " " + column + "=" + row[slices.Index(rows[0], column)]
			}
			if !strings.Contains(point, "(coder)") {
				points = append(points, point)
			}
		}
	}
	return points
}
