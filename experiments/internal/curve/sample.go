package curve

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/hvq/hvq/experiments/internal/stats"
	"github.com/hvq/hvq/experiments/internal/store"
)

// Sample is one setting of a sweep.
type Sample struct {
	Ef         int
	Recall     float64
	QPS, Dists Estimate // Dists is the objects scored per query

	recallNoise stats.Noise // in differences of recall, and not of its logarithm
}

func sampleOf(p store.Point) Sample {
	var work stats.Noise
	if p.Dists > 0 {
		work = stats.Sum(stats.Term{Noise: noiseOf(p.DistsGroups, p.DistsSeeds), Weight: 1 / p.Dists})
	}
	qps := Estimate{Value: p.QPS, Timings: []Setting{{p.Label, IntervalOf(p), p.Ef}}}
	return Sample{
		Ef: p.Ef, Recall: p.Recall, recallNoise: noiseOf(p.RecallGroups, p.RecallSeeds),
		Dists: Exactly(p.Dists).with(work),
		// Other queries or another build would change the time as they change the objects scored.
		QPS: qps.with(stats.Sum(stats.Term{Noise: searchTiming(p), Weight: 1}, stats.Term{Noise: work, Weight: -1})),
	}
}

func noiseOf(groups, seeds []float64) stats.Noise {
	return stats.Noise{Queries: stats.Deviations(groups), Seeds: stats.Deviations(seeds)}
}

// searchTiming takes results that name no turns to have been timed in turns, interval by interval.
func searchTiming(p store.Point) stats.Noise {
	deviations := func(rates []float64) (logs []float64) {
		for _, rate := range rates {
			logs = append(logs, math.Log(cmp.Or(rate, math.NaN())/p.QPS))
		}
		return logs
	}
	switch turns := cmp.Or(p.Turns, "repeats on "+p.Dataset); {
	case len(p.QPSRounds) > 0:
		return stats.Noise{Turns: turns, Rounds: deviations(p.QPSRounds)}
	case len(p.QPSRepeats) > 1 && !slices.Contains(p.QPSRepeats, 0):
		return stats.Noise{Turns: turns, Repeats: map[string][]float64{IntervalOf(p).String(): deviations(p.QPSRepeats)}}
	default:
		return timedOnce(turns)
	}
}

func timedOnce(turns string) stats.Noise {
	return stats.Noise{Turns: turns, Below: stats.Allowance, Above: stats.Allowance}
}

// buildTime pairs the builds of one run on one data set by their seed, since those took turns.
func buildTime(p store.Point) Estimate {
	noise := timedOnce(cmp.Or(p.BuildRun, "a build"))
	if len(p.BuildSeeds) > 1 && !slices.Contains(p.BuildSeeds, 0) {
		logs := make([]float64, len(p.BuildSeeds))
		for i, seconds := range p.BuildSeeds {
			logs[i] = math.Log(seconds / p.BuildSeconds)
		}
		noise = stats.Noise{Turns: p.BuildRun + " on " + p.Dataset, Repeats: map[string][]float64{fmt.Sprint(len(logs), " builds"): logs}}
	}
	noise.Disturbed = p.BuildDisturbed
	return Exactly(p.BuildSeconds).with(noise)
}
