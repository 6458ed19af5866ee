package main

import (
	"fmt"
	"os"

	"github.com/hvq/hvq/datasets/formats"
	"github.com/hvq/hvq/internal/indexfile"
)

// checkIndexWritable finds out before long work whether an index can be locked and saved as path, and that
// it would replace none of the inputs. It warns if the file cannot keep its owner or group.
func checkIndexWritable(std *streams, path string, inputs ...string) error {
	if old, err := os.Stat(path); err == nil {
		for _, input := range inputs {
			if in, err := os.Stat(formats.Path(input)); err == nil && os.SameFile(old, in) {
				return usagef("the index %s would replace an input file; choose another name", path)
			}
		}
	}
	warning, err := indexfile.CheckWritable(path)
	if warning != "" {
		fmt.Fprintf(std.err, "warning: %s: %s\n", path, warning)
	}
	return err
}
