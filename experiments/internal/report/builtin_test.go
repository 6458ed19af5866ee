package report

import (
	"cmp"
	"path/filepath"
	"slices"
	"testing"

	"github.com/hvq/hvq/configs"
	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/experiments/internal/config"
	"github.com/hvq/hvq/experiments/internal/curve"
	"github.com/hvq/hvq/experiments/internal/curve/curvetest"
	"github.com/hvq/hvq/experiments/internal/store"
)

func fieldsOf(d config.Dataset) []deg.Field { return make([]deg.Field, cmp.Or(d.VectorCount, 2)) }

// madeUp returns points for everything that a resolved config measures.
func madeUp(c config.Config) store.Result {
	var sweeps []sweep
	methods := slices.Clone(c.Methods)
	for i, m := range methods {
		if m.Setting != "" {
			methods[i].Grid, methods[i].Label = m.Label, m.Label+", "+m.Setting
		}
	}
	for _, d := range c.Datasets {
		for _, m := range methods {
			for _, w := range must(c.Weightings(d, fieldsOf(d))) {
				s := sweep{Dataset: d.Name, Objects: d.Size, Label: m.Label, Method: m.Name, Alpha: [2]float64{w.First().Lo, w.First().Hi}, QPS: 1000}
				if !w.IsAlpha() {
					s.Weights = w.String()
				}
				if d.In(m.Datasets) {
					sweeps = append(sweeps, s)
				}
			}
		}
	}
	r := curvetest.Result(c.Name, sweeps...)
	for i, stored := range r.Run.Methods {
		m := methods[slices.IndexFunc(methods, func(m config.Method) bool { return m.Label == stored.Label })]
		r.Run.Methods[i].Grid, r.Run.Methods[i].Setting = m.Grid, m.Setting
	}
	for i, d := range c.Datasets {
		described := &r.Run.Datasets[i]
		described.Shared, described.Roles, described.Vectors = d.Shared, d.Roles, make([]store.Vector, d.VectorCount)
		if cmp.Or(d.Source, d.Name) == "places" || d.Name == "Ins-SG" {
			described.DimS = 2
		}
	}
	for i := range r.Points {
		if c.BuildOnly {
			r.Points[i].Queries = 0
		}
	}
	return r
}

// A long run must not end in an error because a claim misspells a label.
func TestBuiltInPlotsAndClaimsFitWhatTheirConfigsMeasure(t *testing.T) {
	var all []config.Config
	for _, name := range configs.Figures() {
		all = append(all, must(config.Parse(name+".toml", must(configs.FS.ReadFile(name+".toml")))))
	}
	for _, name := range []string{
		"peers.toml", "avx2.toml", "million.toml", "against.toml", "against-k100.toml", "ends.toml",
		"calibrate.toml", "openimage-shape.toml", "twitter-shape.toml", "cc3m-shape.toml",
	} {
		all = append(all, must(config.Load(filepath.Join("..", "..", "..", "configs", "bench", name))))
	}
	for _, name := range configs.Profiles() {
		path := "profiles/" + name + ".toml"
		profile := must(config.ParseProfile(path, must(configs.FS.ReadFile(path))))
		for _, c := range all {
			c = must(c.Resolve(profile, "data"))
			r := madeUp(c)
			s, sets := Section{run: r.Run}, curve.Group(r)
			if err := s.judge(c.Claims, sets); err != nil || len(s.outcomes) < len(c.Claims) {
				t.Errorf("%s, %s: %d outcomes, %v", name, c.Name, len(s.outcomes), err)
			}
			if err := s.draw(plotsOf(Input{Layout: Layout{Plots: c.Plots}, Result: r}, Options{}), sets); err != nil || len(s.exhibits) == 0 {
				t.Errorf("%s, %s: %d pictures, %v", name, c.Name, len(s.exhibits), err)
			}
		}
	}
}
