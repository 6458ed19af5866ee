package curve

import (
	"cmp"
	"math"
	"slices"

	"github.com/hvq/hvq/experiments/internal/stats"
)

// Curve is one method's sweep in one α interval.
type Curve struct {
	Samples []Sample // by rising Ef
	// Floor is set when the method has no setting cheaper than the first sample's.
	Floor bool
}

// Reach says where a recall lies on a curve.
type Reach int

// The places of a recall on a curve.
const (
	NotReached   Reach = iota // above every sample
	Interpolated              // on a sample, or between two
	Bound                     // below the first sample, which is then what is read
)

// Reading is a curve at one recall. Nothing is extrapolated: where the recall is NotReached, the
// estimates are bounds from the last sample, since a higher recall can only cost more.
type Reading struct {
	Reach      Reach
	QPS, Dists Estimate
}

// At reads the curve where it first attains the recall, interpolating the logarithms of QPS and
// scored objects linearly in recall.
func (c Curve) At(recall float64) Reading { return c.at(recall, stats.Noise{}) }

// at is At for a recall that was itself measured, with that noise.
func (c Curve) at(recall float64, noise stats.Noise) Reading {
	if len(c.Samples) == 0 {
		return Reading{QPS: Unknown(), Dists: Unknown()}
	}
	// Recall is a mean of fractions, so that 0.95 may arrive as 0.9499999999999999.
	const rounding = 1e-9
	i := slices.IndexFunc(c.Samples, func(s Sample) bool { return s.Recall >= recall-rounding })
	switch {
	case i < 0:
		r := c.Samples[len(c.Samples)-1].reading(NotReached)
		r.QPS.AtMost, r.Dists.AtLeast = true, true
		return r
	case i == 0 && c.Samples[0].Recall <= recall+rounding:
		return c.Samples[0].reading(Interpolated)
	case i == 0:
		r := c.Samples[0].reading(Bound)
		r.QPS.AtLeast, r.Dists.AtMost = !c.Floor, !c.Floor
		return r
	}
	return interpolate(c.Samples[i-1], c.Samples[i], recall, noise)
}

// BestRecall returns the highest recall of the sweep, which must have a sample.
func (c Curve) BestRecall() Estimate {
	best := slices.MaxFunc(c.Samples, func(a, b Sample) int { return cmp.Compare(a.Recall, b.Recall) })
	if best.Recall == 0 {
		return Exactly(0)
	}
	e := Exactly(best.Recall).with(stats.Sum(stats.Term{Noise: best.recallNoise, Weight: 1 / best.Recall}))
	e.Hi = min(e.Hi, 1)
	return e
}

func (s Sample) reading(reach Reach) Reading {
	return Reading{Reach: reach, QPS: s.QPS, Dists: s.Dists}
}

// interpolate also passes on the noise of the recalls: were those of the two samples higher, or the one asked for
// lower, the reading would slide along the curve towards the cheaper sample.
func interpolate(below, above Sample, recall float64, noise stats.Noise) Reading {
	t := min(1, (recall-below.Recall)/(above.Recall-below.Recall))
	mix := func(a, b Estimate) Estimate {
		if a.Value == 0 || b.Value == 0 {
			return Exactly(0)
		}
		slope := math.Log(b.Value/a.Value) / (above.Recall - below.Recall)
		return product([]power{{a, 1 - t}, {b, t}},
			stats.Term{Noise: noise, Weight: slope},
			stats.Term{Noise: below.recallNoise, Weight: -slope * (1 - t)},
			stats.Term{Noise: above.recallNoise, Weight: -slope * t})
	}
	return Reading{Reach: Interpolated, QPS: mix(below.QPS, above.QPS), Dists: mix(below.Dists, above.Dists)}
}

// Average returns the curve of all the curves' queries run together, at each Ef that all of them
// have: the mean of recall and scored objects, and the harmonic mean of QPS.
func Average(curves []Curve) Curve {
	if len(curves) == 0 {
		return Curve{}
	}
	var all Curve
	for i, first := range curves[0].Samples {
		var same []Sample
		for _, c := range curves {
			if j := slices.IndexFunc(c.Samples, func(s Sample) bool { return s.Ef == first.Ef }); j >= 0 {
				same = append(same, c.Samples[j])
			}
		}
		if len(same) == len(curves) {
			all.Samples = append(all.Samples, mean(same))
			all.Floor = all.Floor || i == 0 && curves[0].Floor
		}
	}
	return all
}

// mean weighs the noise of each sample by its share of the time or of the objects scored.
func mean(samples []Sample) Sample {
	n := float64(len(samples))
	var recall, dists, seconds float64
	for _, s := range samples {
		recall += s.Recall
		dists += s.Dists.Value
		seconds += 1 / s.QPS.Value
	}
	var recalls []stats.Term
	var speeds, counts []power
	for _, s := range samples {
		recalls = append(recalls, stats.Term{Noise: s.recallNoise, Weight: 1 / n})
		speeds = append(speeds, power{s.QPS, 1 / s.QPS.Value / seconds})
		counts = append(counts, power{s.Dists, s.Dists.Value / cmp.Or(dists, 1)})
	}
	qps, work := product(speeds), product(counts)
	qps.Value, work.Value = n/seconds, dists/n
	return Sample{
		Ef: samples[0].Ef, Recall: recall / n, recallNoise: stats.Sum(recalls...),
		QPS: qps.with(qps.noise), Dists: work.with(work.noise),
	}
}
