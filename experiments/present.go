package experiments

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"text/tabwriter"

	"github.com/hvq/hvq/configs"
	"github.com/hvq/hvq/experiments/internal/config"
	"github.com/hvq/hvq/experiments/internal/curve"
	"github.com/hvq/hvq/experiments/internal/figure/spec"
	"github.com/hvq/hvq/experiments/internal/report"
	"github.com/hvq/hvq/experiments/internal/store"
	"github.com/hvq/hvq/internal/par"
	"github.com/hvq/hvq/internal/progress"
)

// Plot draws configs from their result folders alone, whatever machine and code filled those. With
// o.Profile it reads Out/results/PROFILE, and no names mean every built-in figure that is there.
func Plot(ctx context.Context, names []string, o Options) error {
	r := newRequest(names, o, profileFolder(o.Profile))
	if len(names) == 0 {
		if o.Profile == "" {
			return usagef("nothing to draw; name a config, or a folder of results with --profile")
		}
		r.Configs = slices.DeleteFunc(configs.Figures(), func(name string) bool {
			_, err := os.Stat(filepath.Join(r.resultsDir(), name))
			return err != nil
		})
		if len(r.Configs) == 0 {
			return fmt.Errorf("%s holds no results; measure first, with hvq reproduce", r.resultsDir())
		}
	}
	all, err := r.loadConfigs()
	if err != nil {
		return err
	}
	return r.present(ctx, all)
}

// present draws the configs, writes the report, and prints the closing tables and the verdicts.
func (r request) present(ctx context.Context, all []config.Config) error {
	inputs := make([]report.Input, len(all))
	for i, c := range all {
		result, err := store.Read(r.resultDir(c))
		if err != nil {
			return err
		}
		inputs[i] = report.Input{
			Title: c.Title, Description: c.Description, Plots: c.Plots, Claims: c.Claims,
			Result: result, ResultDir: r.resultDir(c), PlotDir: r.plotsDir(),
		}
	}
	sections, err := r.draw(ctx, inputs)
	if err != nil {
		return err
	}
	page := filepath.Join(r.resultsDir(), "report.html")
	if err := report.Write(page, strings.TrimSuffix("hvq results: "+r.Folder, ": "), sections); err != nil {
		return err
	}
	out := bufio.NewWriter(r.Stdout)
	for _, in := range inputs {
		writeClosingTables(out, in.Result)
	}
	if err := cmp.Or(report.Verdicts(out, sections), out.Flush()); err != nil {
		return err
	}
	fmt.Fprintf(r.Stderr, "pictures: %s\nreport: %s\n", r.plotsDir(), page)
	return nil
}

func (r request) draw(ctx context.Context, inputs []report.Input) ([]report.Section, error) {
	sections, errs := make([]report.Section, len(inputs)), make([]error, len(inputs))
	bar := progress.New(r.Stderr, "drawing")
	defer bar.Close()
	var drawn atomic.Int64
	err := par.For(ctx, 0, len(inputs), func(_, i int) {
		var err error
		if sections[i], err = report.Figure(inputs[i], report.Options{Formats: r.Formats, Dists: r.Dists}); err != nil {
			errs[i] = fmt.Errorf("%s: %w", inputs[i].Result.Run.Name, err)
		}
		bar.Set(int(drawn.Add(1)), len(inputs))
	})
	return sections, cmp.Or(err, cmp.Or(errs...))
}

var closingRecalls = []float64{0.90, 0.95, 0.99}

// writeClosingTables leaves write errors to w, which keeps the first.
func writeClosingTables(w *bufio.Writer, result store.Result) {
	for _, set := range curve.Group(result) {
		if len(set.Intervals) == 0 {
			continue
		}
		fmt.Fprintf(w, "%s on %s: QPS at recall@%d\n", result.Run.Name, set.Title(), result.Run.K)
		if bounded := writeQPSTable(w, set); bounded {
			fmt.Fprintf(w, "  %s at the lowest ef, where recall is already higher\n", curve.BoundMark)
		}
		fmt.Fprintln(w)
	}
}

func writeQPSTable(w io.Writer, set curve.Set) (bounded bool) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "  method\trecall")
	for _, interval := range set.Intervals {
		fmt.Fprintf(table, "\t%s", interval)
	}
	for _, series := range set.Series {
		for _, recall := range closingRecalls {
			fmt.Fprintf(table, "\n  %s\t%.2f", series.Title(), recall)
			for _, interval := range set.Intervals {
				text := curve.Gauge{Metric: spec.QPS, Recall: recall}.Text(series.Curves[interval])
				bounded = bounded || strings.HasSuffix(text, curve.BoundMark)
				fmt.Fprintf(table, "\t%s", text)
			}
		}
	}
	fmt.Fprintln(table)
	_ = table.Flush()
	return bounded
}
