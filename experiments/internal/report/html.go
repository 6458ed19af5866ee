package report

import (
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/hvq/hvq/experiments/internal/claim"
	"github.com/hvq/hvq/experiments/internal/figure"
	"github.com/hvq/hvq/experiments/internal/store"
	"github.com/hvq/hvq/internal/atomicfile"
)

//go:embed report.html.tmpl
var pageSource string

type page struct {
	Title     string
	Facts     []fact
	Summaries []summary
	Main      *pageExhibit
	Datasets  []store.Dataset
	Sections  []pageSection
}

type fact struct {
	Name   string
	Values []string
}

type pageSection struct {
	Title, Description string
	Run                store.Run
	Exhibits           []pageExhibit
	Outcomes           []claim.Outcome
	Caveats            []string
	Tally              map[claim.Verdict]int
}

type pageExhibit struct {
	figure.Picture

	Source template.URL
}

// Write writes the sections as one self-contained HTML page.
func Write(path, title string, sections []Section) error {
	layout, err := template.New("report").Funcs(template.FuncMap{
		"comma":    func(n int) string { return humanize.Comma(int64(n)) },
		"class":    func(v claim.Verdict) string { return strings.ReplaceAll(v.String(), " ", "-") },
		"deciding": deciding,
		"marked":   marked,
	}).Parse(pageSource)
	if err != nil {
		return fmt.Errorf("the layout of the report: %w", err)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error { return layout.Execute(w, pageOf(title, sections)) })
}

func pageOf(title string, sections []Section) page {
	p := page{Title: title, Facts: facts(sections), Summaries: summarize(sections)}
	for _, s := range sections {
		shown := s.forPage()
		p.Sections = append(p.Sections, shown)
		if at := slices.IndexFunc(shown.Exhibits, func(e pageExhibit) bool { return e.Table == nil }); at >= 0 && p.Main == nil {
			p.Main = &shown.Exhibits[at]
		}
		for _, d := range s.run.Datasets {
			if !slices.ContainsFunc(p.Datasets, func(seen store.Dataset) bool { return seen.Name == d.Name && seen.Content == d.Content }) {
				p.Datasets = append(p.Datasets, d)
			}
		}
	}
	return p
}

func (s Section) forPage() pageSection {
	shown := pageSection{
		Title: s.title, Description: s.description, Run: s.run, Outcomes: s.outcomes, Caveats: s.caveats(),
		Tally: map[claim.Verdict]int{},
	}
	for _, o := range s.outcomes {
		shown.Tally[o.Verdict]++
	}
	for _, e := range s.exhibits {
		source := template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(e.png))
		shown.Exhibits = append(shown.Exhibits, pageExhibit{e.Picture, source})
	}
	return shown
}

// facts lists every distinct value, since the figures of one report may come from several runs.
func facts(sections []Section) []fact {
	all := []fact{{Name: "Profile"}, {Name: "Version"}, {Name: "Commit"}, {Name: "Go"}, {Name: "CPU"}}
	for _, s := range sections {
		run := s.run
		for i, values := range [][]string{{run.Profile}, {run.Version}, {run.Commit}, {run.GoVersion}, run.CPUs} {
			for _, v := range values {
				if v != "" && !slices.Contains(all[i].Values, v) {
					all[i].Values = append(all[i].Values, v)
				}
			}
		}
	}
	return slices.DeleteFunc(all, func(f fact) bool { return len(f.Values) == 0 })
}
