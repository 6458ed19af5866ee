package experiments

import (
	"context"
	"fmt"
	"slices"

	"github.com/hvq/hvq/experiments/internal/plan"
	"github.com/hvq/hvq/experiments/internal/report"
	"github.com/hvq/hvq/internal/par"
)

// preview draws the pictures of a data set as soon as its sweeps are stored, in the order of the figures. What cannot
// be drawn yet is left to the end of the run, which also reports any fault.
func (r request) preview(ctx context.Context, figures []plan.Figure, d *plan.Data) {
	drawn := make([][]string, len(figures))
	_ = par.For(ctx, 0, len(figures), func(_, i int) {
		f := figures[i]
		f.Series = slices.DeleteFunc(slices.Clone(f.Series), func(s plan.Series) bool { return s.Data.Key != d.Key })
		if result, err := r.collect(f); err == nil && len(f.Series) > 0 {
			drawn[i], _ = report.Preview(report.Input{Layout: layoutOf(f.Config), Result: result, PlotDir: r.plotsDir()})
		}
	})
	if paths := slices.Concat(drawn...); len(paths) > 0 {
		fmt.Fprintf(r.Stderr, "%s: drew %d of its pictures; the first is %s\n", d.Spec.Name, len(paths), paths[0])
	}
}
