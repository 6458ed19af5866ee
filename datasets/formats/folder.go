package formats

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Files returns the files that spec reads, in the order of their rows: the one at [Path], or the
// Parquet parts of a folder.
func Files(spec string) ([]string, error) {
	path := Path(spec)
	files := []string{path}
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		files, err = listParts(path)
	}
	if err != nil {
		return nil, pathError(path, err)
	}
	return files, nil
}

// pathError names a path once.
func pathError(path string, err error) error {
	if onPath, ok := errors.AsType[*fs.PathError](err); ok && onPath.Path == path {
		err = onPath.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}

func listParts(folder string) ([]string, error) {
	parts, err := findParts(folder, true)
	if err == nil && len(parts) == 0 {
		err = errors.New("is a folder without Parquet parts; name a file in it")
	}
	return parts, cmp.Or(err, checkShards(parts))
}

// findParts descends only into partitions, whose names have the form key=value.
func findParts(folder string, top bool) (parts []string, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(entries, func(a, b fs.DirEntry) int { return compareNaturally(a.Name(), b.Name()) })
	for _, entry := range entries {
		name, path := entry.Name(), filepath.Join(folder, entry.Name())
		switch partition := strings.Contains(name, "=") && isFolder(path); {
		case top && name == "_delta_log":
			return nil, errors.New("is a Delta table, whose parts may hold deleted rows; export it as plain Parquet")
		case name[0] == '.', name[0] == '_' && !partition:
		case partition && entry.IsDir():
			below, err := findParts(path, false)
			if err != nil {
				return nil, err
			}
			parts = append(parts, below...)
		case isFolder(path):
			if inside, _ := filepath.Glob(filepath.Join(path, "*.parquet")); len(inside) > 0 {
				return nil, fmt.Errorf("has Parquet files in the folder %s, which is no plain partition; name that folder, or move it", quote(name))
			}
		case isPart(path):
			parts = append(parts, path)
		}
	}
	return parts, nil
}

// isPart knows a part by its extension, or by its signature if it has none, as Hive writes them.
func isPart(path string) bool {
	if ext := strings.ToLower(filepath.Ext(path)); ext != "" || !isRegular(path) {
		return ext == ".parquet" || ext == ".parq" || ext == ".pq"
	}
	f, err := os.Open(path)
	if err != nil {
		return true // reading it tells why
	}
	defer func() { _ = f.Close() }()
	var magic [4]byte
	_, err = io.ReadFull(f, magic[:])
	return err == nil && string(magic[:]) == "PAR1"
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

var (
	digitRun = regexp.MustCompile(`\d+`)
	shard    = regexp.MustCompile(`^(.*)-\d+-of-(\d+)`)
)

// compareNaturally puts part-2 before part-10.
func compareNaturally(a, b string) int {
	pad := func(run string) string { return strings.Repeat("0", max(0, 20-len(run))) + run }
	return strings.Compare(digitRun.ReplaceAllStringFunc(a, pad), digitRun.ReplaceAllStringFunc(b, pad))
}

// checkShards holds parts named like train-00001-of-00008 to one whole set.
func checkShards(parts []string) error {
	var first []string
	count := 0
	for _, part := range parts {
		name := shard.FindStringSubmatch(filepath.Base(part))
		if name == nil || filepath.Dir(part) != filepath.Dir(parts[0]) {
			continue
		}
		if count++; first == nil {
			first = name
		}
		if !slices.Equal(name[1:], first[1:]) {
			return fmt.Errorf("holds parts of two sets, %s and %s; give each set its own folder", quote(first[0]), quote(name[0]))
		}
	}
	if first != nil {
		if want, _ := strconv.Atoi(first[2]); want != count {
			return fmt.Errorf("holds %d of the %d parts of %s; copy the others, or rename these if they are all you want", count, want, quote(first[1]))
		}
	}
	return nil
}
