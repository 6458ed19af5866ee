package formats

import (
	"cmp"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// Path returns the file, folder or pattern that spec names, without its columns or array.
func Path(spec string) string {
	path, _ := splitSpec(spec)
	return path
}

// splitSpec cuts at the first colon that follows something that exists, or else a known extension.
// That leaves drive letters and times of day alone.
func splitSpec(spec string) (path, choice string) {
	if exists(spec) {
		return spec, ""
	}
	path = spec
	for i, c := range spec {
		if c != ':' || i == 0 || i == 1 && runtime.GOOS == "windows" {
			continue
		}
		before, after := spec[:i], spec[i+1:]
		// After a folder, a colon before a separator is part of a path.
		inPath := isFolder(before) && strings.ContainsAny(after, `/\`)
		if matches, _ := expand(before); !inPath && slices.ContainsFunc(matches, exists) {
			return before, after
		}
		if ext, _ := extensions(before); path == spec && byExtension[ext].open != nil {
			path, choice = before, after
		}
	}
	return path, choice
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// span is the values of each row that a spec chooses from an array. The zero span is all of them.
type span struct {
	from, to int // to is 0 for the end of the row
}

// spanSuffix matches [0:64], and [:, 0:64] as NumPy would have it.
var spanSuffix = regexp.MustCompile(`^(.*)\[(?::, ?)?(\d{0,9}):(\d{0,9})\]$`)

// cutSpan takes the span off the end of a choice.
func cutSpan(choice string) (name string, s span) {
	parts := spanSuffix.FindStringSubmatch(choice)
	if parts == nil {
		return choice, s
	}
	s.from, _ = strconv.Atoi(parts[2]) // an end that is left out is 0
	s.to, _ = strconv.Atoi(parts[3])
	if s.to == 0 && parts[3] != "" {
		s.to = -1 // before every start
	}
	return parts[1], s
}

// within returns the span with both its ends, for rows of a given length.
func (s span) within(dim int) (span, error) {
	s.to = cmp.Or(s.to, dim)
	if s.from >= s.to || s.to > dim {
		return s, fmt.Errorf("has %d values a row; choose a range of them within [0:%[1]d], of which the end is not included", dim)
	}
	return s, nil
}

func (s span) len() int { return s.to - s.from }
