package curve

import (
	"math"
	"slices"
)

// Sample is one setting of a sweep.
type Sample struct {
	Ef     int
	Recall float64
	QPS    Estimate
	Dists  float64 // objects scored per query
}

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
func (c Curve) At(recall float64) Reading {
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
	case c.Samples[i].Recall <= recall+rounding:
		return c.Samples[i].reading(Interpolated)
	case i == 0:
		r := c.Samples[0].reading(Bound)
		r.QPS.AtLeast, r.Dists.AtMost = !c.Floor, !c.Floor
		return r
	}
	return interpolate(c.Samples[i-1], c.Samples[i], recall)
}

// BestRecall returns the highest recall of the sweep.
func (c Curve) BestRecall() float64 {
	best := 0.0
	for _, s := range c.Samples {
		best = max(best, s.Recall)
	}
	return best
}

func (s Sample) reading(reach Reach) Reading {
	return Reading{Reach: reach, QPS: s.QPS, Dists: Exactly(s.Dists)}
}

func interpolate(below, above Sample, recall float64) Reading {
	t := (recall - below.Recall) / (above.Recall - below.Recall)
	mix := func(a, b float64) float64 { return math.Pow(a, 1-t) * math.Pow(b, t) }
	a, b := below.QPS, above.QPS
	return Reading{
		Reach: Interpolated,
		QPS:   Estimate{Value: mix(a.Value, b.Value), Lo: mix(a.Lo, b.Lo), Hi: mix(a.Hi, b.Hi)},
		Dists: Exactly(mix(below.Dists, above.Dists)),
	}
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

func mean(samples []Sample) Sample {
	var recall, dists, seconds, slowest, fastest float64
	for _, s := range samples {
		recall += s.Recall
		dists += s.Dists
		seconds += 1 / s.QPS.Value
		slowest += 1 / s.QPS.Lo
		fastest += 1 / s.QPS.Hi
	}
	n := float64(len(samples))
	return Sample{
		Ef: samples[0].Ef, Recall: recall / n, Dists: dists / n,
		QPS: Estimate{Value: n / seconds, Lo: n / slowest, Hi: n / fastest},
	}
}
