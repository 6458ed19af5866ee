package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/hvq/hvq/datasets/formats"
	"github.com/hvq/hvq/deg"
	"github.com/hvq/hvq/internal/atomicfile"
	"github.com/hvq/hvq/internal/columnorder"
)

// columnNames are the names of the columns that make up each vector that has several, under the vector's
// name and columnsSuffix. An index file has no place for them, so they are kept in a file beside it. That
// file only ever refuses input: one that has gone stale cannot change an answer.
type columnNames map[string][]string

const columnsSuffix = "_columns"

func columnsPath(index string) string { return atomicfile.Resolve(index) + ".columns" }

// columns returns the names in the order in which the index gets their values.
func (files vectorFiles) columns() (columnNames, error) {
	all := columnNames{}
	for _, f := range files {
		names, err := formats.Columns(f.spec)
		if err != nil {
			return nil, err
		}
		if f.Metric == deg.MetricGeo && columnorder.LatitudeFirst(names) {
			slices.Reverse(names)
		}
		if len(names) > 1 {
			all[f.Name+columnsSuffix] = names
		}
	}
	return all, nil
}

// readColumnNames returns no names if there is no such file.
func readColumnNames(path string) (names columnNames, err error) {
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	ours := json.Unmarshal(content, &names) == nil
	for member := range names {
		ours = ours && strings.HasSuffix(member, columnsSuffix)
	}
	if !ours {
		return nil, fmt.Errorf("%s is not as hvq build writes it; move it away", path)
	}
	return names, nil
}

// recordColumns notes beside a new index which columns it was built from. A failure is only a
// warning, since the index is saved and whole.
func (files vectorFiles) recordColumns(index string, warnings io.Writer) {
	if err := files.writeColumnNames(columnsPath(index)); err != nil {
		fmt.Fprintf(warnings, "warning: cannot note the order of the columns for search and add: %v\n", err)
	}
}

func (files vectorFiles) writeColumnNames(path string) error {
	if _, err := readColumnNames(path); err != nil {
		return err // someone else's file is left alone
	}
	names, err := files.columns()
	if len(names) == 0 {
		if removeErr := os.Remove(path); !errors.Is(removeErr, fs.ErrNotExist) {
			return errors.Join(err, removeErr)
		}
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(names) })
}

// checkColumns refuses columns in another order than the index was built from. Where that order is
// not known, it warns about coordinates that neither the user nor the metric geo has put in order by name.
func (files vectorFiles) checkColumns(index string, warnings io.Writer) error {
	allGiven, err := files.columns()
	if len(allGiven) == 0 {
		return err
	}
	path := columnsPath(index)
	allBuilt, err := readColumnNames(path)
	if err != nil {
		fmt.Fprintf(warnings, "warning: cannot check the order of the columns: %v\n", err)
	}
	for _, f := range files {
		given, built := allGiven[f.Name+columnsSuffix], allBuilt[f.Name+columnsSuffix]
		if built == nil && f.Metric != deg.MetricGeo && f.spec == formats.Path(f.spec) && columnorder.Doubtful(given) {
			fmt.Fprintf(warnings, "warning: %s is read in the order %q, and the order of %s in %s is not known; "+
				"name the columns in the order that it was built from, as in %[1]s:NAME,NAME\n", f.spec, strings.Join(given, ","), f.Name, index)
		}
		if err := columnorder.Check(formats.Path(f.spec), given, f.Name+" in "+path, built); err != nil {
			return err
		}
	}
	return nil
}
