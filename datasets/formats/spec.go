package formats

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Path returns the file or folder that spec names, without its columns or array.
func Path(spec string) string {
	path, _ := splitSpec(spec)
	return path
}

// splitSpec cuts only after a known extension or the name of a folder, which leaves drive letters and times of day alone.
// Where several cuts are possible, a file that exists decides.
func splitSpec(spec string) (path, selector string) {
	if _, err := os.Stat(spec); err == nil {
		return spec, ""
	}
	path = spec
	for i, c := range spec {
		if c != ':' {
			continue
		}
		// A colon before a separator is part of a path, and so is that of a drive letter.
		if (i > 1 || runtime.GOOS != "windows") && i > 0 && !strings.ContainsAny(spec[i:], `/\`) && isFolder(spec[:i]) {
			return spec[:i], spec[i+1:]
		}
		ext, _ := extension(spec[:i])
		if _, known := byExtension[ext]; !known {
			continue
		}
		if isFile(spec[:i]) {
			return spec[:i], spec[i+1:]
		}
		if path == spec {
			path, selector = spec[:i], spec[i+1:]
		}
	}
	return path, selector
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

// selectColumns resolves a comma-separated list of names and FIRST..LAST ranges to column numbers.
// find returns the columns that one name stands for, in order; it is tried on the whole text first,
// because a name may itself hold a comma or two dots.
func selectColumns(selector string, find func(name string) ([]int, error)) ([]int, error) {
	if whole, err := find(selector); err == nil {
		return whole, nil
	}
	var columns []int
	for item := range strings.SplitSeq(selector, ",") {
		found, err := find(strings.TrimSpace(item))
		if first, last, isRange := strings.Cut(item, ".."); err != nil && isRange {
			found, err = selectRange(strings.TrimSpace(first), strings.TrimSpace(last), find)
		}
		if err != nil {
			return nil, err
		}
		columns = append(columns, found...)
	}
	return columns, nil
}

func selectRange(first, last string, find func(name string) ([]int, error)) ([]int, error) {
	from, err := find(first)
	if err != nil {
		return nil, err
	}
	to, err := find(last)
	if err != nil {
		return nil, err
	}
	if from[0] > to[len(to)-1] {
		return nil, fmt.Errorf("column %q comes after %q; swap the ends of the range", first, last)
	}
	return sequence(from[0], to[len(to)-1]+1), nil
}

func sequence(from, to int) []int {
	var numbers []int
	for i := from; i < to; i++ {
		numbers = append(numbers, i)
	}
	return numbers
}

// quote shows text from a file in an error: escaped, and short enough for one line.
func quote(text string) string {
	const most = 40
	if runes := []rune(text[:min(len(text), utf8.UTFMax*(most+1))]); len(runes) > most {
		text = string(runes[:most]) + "…"
	}
	return strconv.Quote(text)
}

func quoteAll(names []string) string {
	const most = 12
	var quoted []string
	for _, name := range names[:min(most, len(names))] {
		quoted = append(quoted, quote(name))
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-most)
	}
	return strings.Join(quoted, ", ")
}
