// Package config reads experiment configs and profiles from strict TOML.
package config

import (
	"github.com/hvq/hvq/experiments/internal/figure/spec"
)

// Config is one figure or table: what to measure, what to draw and what to check.
// A number that is 0 was not given; Resolve fills in the defaults.
type Config struct {
	Name        string `toml:"name"` // default: the file's stem
	Title       string `toml:"title"`
	Description string `toml:"description"`

	K            int        `toml:"k"`
	Ef           []int      `toml:"ef"`    // default: the profile's, or 10 to 200 in steps of 10
	Alpha        []Interval `toml:"alpha"` // for two vectors; see Weightings
	Weights      []Weights  `toml:"weights"`
	Repeats      int        `toml:"repeats"`
	Threads      int        `toml:"threads"`       // of the search; default 1
	BuildThreads int        `toml:"build_threads"` // default: all cores
	Seed         uint64     `toml:"seed"`
	Seeds        int        `toml:"seeds"`      // for data sets that do not say
	BuildOnly    bool       `toml:"build_only"` // measure what the indexes cost and run no query
	// SettleSeconds is the time on each data set for further rounds, while a claim on speed is open.
	SettleSeconds int `toml:"settle_seconds"`

	Datasets []Dataset    `toml:"dataset"`
	Methods  []Method     `toml:"method"`
	Plots    []spec.Plot  `toml:"plot"`
	Claims   []spec.Claim `toml:"claim"`

	origin origin
}

// Dataset is a [[dataset]] table: a role that a profile fills, a built-in data set, or files.
type Dataset struct {
	Role  string   `toml:"role"`  // in a config, and then the only key but weights
	Roles []string `toml:"roles"` // in a profile: the roles that this data set plays

	Name    string  `toml:"name"`
	Source  string  `toml:"source"` // the built-in data set, if Name is not its name
	BaseE   string  `toml:"base_e"`
	BaseS   string  `toml:"base_s"`
	QueryE  string  `toml:"query_e"`
	QueryS  string  `toml:"query_s"`
	Dir     string  `toml:"dir"` // default in a profile with needs_data: the folder given as --data
	Size    int     `toml:"size"`
	Queries int     `toml:"queries"`
	DimE    int     `toml:"dim_e"`
	DimS    int     `toml:"dim_s"`
	EMax    float64 `toml:"e_max"`
	SMax    float64 `toml:"s_max"`
	Seed    uint64  `toml:"seed"`
	MaxEf   int     `toml:"max_ef"` // leaves out larger ef, for data on which recall saturates early
	Seeds   int     `toml:"seeds"`  // builds of every index, each with the next seed

	Shared     *float64 `toml:"shared"` // embedding: what the modalities have in common, from 0 to 1
	CrossModal bool     `toml:"cross_modal"`

	VectorCount int       `toml:"vectors"` // chooses a form of a built-in data set
	Dim         int       `toml:"dim"`     // of every vector of generated data
	Vectors     []Vector  `toml:"vector"`
	Weights     []Weights `toml:"weights"` // in place of the config's alpha and weights
}

// In reports whether the data set is among the chosen ones.
func (d Dataset) In(chosen spec.Datasets) bool { return chosen.Choose(d.Name, d.Roles) }

// Efs returns those of a method's rising efs that are swept on this data set. That is at least the first.
func (d Dataset) Efs(efs []int) []int {
	for d.MaxEf > 0 && len(efs) > 1 && efs[len(efs)-1] > d.MaxEf {
		efs = efs[:len(efs)-1]
	}
	return efs
}

// Method is a [[method]] table.
type Method struct {
	Name  string `toml:"name"`  // deg, fusion, merging, widening, overlay, oracle, exact or external
	Label string `toml:"label"` // default: the name, followed by the keys that tell it from its namesakes

	Preset         string      `toml:"preset"` // deg: "paper" (the default for two vectors) or "fast"
	M              int         `toml:"m"`
	EfConstruction int         `toml:"ef_construction"`
	Th             *float64    `toml:"th"`          // deg: default 0.1; 0 keeps every edge
	Variant        string      `toml:"variant"`     // deg: "none", "static", "greedy", "centroid" or "random"
	Codes          string      `toml:"codes"`       // "auto" or "off"; default "off", but "auto" with preset "fast"
	Engine         string      `toml:"engine"`      // baselines: "native" (default) or "coder"
	Command        []string    `toml:"command"`     // external
	BuildAlpha     *BuildAlpha `toml:"build_alpha"` // external: default 0.5

	Ef      []int `toml:"ef"`      // default: the config's
	Threads int   `toml:"threads"` // default: the config's
	Queries int   `toml:"queries"` // run at most this many of the queries, for a slow method

	Datasets spec.Datasets `toml:"datasets"` // those that it runs on; default all
}

// Profile sets the data and the effort of configs that name their data sets by role.
type Profile struct {
	Name        string    `toml:"-"`
	Description string    `toml:"description"`
	NeedsData   bool      `toml:"needs_data"` // its data sets lie in the folder given as --data
	Queries     int       `toml:"queries"`    // for data sets that do not say
	Ef          []int     `toml:"ef"`         // for configs that do not say
	Repeats     int       `toml:"repeats"`    // for configs that do not say
	Datasets    []Dataset `toml:"dataset"`    // each with roles = [...]

	SettleSeconds int `toml:"settle_seconds"` // for configs that do not say

	origin origin
}
