package main

import (
	"fmt"
	"os"
	"slices"

	"github.com/hvq/hvq/datasets/formats"
	"github.com/hvq/hvq/internal/indexfile"
)

// checkIndexWritable finds out before long work whether an index can be locked and saved as path, and that
// it would replace none of the inputs. It warns if the file cannot keep its owner or group.
func checkIndexWritable(std *streams, path string, inputs ...string) error {
	if old, err := os.Stat(path); err == nil && slices.ContainsFunc(inputs, func(spec string) bool { return reads(spec, old) }) {
		return usagef("the index %s would replace an input file; choose another name", path)
	}
	warning, err := indexfile.CheckWritable(path)
	if warning != "" {
		fmt.Fprintf(std.err, "warning: %s: %s\n", path, warning)
	}
	return err
}

// reads reports whether a file is among those of a spec, which may be a folder of parts.
func reads(spec string, file os.FileInfo) bool {
	paths, _ := formats.Files(spec) // a spec without files fails when it is read
	return slices.ContainsFunc(paths, func(path string) bool {
		in, err := os.Stat(path)
		return err == nil && os.SameFile(file, in)
	})
}
