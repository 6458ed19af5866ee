package method

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/hvq/hvq/baselines"
	"github.com/hvq/hvq/datasets"
	"github.com/hvq/hvq/experiments/internal/config"
	"github.com/hvq/hvq/experiments/internal/sweep"
)

var (
	fusionKind  = hnswKind(1, config.Method{M: 40, EfConstruction: 200}, baseline(baselines.Fusion))
	mergingKind = hnswKind(2, config.Method{M: 40, EfConstruction: 200}, baseline(baselines.Merging))
	overlayKind = hnswKind(5, config.Method{M: 10, EfConstruction: 50}, baseline(baselines.Overlay))
	oracleKind  = hnswKind(1, config.Method{M: 40, EfConstruction: 200, BuildAlpha: &config.BuildAlpha{Middle: true}}, buildOracle)

	exactKind = kind{
		// Every query of a scan costs the same and has recall 1, so a few tell all.
		defaults: config.Method{Queries: 50},
		noEf:     true,
		sources:  baselineSources,
		memory:   func(config.Method, datasets.Shape) int64 { return 0 },
		build:    baseline(baselines.Exact),
	}
)

var baselineSources = []string{
	"baselines", "deg/vectors.go", "experiments/internal/method/baselines.go",
	"internal/graph", "internal/kernel", "internal/par", "internal/space",
}

const engineCoder = string(baselines.EngineCoder)

// hnswKind is a baseline made of that many HNSW graphs.
func hnswKind(graphs int, defaults config.Method, build func(context.Context, Job) (Index, error)) kind {
	defaults.Engine, defaults.Codes = string(baselines.EngineNative), codesOff
	return kind{
		keys:     []string{"m", "ef_construction", "engine", "codes"},
		defaults: defaults,
		sources:  baselineSources,
		complete: checkHNSW,
		memory: func(m config.Method, shape datasets.Shape) int64 {
			perObject := 12*m.M + 96
			if m.Engine == engineCoder { // keeps each list in a map
				perObject = 48*m.M + 512
			}
			return int64(graphs)*int64(shape.Objects)*int64(perObject) + codeBytes(m, shape)
		},
		width: func(m config.Method) float64 {
			if m.Engine == engineCoder {
				return 4 * float64(graphs*m.EfConstruction)
			}
			return float64(graphs * m.EfConstruction)
		},
		build: build,
	}
}

func checkHNSW(m *config.Method) error {
	switch {
	case m.M < 2:
		return fmt.Errorf("m = %d is too small; use at least 2", m.M)
	case m.Engine == engineCoder && m.Codes == codesAuto:
		return errors.New(`codes = "auto" needs the native engine; remove codes or engine`)
	}
	return cmp.Or(
		oneOf("engine", m.Engine, string(baselines.EngineNative), engineCoder),
		oneOf("codes", m.Codes, codesAuto, codesOff),
	)
}

func buildOracle(ctx context.Context, job Job) (Index, error) {
	return baseline(func(ctx context.Context, data baselines.Data, o baselines.Options) (baselines.Index, error) {
		return baselines.Oracle(ctx, data, o, job.Method.BuildAlpha.Value)
	})(ctx, job)
}

type constructor func(context.Context, baselines.Data, baselines.Options) (baselines.Index, error)

// baseline turns a constructor in the style of package baselines into a method's build.
func baseline(construct constructor) func(context.Context, Job) (Index, error) {
	return func(ctx context.Context, job Job) (Index, error) {
		m, set := job.Method, job.Set
		index, err := construct(ctx,
			baselines.Data{E: set.BaseE, S: set.BaseS, EMax: set.EMax, SMax: set.SMax},
			baselines.Options{
				M: m.M, EfConstruction: m.EfConstruction, Engine: baselines.Engine(m.Engine), Codes: m.Codes == codesAuto,
				Threads: job.Threads, Seed: job.Seed, CacheDir: job.SharedDir, Progress: job.Progress,
			})
		if err != nil {
			return Index{}, err
		}
		return Index{Stats: index.Stats(), Runner: sweep.InProcess(func() sweep.Search {
			searcher := index.NewSearcher()
			return func(q baselines.Query) ([]uint32, int, error) {
				rows, scored := searcher.Search(q)
				return rows, scored, nil
			}
		})}, nil
	}
}
