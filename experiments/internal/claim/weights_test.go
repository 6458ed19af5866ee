package claim

import (
	"slices"
	"testing"

	"github.com/hvq/hvq/experiments/internal/curve"
	"github.com/hvq/hvq/experiments/internal/curve/curvetest"
	"github.com/hvq/hvq/experiments/internal/figure/spec"
)

func TestHeaviestAboveJudgesLopsidedWeightsEachAgainstItsOwn(t *testing.T) {
	var sweeps []curvetest.Sweep
	// The first two read alike when they are rounded for display.
	for i, weights := range []string{"0.1 0.1 0.8", "0.101 0.1 0.799", "0.7 0.2 0.1", "uniform"} {
		qps := 100 * float64(i+1)
		sweeps = append(sweeps, curvetest.Sweep{Label: "a", Weights: weights, QPS: 2 * qps}, curvetest.Sweep{Label: "b", Weights: weights, QPS: qps})
	}
	sets := curve.Group(curvetest.Result("f", sweeps...))
	c := spec.Claim{Text: "x", Subject: "a", Rivals: []string{"b"}, AtLeast: 1, HeaviestAbove: 0.7}
	outcomes, err := Judge(c, sets)
	if err != nil {
		t.Fatal(err)
	}
	var ratios []string
	for _, e := range outcomes[0].Evidence {
		ratios = append(ratios, e.Estimate.Short())
	}
	if !slices.Equal(ratios, []string{"2.00", "2.00"}) {
		t.Errorf("got the ratios %q", ratios)
	}
	c.HeaviestAbove = 0.9
	if _, err := Judge(c, sets); err == nil {
		t.Error("a claim on no weight at all was judged")
	}
}
