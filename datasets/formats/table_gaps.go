package formats

import (
	"fmt"
	"slices"
)

// lacks reports whether all chosen cells of a record are missing.
func (t *table) lacks(r record) bool {
	return !slices.ContainsFunc(t.columns, func(c int) bool { return c >= len(r.cells) || !isMissing(r.cells[c]) })
}

// isRowAt reports whether a record is a row of data. A record of empty cells is one only where rows may
// be missing: spreadsheets pad a table with such lines, and pandas writes a missing row as one.
func (t *table) isRowAt(r record) (bool, error) {
	keep := t.absent == keepAbsent
	switch {
	case r.line <= t.top && keep && !r.isComment() && r.width() > 0 && t.lacks(r) && (t.header == nil || r.line == t.top):
		return false, fmt.Errorf("line %d may be a title or a row without values; put a header above the rows, and start a title with \"# \"", r.line)
	case r.line <= t.top, r.width() > 0 && t.skips(r):
		return false, nil
	case keep && t.width == 1 && r.blankAbove > 0:
		return false, fmt.Errorf("line %d is blank, and may be a missing row or spacing; write NA on it, or remove it", r.blankAbove)
	case r.width() == 0 && len(r.cells) < t.width:
		return false, nil
	case r.width() == 0 && !keep:
		t.skippedEmpty = true
		return false, nil
	}
	return true, nil
}

// namedLayout finds a header by the names that a spec chooses, which takes no numbers below it.
// Of several delimiters, the one that gives the most names wins, and among equals the usual one.
func namedLayout(src *source) (best layout, found bool) {
	hints := layoutHints{selector: src.selector}
	for _, delimiter := range string(src.usualDelimiter()) + ",\t;|" {
		s := sample(src.stream, dialect{delimiter: delimiter})
		at := slices.IndexFunc(s.records[:min(len(s.records), maxTitles+1)], func(r record) bool { return r.namedBy(hints) > 0 })
		if at >= 0 && s.records[at].width() > best.width {
			best, found = layout{dialect: s.dialect}, true
			best.setHeader(s.records, at)
		}
	}
	return best, found
}

func (src *source) usualDelimiter() rune {
	if src.ext == ".tsv" {
		return '\t'
	}
	return ','
}
