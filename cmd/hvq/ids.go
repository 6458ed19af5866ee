package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/hvq/hvq/datasets/formats"
)

// readIDList sends a file of strings to keyFlag, the flag that takes keys in place of these ids.
func readIDList(file fileFlag, keyFlag string) (formats.IDList, error) {
	list, err := formats.ReadIDList(string(file))
	if errors.Is(err, formats.ErrNotIDs) {
		err = fmt.Errorf("%w; give keys with %s", err, keyFlag)
	}
	return list, err
}

// readIDs takes a doubtful first id for an id, and says so.
func readIDs(file fileFlag, keyFlag string, warnings io.Writer) ([]uint64, error) {
	list, err := readIDList(file, keyFlag)
	if list.Doubt != nil {
		fmt.Fprintf(warnings, "warning: %v; it is read as an id\n", list.Doubt)
	}
	return list.IDs, err
}

func readKeys(file fileFlag) ([]string, error) { return formats.ReadKeys(string(file)) }
