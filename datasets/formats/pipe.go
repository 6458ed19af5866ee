package formats

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
)

const (
	// A pipe is held in memory up to mostHeld bytes, and beyond that in a temporary file.
	mostHeld  = 1 << 24
	mostPiped = 1 << 30
)

// pipeSource makes what comes through a pipe, such as ids on standard input, readable more than once.
func pipeSource(path, selector string, pipe io.Reader) (*source, error) {
	if ext, _ := extension(path); byExtension[ext].open != nil && !byExtension[ext].lines {
		return nil, errors.New("is a pipe or device, which cannot be read twice; save it to a file")
	}
	head, err := io.ReadAll(io.LimitReader(pipe, mostHeld))
	if err != nil || len(head) < mostHeld {
		return newSource(path, selector, bytes.NewReader(head), int64(len(head))), err
	}
	spool, err := os.CreateTemp("", "hvq-pipe-*")
	if err != nil {
		return nil, spoolError(err)
	}
	// Where an open file can lose its name, even a killed process leaves nothing behind.
	named := os.Remove(spool.Name()) != nil
	discard := func() {
		if _ = spool.Close(); named {
			_ = os.Remove(spool.Name())
		}
	}
	size, err := io.Copy(spool, io.LimitReader(io.MultiReader(bytes.NewReader(head), pipe), mostPiped+1))
	switch {
	case err != nil:
		discard()
		return nil, spoolError(err)
	case size > mostPiped:
		discard()
		return nil, errors.New("is a pipe or device of more than 1 GiB; save it to a file")
	}
	src := newSource(path, selector, spool, size)
	src.close = discard
	return src, nil
}

func spoolError(cause error) error {
	return fmt.Errorf("is a long pipe that cannot be kept in a temporary file (%s); save it to a file", cause.Error())
}
