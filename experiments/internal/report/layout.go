package report

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/hvq/hvq/experiments/internal/figure/spec"
	"github.com/hvq/hvq/internal/atomicfile"
)

// Layout is the part of a config that says how to present its results. A copy lies beside them, so that a later
// command can put them in the report without the config.
type Layout struct {
	Title, Description string
	Plots              []spec.Plot // none means defaultPlots
	Claims             []spec.Claim
}

// Without returns the layout less the methods with these labels, and less the plots and claims that need them.
func (l Layout) Without(labels []string) Layout {
	gone := func(label string) bool { return slices.Contains(labels, label) }
	l.Claims = slices.DeleteFunc(slices.Clone(l.Claims), func(c spec.Claim) bool { return slices.ContainsFunc(c.Labels(), gone) })
	plots := l.Plots
	l.Plots = nil
	for _, p := range plots {
		all := len(p.Labels) == 0
		p.Labels = slices.DeleteFunc(slices.Clone(p.Labels), gone)
		if !gone(p.Relative) && (all || len(p.Labels) > 0) {
			l.Plots = append(l.Plots, p)
		}
	}
	return l
}

const layoutFile = "layout.json"

func (l Layout) write(dir string) error {
	content, err := json.Marshal(l)
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(filepath.Join(dir, layoutFile), append(content, '\n'))
}

// ReadLayout returns the layout that the results in dir were last presented with. If they have none, the error
// wraps fs.ErrNotExist.
func ReadLayout(dir string) (Layout, error) {
	path := filepath.Join(dir, layoutFile)
	content, err := os.ReadFile(path)
	if err != nil {
		return Layout{}, err
	}
	var l Layout
	if err := json.Unmarshal(content, &l); err != nil {
		return Layout{}, fmt.Errorf("%s: %w", path, err)
	}
	if err := l.validate(); err != nil {
		return Layout{}, fmt.Errorf("%s: %w", path, err)
	}
	return l, nil
}

func (l Layout) validate() error {
	for _, p := range l.Plots {
		if err := p.Validate(); err != nil {
			return err
		}
	}
	for _, c := range l.Claims {
		if err := c.Validate(); err != nil {
			return err
		}
	}
	return nil
}
