package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/hvq/hvq/datasets/formats"
	"github.com/hvq/hvq/internal/atomicfile"
	"github.com/hvq/hvq/internal/columnorder"
)

// columnNames are the names of the columns that make up e and s, where there are several. An index
// file has no place for them, so they are kept in a file beside it. That file only ever refuses
// input: one that has gone stale cannot change an answer.
type columnNames struct {
	E []string `json:"e_columns,omitempty"`
	S []string `json:"s_columns,omitempty"`
}

func columnsPath(index string) string { return atomicfile.Resolve(index) + ".columns" }

func (f vectorFiles) columns() (names columnNames, err error) {
	several := func(spec string) ([]string, error) {
		names, err := formats.Columns(spec)
		if len(names) < 2 {
			return nil, err
		}
		return names, nil
	}
	if names.E, err = several(f.E); err != nil {
		return names, err
	}
	names.S, err = several(f.S)
	return names, err
}

// readColumnNames returns no names if there is no such file.
func readColumnNames(path string) (names columnNames, err error) {
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return names, nil
	}
	if err != nil {
		return names, err
	}
	decoder := json.NewDecoder(bytes.NewReader(content))
	decoder.DisallowUnknownFields()
	if decoder.Decode(&names) != nil {
		return columnNames{}, fmt.Errorf("%s is not as hvq build writes it; move it away", path)
	}
	return names, nil
}

// recordColumns notes beside a new index which columns it was built from. A failure is only a
// warning, since the index is saved and whole.
func (f vectorFiles) recordColumns(index string, warnings io.Writer) {
	if err := f.writeColumnNames(columnsPath(index)); err != nil {
		fmt.Fprintf(warnings, "warning: cannot note the order of the columns for search and add: %v\n", err)
	}
}

func (f vectorFiles) writeColumnNames(path string) error {
	if _, err := readColumnNames(path); err != nil {
		return err // someone else's file is left alone
	}
	names, err := f.columns()
	if err != nil || names.E == nil && names.S == nil {
		if removeErr := os.Remove(path); !errors.Is(removeErr, fs.ErrNotExist) {
			return errors.Join(err, removeErr)
		}
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(names) })
}

// checkColumns refuses columns in another order than the index was built from. Where that order is
// not known, it warns about coordinates that the user has not put in order by name.
func (f vectorFiles) checkColumns(index string, warnings io.Writer) error {
	given, err := f.columns()
	if err != nil || given.E == nil && given.S == nil {
		return err
	}
	path := columnsPath(index)
	built, err := readColumnNames(path)
	if err != nil {
		fmt.Fprintf(warnings, "warning: cannot check the order of the columns: %v\n", err)
	}
	check := func(side, spec string, given, built []string) error {
		if built == nil && spec == formats.Path(spec) && columnorder.Doubtful(given) {
			fmt.Fprintf(warnings, "warning: %s is read in the order %q, and the order of %s in %s is not known; "+
				"name the columns in the order that it was built from, as in %s:NAME,NAME\n", spec, strings.Join(given, ","), side, index, spec)
		}
		return columnorder.Check(formats.Path(spec), given, side+" in "+path, built)
	}
	if err := check("e", f.E, given.E, built.E); err != nil {
		return err
	}
	return check("s", f.S, given.S, built.S)
}
