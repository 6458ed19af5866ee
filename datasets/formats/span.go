package formats

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
)

// span is the values of each row that a spec chooses from an array. The zero span is all of them.
type span struct {
	from, to int // to is 0 for the end of the row
}

// spanSuffix matches [0:64], and [:, 0:64] as NumPy would have it.
var spanSuffix = regexp.MustCompile(`^(.*)\[(?::, ?)?(\d{0,9}):(\d{0,9})\]$`)

// cutSpan takes the span off the end of a selector.
func cutSpan(selector string) (name string, s span) {
	parts := spanSuffix.FindStringSubmatch(selector)
	if parts == nil {
		return selector, s
	}
	s.from, _ = strconv.Atoi(parts[2]) // an end that is left out is 0
	if s.to, _ = strconv.Atoi(parts[3]); s.to == 0 && parts[3] != "" {
		s.to = -1 // before every start
	}
	return parts[1], s
}

// within returns the span with both its ends, for rows of a given length.
func (s span) within(dim int64) (span, error) {
	if s.to = cmp.Or(s.to, int(dim)); s.from >= s.to || int64(s.to) > dim {
		return s, fmt.Errorf("has %d values a row; choose a range of them within [0:%[1]d], of which the end is not included", dim)
	}
	return s, nil
}

func (s span) len() int { return s.to - s.from }
