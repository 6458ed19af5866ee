package stats

import (
	"math"
	"math/rand/v2"
	"testing"
)

// machine simulates timings: a speed that wanders by a factor of two, noise on each pass, and now and then a
// pass that is interrupted for long.
type machine struct {
	*rand.Rand
	drift float64
}

func newMachine(seed uint64) *machine { return &machine{Rand: rand.New(rand.NewPCG(seed, 7))} }

func (m *machine) logRate(truth float64) float64 {
	m.drift = max(-0.7, min(0, m.drift+0.03*m.NormFloat64()))
	rate := truth + m.drift + 0.05*m.NormFloat64()
	if m.IntN(20) == 0 {
		rate -= m.ExpFloat64()
	}
	return rate
}

// duel adds rounds to a and b, whose true speeds differ by the logarithm lead, until each has that many.
func (m *machine) duel(a, b *Noise, lead float64, rounds int) Noise {
	for len(a.Rounds) < rounds {
		m.drift = -0.7 * m.Float64() // the other methods' turns pass
		if m.IntN(2) == 0 {
			a.Rounds, b.Rounds = append(a.Rounds, m.logRate(lead)), append(b.Rounds, m.logRate(0))
		} else {
			b.Rounds, a.Rounds = append(b.Rounds, m.logRate(0)), append(a.Rounds, m.logRate(lead))
		}
	}
	return Sum(Term{*a, 1}, Term{*b, -1})
}

// ends returns the interval of a noise around 0, on its own centre.
func ends(n Noise) (lo, hi float64) {
	shift, n := n.Centred()
	below, above, _ := n.Interval()
	return shift + below, shift + above
}

// The experimenter stops at whichever look first excludes the truth, which is the worst that stopping can do.
// The allowance for placement is left out, since it would hide a fault of the rule.
func TestNoWayOfStoppingBreaksTheConfidence(t *testing.T) {
	const trials = 3000
	missed := 0
	for seed := range uint64(trials) {
		m, a, b := newMachine(seed), Noise{Turns: "t"}, Noise{Turns: "t"}
		for look := range 1 + LaterLooks {
			if centre, half, _ := m.duel(&a, &b, 0, FirstRounds<<look).timing(); math.Abs(centre) > half {
				missed++
				break
			}
		}
	}
	if share := float64(missed) / trials; share > risk || share < risk/5 {
		t.Errorf("the interval missed the truth in %.3f of the trials; want somewhat under %v", share, risk)
	}
}

func TestMoreRoundsNarrowTheIntervalUntilATenthIsCaught(t *testing.T) {
	for seed := range uint64(100) {
		m, a, b := newMachine(seed), Noise{Turns: "t"}, Noise{Turns: "t"}
		first := m.duel(&a, &b, math.Log(0.9), FirstRounds)
		last := m.duel(&a, &b, math.Log(0.9), FirstRounds<<LaterLooks)
		if lo, hi := ends(last); hi >= 0 || hi-lo > 0.1 || !first.RoundsHelp() {
			t.Errorf("seed %d: the ratio lies from %.3f to %.3f", seed, math.Exp(lo), math.Exp(hi))
		}
	}
}

func TestIntervalsOverQueriesAndSeedsHaveTheirConfidence(t *testing.T) {
	const trials = 2000
	r := rand.New(rand.NewPCG(1, 2))
	for name, c := range map[string]struct {
		units int
		place func([]float64) Noise
	}{
		"queries": {20, func(d []float64) Noise { return Noise{Queries: d} }},
		"seeds":   {3, func(d []float64) Noise { return Noise{Seeds: d} }},
	} {
		missed := 0
		for range trials {
			a, b, difference := make([]float64, c.units), make([]float64, c.units), 0.0
			for i := range a {
				shared := 10 * r.NormFloat64() // what pairing must cancel
				a[i], b[i] = shared+r.NormFloat64(), shared+r.NormFloat64()
				difference += (a[i] - b[i]) / float64(c.units)
			}
			if lo, hi := ends(Sum(Term{c.place(Deviations(a)), 1}, Term{c.place(Deviations(b)), -1})); difference+lo > 0 || difference+hi < 0 {
				missed++
			}
		}
		if share := float64(missed) / trials; math.Abs(share-risk) > 0.015 {
			t.Errorf("%s: the interval missed in %.3f of the trials", name, share)
		}
	}
}

func TestThreeRepeatsInEachOfFiveSittingsHaveTheirConfidence(t *testing.T) {
	const trials = 2000
	r, missed := rand.New(rand.NewPCG(5, 6)), 0
	for range trials {
		var terms []Term
		for _, sitting := range []string{"a", "b", "c", "d", "e"} {
			drift := []float64{r.Float64(), r.Float64(), r.Float64()}
			for _, weight := range []float64{0.2, -0.2} {
				repeats := []float64{drift[0] + 0.1*r.NormFloat64(), drift[1] + 0.1*r.NormFloat64(), drift[2] + 0.1*r.NormFloat64()}
				terms = append(terms, Term{Noise{Turns: "t", Repeats: map[string][]float64{sitting: repeats}}, weight})
			}
		}
		if centre, half, _ := Sum(terms...).timing(); math.Abs(centre) > half {
			missed++
		}
	}
	if share := float64(missed) / trials; math.Abs(share-risk) > 0.02 {
		t.Errorf("the interval missed in %.3f of the trials", share)
	}
}

func TestOnlyTimingsFromTheSameTurnsArePaired(t *testing.T) {
	drift := []float64{0.3, -0.3, 0.2, -0.2, 0.1, -0.1, 0, 0}
	a := Noise{Turns: "first", Rounds: drift}
	together, apart := Sum(Term{a, 1}, Term{a, -1}), Sum(Term{a, 1}, Term{Noise{Turns: "second", Rounds: drift}, -1})
	if _, hi := ends(together); together.Apart || math.Abs(hi-placement) > 1e-12 || together.RoundsHelp() {
		t.Errorf("in turns: %+v reaches %v", together, hi)
	}
	if _, hi := ends(apart); !apart.Apart || hi < 2*Allowance+0.2 || apart.RoundsHelp() {
		t.Errorf("apart: %+v reaches %v", apart, hi)
	}
}

func TestARatioUsesOnlyTheRoundsThatBothSidesHave(t *testing.T) {
	nan := math.NaN()
	a := Noise{Turns: "t", Rounds: []float64{0.1, 0.1, 9, 0.1, 0.1, 0.1, 9, 9, 9}}
	if shift, _ := Sum(Term{a, 1}, Term{Noise{Turns: "t", Rounds: []float64{0, 0, nan, 0, 0, 0}}, -1}).Centred(); math.Abs(shift-0.1) > 1e-12 {
		t.Errorf("the logarithm of the ratio is %v", shift)
	}
	few := Sum(Term{a, 1}, Term{Noise{Turns: "t", Rounds: []float64{0, 0, nan, 0, nan, nan}}, -1})
	if _, _, ok := few.Interval(); ok || !few.RoundsHelp() {
		t.Error("three undisturbed rounds give an interval")
	}
}
