package plan

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/hvq/hvq/datasets"
	"github.com/hvq/hvq/experiments/internal/config"
	"github.com/hvq/hvq/experiments/internal/method"
)

// New plans resolved configs for the given code version. It checks every method and file, and hashes
// the data, but loads none.
func New(ctx context.Context, configs []config.Config, code string) (*Plan, error) {
	p := planner{code: code, bySpec: map[datasets.Spec]*Data{}}
	for _, c := range configs {
		var err error
		if c.Methods, err = method.Normalize(c); err != nil {
			return nil, err
		}
		if err := checkLabels(c); err != nil {
			return nil, err
		}
		p.Figures = append(p.Figures, Figure{Config: c})
	}
	if err := p.describeData(); err != nil {
		return nil, err
	}
	for i := range p.Figures {
		if err := p.addSeries(ctx, &p.Figures[i]); err != nil {
			return nil, err
		}
	}
	return &p.Plan, nil
}

type planner struct {
	Plan
	code   string
	bySpec map[datasets.Spec]*Data
}

// Key hashes parts so that no two lists share a key.
func Key(parts ...string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", parts))
	return hex.EncodeToString(sum[:12])
}

// checkLabels finds a misspelt label now, instead of when the figure is drawn.
func checkLabels(c config.Config) error {
	var known []string
	for _, m := range c.Methods {
		known = append(known, m.Label)
	}
	var errs []error
	check := func(at config.Place, labels ...string) {
		for _, label := range labels {
			if !slices.Contains(known, label) {
				errs = append(errs, c.Errorf(at, "%s: no method has the label %q; %s", at.Key, label, config.Suggest(label, known)))
			}
		}
	}
	for i, p := range c.Plots {
		check(config.Place{Table: "plot", Index: i, Key: "labels"}, p.Labels...)
	}
	for i, claim := range c.Claims {
		check(config.Place{Table: "claim", Index: i, Key: "subject"}, claim.Subject)
		check(config.Place{Table: "claim", Index: i, Key: "rivals"}, claim.Rivals...)
	}
	return errors.Join(errs[:min(1, len(errs))]...)
}

func specOf(d config.Dataset) datasets.Spec {
	return datasets.Spec{
		Name: d.Name, Source: d.Source, BaseE: d.BaseE, BaseS: d.BaseS, QueryE: d.QueryE, QueryS: d.QueryS, Dir: d.Dir,
		Size: d.Size, Queries: d.Queries, DimE: d.DimE, DimS: d.DimS, EMax: d.EMax, SMax: d.SMax, Seed: d.Seed,
	}
}

// describeData reports the faults of all data sets together, so that one run lists every missing file.
func (p *planner) describeData() error {
	var errs []error
	for _, f := range p.Figures {
		for _, d := range f.Config.Datasets {
			spec := specOf(d)
			if p.bySpec[spec] != nil {
				continue
			}
			shape, err := datasets.Describe(spec)
			p.bySpec[spec] = &Data{Spec: spec, Shape: shape}
			if err != nil && !slices.ContainsFunc(errs, func(e error) bool { return sameFault(e, err) }) {
				errs = append(errs, err)
			}
		}
	}
	return errors.Join(errs...)
}

// sameFault ignores the name of the data set, which comes first: subsets of one source fail alike.
func sameFault(a, b error) bool {
	_, faultA, _ := strings.Cut(a.Error(), ": ")
	_, faultB, _ := strings.Cut(b.Error(), ": ")
	return faultA == faultB && faultA != ""
}

func (p *planner) addSeries(ctx context.Context, f *Figure) error {
	programs := make([]string, len(f.Config.Methods))
	for i, m := range f.Config.Methods {
		var err error
		if programs[i], err = method.Program(m); err != nil {
			return f.Config.Within("method", i, err)
		}
	}
	for _, d := range f.Config.Datasets {
		data, err := p.data(ctx, specOf(d))
		if err != nil {
			return err
		}
		for i, m := range f.Config.Methods {
			m.Ef = d.Efs(m.Ef)
			s := Series{Dataset: d, Method: m, Data: data}
			for _, interval := range f.Config.Alpha {
				index := p.index(data, f.Config, builtFor(m, interval), programs[i])
				if !slices.Contains(s.Indexes, index) {
					s.Indexes = append(s.Indexes, index)
				}
				if !f.Config.BuildOnly {
					s.Sweeps = append(s.Sweeps, index.sweep(f.Config, m, interval))
				}
			}
			f.Series = append(f.Series, s)
		}
	}
	return nil
}

func builtFor(m config.Method, interval config.Interval) config.Method {
	if m.BuildAlpha != nil && m.BuildAlpha.Middle {
		m.BuildAlpha = &config.BuildAlpha{Value: interval.Middle()}
	}
	return m
}

// intern returns the element of list with the same key as unit, which it appends if there is none.
func intern[T any](list *[]*T, unit *T, key func(*T) string) *T {
	if at := slices.IndexFunc(*list, func(u *T) bool { return key(u) == key(unit) }); at >= 0 {
		return (*list)[at]
	}
	*list = append(*list, unit)
	return unit
}

func (p *planner) data(ctx context.Context, spec datasets.Spec) (*Data, error) {
	d := p.bySpec[spec]
	if d.Key == "" {
		var err error
		if d.Content, err = datasets.Fingerprint(ctx, spec); err != nil {
			return nil, err
		}
		d.Key = Key("data", d.Content, p.code)
	}
	return intern(&p.Data, d, func(d *Data) string { return d.Key }), nil
}

func (p *planner) index(d *Data, c config.Config, m config.Method, program string) *Index {
	build := Key("index", d.Content, m.Name, method.Describe(m), program, fmt.Sprint(c.BuildThreads, c.Seed))
	index := &Index{Key: Key(build, p.code), Checkpoint: build, Method: m, Threads: c.BuildThreads, Seed: c.Seed}
	if program == "" {
		index.Checkpoint = index.Key
	}
	return intern(&d.Indexes, index, func(i *Index) string { return i.Key })
}

func (i *Index) sweep(c config.Config, m config.Method, interval config.Interval) *Sweep {
	s := &Sweep{Interval: interval, K: c.K, Threads: m.Threads, Queries: m.Queries, Repeats: c.Repeats}
	s.Key = Key("sweep", i.Key, fmt.Sprint(interval.Lo, interval.Hi, s.K, s.Threads, s.Queries, s.Repeats))
	s = intern(&i.Sweeps, s, func(s *Sweep) string { return s.Key })
	s.Efs = slices.Compact(slices.Sorted(slices.Values(slices.Concat(s.Efs, m.Ef))))
	return s
}
