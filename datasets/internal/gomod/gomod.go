// Package gomod reads files of a published Go module by whatever way the user's Go settings allow.
// It does not verify them: the caller pins their hashes.
package gomod

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/mod/module"
)

const (
	maxBytes        = 64 << 20
	downloadTimeout = 10 * time.Minute
)

// Module is one version of a module.
type Module = module.Version

// Fetcher gets a module when the first of its files is read.
type Fetcher struct {
	module Module
	files  fs.FS
}

// NewFetcher returns a Fetcher that has fetched nothing yet.
func NewFetcher(m Module) *Fetcher { return &Fetcher{module: m} }

// ReadFile returns the file at a slash-separated path under the module's root.
func (f *Fetcher) ReadFile(ctx context.Context, name string) ([]byte, error) {
	if f.files == nil {
		files, err := open(ctx, f.module)
		if err != nil {
			return nil, fmt.Errorf("fetch %s: %w", f.module, cmp.Or(ctx.Err(), err))
		}
		f.files = files
	}
	file, err := f.files.Open(name)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.module, err)
	}
	defer func() { _ = file.Close() }()
	return io.ReadAll(io.LimitReader(file, maxBytes))
}

// open tries the module cache, then the go command or, if there is none, the user's proxies.
func open(ctx context.Context, m Module) (fs.FS, error) {
	path, errPath := module.EscapePath(m.Path)
	version, errVersion := module.EscapeVersion(m.Version)
	if err := errors.Join(errPath, errVersion); err != nil {
		return nil, err
	}
	if dir, ok := unpacked(path, version); ok {
		return os.DirFS(dir), nil
	}
	ctx, cancel := context.WithTimeout(ctx, downloadTimeout)
	defer cancel()
	if _, err := exec.LookPath("go"); err == nil {
		return goModDownload(ctx, m)
	}
	archive, err := fromProxies(ctx, setting("GOPROXY"), path+"/@v/"+version+".zip")
	if err != nil {
		return nil, err
	}
	return fs.Sub(archive, m.String())
}

// unpacked returns the module's folder in the cache if it is whole. The go command unpacks in place,
// and keeps a .partial file until it has finished.
func unpacked(path, version string) (dir string, ok bool) {
	cache := moduleCache()
	if cache == "" {
		return "", false
	}
	dir = filepath.Join(cache, path+"@"+version)
	stem := filepath.Join(cache, "cache", "download", path, "@v", version)
	info, errDir := os.Stat(dir)
	_, errPartial := os.Stat(stem + ".partial")
	return dir, errDir == nil && info.IsDir() && errors.Is(errPartial, fs.ErrNotExist)
}

func goModDownload(ctx context.Context, m Module) (fs.FS, error) {
	cmd := exec.CommandContext(ctx, "go", "mod", "download", "-json", m.String())
	// Outside any module, so that no go.sum of the user's is touched.
	cmd.Dir = os.TempDir()
	cmd.Env = append(cmd.Environ(), "GOWORK=off", "GO111MODULE=on")
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	var answer struct {
		Dir   string `json:"Dir"`
		Error string `json:"Error"`
	}
	if err = cmp.Or(err, json.Unmarshal(out, &answer)); err != nil {
		reason := cmp.Or(answer.Error, stderr.String(), err.Error())
		return nil, fmt.Errorf("go mod download: %s", strings.Join(strings.Fields(reason), " "))
	}
	return os.DirFS(answer.Dir), nil
}
