// Package report turns stored results into what a reader sees: pictures, tables, verdicts,
// report.html and the comparison of two runs.
package report

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/hvq/hvq/experiments/internal/claim"
	"github.com/hvq/hvq/experiments/internal/curve"
	"github.com/hvq/hvq/experiments/internal/figure"
	"github.com/hvq/hvq/experiments/internal/figure/spec"
	"github.com/hvq/hvq/experiments/internal/store"
	"github.com/hvq/hvq/internal/atomicfile"
)

// Input is one config's results and how to present them.
type Input struct {
	Layout

	Result    store.Result
	ResultDir string // the folder with points.csv, which gets the tables and verdicts
	PlotDir   string // gets the pictures, whose names start with Result.Run.Name
}

// Options are the choices made on the command line.
type Options struct {
	Formats []string // "svg" or "pdf"; PNG is always written
	Dists   bool     // also draw each plot of QPS curves against scored objects
}

// Section is a presented config.
type Section struct {
	title, description string
	run                store.Run
	sets               []curve.Set
	exhibits           []exhibit
	outcomes           []claim.Outcome
}

// exhibit is a picture with the stem of its files.
type exhibit struct {
	figure.Picture

	stem string
	png  []byte
}

// Name returns that of the config.
func (s Section) Name() string { return s.run.Name }

// Render draws one config's plots and tables and judges its claims, for the report alone.
func Render(in Input, o Options) (Section, error) {
	run := in.Result.Run
	s := Section{title: cmp.Or(in.Title, run.Name), description: in.Description, run: run, sets: curve.Group(in.Result)}
	if err := cmp.Or(s.judge(in.Claims, s.sets), s.draw(plotsOf(in, o), s.sets)); err != nil {
		return Section{}, err
	}
	for i := range s.exhibits {
		var err error
		if s.exhibits[i].png, err = s.exhibits[i].Encode("png"); err != nil {
			return Section{}, err
		}
	}
	return s, nil
}

// Figure is Render, and also writes the pictures, tables and verdicts. It writes nothing if a plot or
// a claim does not fit the points.
func Figure(in Input, o Options) (Section, error) {
	s, err := Render(in, o)
	if err != nil {
		return Section{}, err
	}
	if err := cmp.Or(os.MkdirAll(in.PlotDir, 0o777), os.MkdirAll(in.ResultDir, 0o777)); err != nil {
		return Section{}, err
	}
	for _, e := range s.exhibits {
		if err := e.save(in, o.Formats); err != nil {
			return Section{}, err
		}
	}
	return s, cmp.Or(in.write(in.ResultDir), writeVerdicts(in.ResultDir, s))
}

func plotsOf(in Input, o Options) []spec.Plot {
	plots := slices.Clone(in.Plots)
	if len(plots) == 0 {
		plots = []spec.Plot{{}}
		if !slices.ContainsFunc(in.Result.Points, store.Point.Swept) {
			plots[0].Kind = spec.Bars
		}
	}
	for _, p := range plots {
		if o.Dists && p.WithDefaults().Y == spec.QPS {
			p.Name, p.Y = joinName(p.Name, string(spec.Dists)), spec.Dists
			if !slices.ContainsFunc(plots, func(other spec.Plot) bool { return other.Name == p.Name }) {
				plots = append(plots, p)
			}
		}
	}
	return plots
}

func (s *Section) judge(claims []spec.Claim, sets []curve.Set) error {
	for _, c := range claims {
		outcomes, err := claim.Judge(c, sets)
		if err != nil {
			return err
		}
		s.outcomes = append(s.outcomes, outcomes...)
	}
	return nil
}

func (s *Section) draw(plots []spec.Plot, sets []curve.Set) error {
	taken := stems{}
	for i, p := range plots {
		p.Title = cmp.Or(p.Title, s.title)
		pictures, err := figure.Draw(p, sets, s.run)
		if err != nil {
			return fmt.Errorf("plot %d: %w", i+1, err)
		}
		for _, picture := range pictures {
			s.exhibits = append(s.exhibits, exhibit{Picture: picture, stem: taken.claim(s.run.Name, p.Name, picture.Dataset)})
		}
	}
	return nil
}

func (e exhibit) save(in Input, formats []string) error {
	if err := atomicfile.WriteBytes(filepath.Join(in.PlotDir, e.stem+".png"), e.png); err != nil {
		return err
	}
	for _, format := range formats {
		content, err := e.Encode(format)
		if err != nil {
			return err
		}
		if err := atomicfile.WriteBytes(filepath.Join(in.PlotDir, e.stem+"."+format), content); err != nil {
			return err
		}
	}
	if e.Table == nil {
		return nil
	}
	// The prefix keeps a config named "points" from replacing its own measurements.
	path := filepath.Join(in.ResultDir, "table-"+e.stem)
	return cmp.Or(
		writeCSV(path+".csv", *e.Table),
		atomicfile.WriteBytes(path+".md", markdown(e.Title, *e.Table, append([]string{e.Subtitle + "."}, e.Notes...))),
	)
}
