package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"time"

	"github.com/hvq/hvq/deg"
)

func loadOrBuild(ctx context.Context, s settings) (*deg.Index, time.Duration, error) {
	if s.cache == "" {
		return build(ctx, s)
	}
	// A cache that is missing or damaged is built again.
	if index, buildTime, err := load(s.cache); err == nil {
		return index, buildTime, nil
	}
	index, buildTime, err := build(ctx, s)
	if err != nil {
		return nil, 0, err
	}
	return index, buildTime, save(s.cache, index, buildTime)
}

func build(ctx context.Context, s settings) (*deg.Index, time.Duration, error) {
	batch, err := s.data.objects()
	if err != nil {
		return nil, 0, err
	}
	s.options.Borrow = true
	start := time.Now()
	index, err := deg.Build(ctx, batch, s.options)
	return index, time.Since(start), err
}

// stampSuffix names the file with the build time. It is removed first and written last, so it never
// stands beside another build's index. One that is cut short lacks its line break.
const stampSuffix = ".stamp"

func load(path string) (*deg.Index, time.Duration, error) {
	stamp, err := os.ReadFile(path + stampSuffix)
	if err != nil {
		return nil, 0, err
	}
	text, whole := strings.CutSuffix(string(stamp), "\n")
	buildTime, err := time.ParseDuration(text)
	if err != nil || !whole {
		return nil, 0, deg.ErrDamaged
	}
	index, err := deg.Open(path)
	return index, buildTime, err
}

func save(path string, index *deg.Index, buildTime time.Duration) error {
	for _, old := range []string{path + stampSuffix, path} {
		if err := os.Remove(old); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	if err := index.Save(path); err != nil {
		return err
	}
	return os.WriteFile(path+stampSuffix, fmt.Appendln(nil, buildTime), 0o666)
}
