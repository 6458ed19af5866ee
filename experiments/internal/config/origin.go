package config

import (
	"fmt"
	"strings"

	"github.com/BurntSushi/toml"
)

// origin is the file that a value came from, kept so that any later check can point into it.
type origin struct{ path, text string }

// Place is a key in a file: at the top, or in the Index-th [[Table]]. Without Key it is the table.
type Place struct {
	Table string
	Index int
	Key   string
	Outer int // for a Table such as "dataset.vector", the index of the [[dataset]] that holds it
}

// In returns the place of a key in the i-th [[table]].
func In(table string, i int, key string) Place { return Place{Table: table, Index: i, Key: key} }

// errorf returns an error that starts with the file, the line and the key.
func (o origin) errorf(at Place, format string, args ...any) error {
	where := o.path
	line := o.line(at)
	if line == 0 && at.Table != "" {
		line = o.line(Place{Table: at.Table, Index: at.Index, Outer: at.Outer})
	}
	if line > 0 {
		where += fmt.Sprintf(": line %d", line)
	}
	if at.Table != "" {
		where += fmt.Sprintf(": [[%s]]", at.Table)
	}
	return fmt.Errorf("%s: %w", where, fmt.Errorf(format, args...))
}

// maxLinesSearched bounds the quadratic search in line.
const maxLinesSearched = 2000

// line returns the line on which at is set, or 0. The TOML library keeps no position per element of
// an array of tables, so this parses ever longer prefixes until one holds the key.
func (o origin) line(at Place) int {
	lines := strings.SplitAfter(o.text, "\n")
	statement := 1
	for n := 1; n <= min(len(lines), maxLinesSearched); n++ {
		var doc table
		if _, err := toml.Decode(strings.Join(lines[:n], ""), &doc); err != nil {
			continue
		}
		if holds(doc, at) {
			return statement
		}
		statement = n + 1
	}
	return 0
}

func holds(doc table, at Place) bool {
	if outer, inner, nested := strings.Cut(at.Table, "."); nested {
		doc, at.Table = element(doc, outer, at.Outer), inner
	}
	if at.Table != "" {
		doc = element(doc, at.Table, at.Index)
	}
	return doc != nil && (at.Key == "" && at.Table != "" || lookup(doc, at.Key) != nil)
}

// element returns the i-th [[name]] of doc, or nil.
func element(doc table, name string, i int) (t table) {
	if elements, _ := list(lookup(doc, name)); i < len(elements) {
		t, _ = elements[i].(table)
	}
	return t
}

// lookup ignores the case of keys, as decoding does.
func lookup(t table, key string) any {
	for k, v := range t {
		if strings.EqualFold(k, key) {
			return v
		}
	}
	return nil
}
