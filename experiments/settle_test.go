package experiments

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/hvq/hvq/experiments/internal/store"
)

const fasterClaim = "[[claim]]\ntext = 'a is faster'\nsubject = 'a'\nrivals = ['b']\nrecall = 0.9\nover = 'mean'\nat_least = 1.0\n"

// pretender answers exactly, and makes its times up: those of its first argument, with noise of its second.
const pretender = `import array, math, random, sys
def fvecs(path):
    with open(path, "rb") as f:
        while head := f.read(4):
            yield array.array("f", f.read(4 * int.from_bytes(head, "little")))
s = dict(line.split(" ", 1) for line in iter(input, "build"))
nearest = [sorted(range(200), key=lambda i, b=list(fvecs(s["base_e"])): math.dist(q, b[i]))[:10] for q in fvecs(s["query_e"])]
print("built 0 0 0", flush=True)
random.seed(sys.argv[1])
for line in sys.stdin:
    _, k, ef, threads, *alphas = line.split()
    for ids in nearest[:len(alphas)]:
        print("result 0 0", *ids[:int(ef) * 2 // 5])
    print("done", float(sys.argv[1]) * int(ef) * len(alphas) * random.lognormvariate(0, float(sys.argv[2])), flush=True)
`

func TestRoundsGoToTheEfsAroundAnOpenClaimUntilItIsSettled(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("needs python3")
	}
	for _, c := range []struct {
		seconds, noise, verdict string
		more                    bool
	}{{"2", "0.05", "holds", false}, {"0.9", "0.2", "does not hold", true}, {"1.001", "0.08", "draw", true}} {
		w := newWorkspace(t)
		w.write("pretender.py", pretender)
		external := func(label, seconds string) string {
			return methods("external") + "label = '" + label + "'\ncommand = ['python3', 'pretender.py', '" + seconds + "', '" + c.noise + "']\n"
		}
		head := strings.NewReplacer("[10, 200]", "[10, 20, 25, 40]", "[[0.0, 0.2], [0.8, 1.0]]", "[[1, 1]]").Replace(tiny)
		out, _ := w.run(Options{}, w.write("a.toml", head+external("a", "1")+external("b", c.seconds)+fasterClaim))
		points := w.result("a").Points
		if slices.ContainsFunc(points, func(p store.Point) bool { return p.DisturbedRounds > 0 }) {
			continue // the other tests keep the machine busy, and the rounds that are left may settle nothing
		}
		wantIn(t, out, "  "+c.verdict+"  ")
		for _, p := range points {
			if around := p.Ef == 20 || p.Ef == 25; (len(p.QPSRounds) > 8) != (around && c.more) {
				t.Errorf("%s: %s at ef %d has %d rounds", c.verdict, p.Label, p.Ef, len(p.QPSRounds))
			}
		}
	}
}

func turnsOf(r store.Result) (turns []string) {
	for _, p := range r.Points {
		turns = append(turns, p.Turns)
	}
	slices.Sort(turns)
	return slices.Compact(turns)
}

func TestMethodsFromDifferentRunsAreMarkedOrTimedAgainForAClaim(t *testing.T) {
	w := newWorkspace(t)
	a, b := methods("deg")+"label = 'a'\n", methods("fusion")+"label = 'b'\n"
	w.run(Options{}, w.write("one.toml", tiny+a))
	out, log := w.run(Options{}, w.write("two.toml", tiny+a+b))
	wantIn(t, log, "indexes 1, points 4")
	wantIn(t, out, "Not all curves were timed in turns")

	claimed := w.write("two.toml", "settle_seconds = 1\n"+tiny+a+b+fasterClaim)
	out, log = w.run(Options{}, claimed)
	wantIn(t, log, "indexes 2, points 8")
	if turns := turnsOf(w.result("two")); len(turns) != 1 || strings.Contains(out, "in turns") || strings.Contains(out, "apart") {
		t.Errorf("the turns are %q:\n%s", turns, out)
	}

	// Timing a with another rival leaves the turns with b as they are.
	w.run(Options{}, w.write("three.toml", "settle_seconds = 1\n"+tiny+a+methods("merging")+"label = 'b'\n"+fasterClaim))
	_, log = w.run(Options{}, claimed)
	wantIn(t, log, "nothing to measure")
	before := w.result("two")
	w.run(Options{Retime: true}, claimed)
	if after := w.result("two"); len(turnsOf(before)) != 1 || slices.Equal(turnsOf(before), turnsOf(after)) || before.Points[0].BuildRun == after.Points[0].BuildRun {
		t.Errorf("before: %+v\nretimed: %+v", before.Points[0], after.Points[0])
	}
}

func TestAPointOfSeveralSeedsIsTheMeanOfTheirBuilds(t *testing.T) {
	w := newWorkspace(t)
	_, log := w.run(Options{}, w.write("one.toml", tiny+methods("fusion")), w.write("three.toml", "seeds = 3\n"+tiny+methods("fusion")))
	wantIn(t, log, "indexes 3, points 12")
	one, three := w.result("one").Points, w.result("three").Points
	seeds := three[0].DistsSeeds
	if len(three) != len(one) || len(seeds) != 3 || seeds[0] != one[0].Dists || seeds[1] == seeds[0] ||
		three[0].Dists <= slices.Min(seeds) || three[0].Dists >= slices.Max(seeds) || three[0].IndexBytes > 2*one[0].IndexBytes {
		t.Errorf("one seed: %+v\nthree: %+v", one[0], three[0])
	}
}
