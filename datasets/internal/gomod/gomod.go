// Package gomod reads files of a published Go module by whatever way the user's Go settings allow.
// It does not verify them: the caller pins their hashes.
package gomod

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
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
	if cache := moduleCache(); cache != "" {
		dir := filepath.Join(cache, filepath.FromSlash(path)+"@"+version)
		if _, err := os.Stat(dir); err == nil {
			return os.DirFS(dir), nil
		}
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

// fromProxies walks a GOPROXY list as the go command does: past a comma only when a proxy lacks
// the file, past a bar after any failure.
func fromProxies(ctx context.Context, list, file string) (*zip.Reader, error) {
	err := errors.New("there is no go command and GOPROXY names no proxy; install Go or set GOPROXY")
	for list != "" {
		proxy, pastAnyFailure := list, false
		if i := strings.IndexAny(list, ",|"); i >= 0 {
			proxy, pastAnyFailure, list = list[:i], list[i] == '|', list[i+1:]
		} else {
			list = ""
		}
		switch proxy = strings.TrimSpace(proxy); proxy {
		case "":
			continue
		case "off", "direct":
			return nil, err
		}
		var content []byte
		if content, err = download(ctx, proxy, file); err == nil {
			return zip.NewReader(bytes.NewReader(content), int64(len(content)))
		}
		if !pastAnyFailure && !errors.Is(err, fs.ErrNotExist) {
			break
		}
	}
	return nil, err
}

func download(ctx context.Context, proxy, file string) ([]byte, error) {
	if !strings.Contains(proxy, "://") {
		proxy = "https://" + proxy
	}
	base, err := url.Parse(proxy)
	if err != nil {
		// The parser's message would repeat the address with its password.
		return nil, errors.New("GOPROXY holds a malformed address")
	}
	if base.Scheme == "file" {
		return os.ReadFile(filepath.Join(base.Path, file))
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, base.JoinPath(file).String(), http.NoBody)
	if err != nil {
		return nil, err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	defer func() { _ = response.Body.Close() }()
	switch response.StatusCode {
	case http.StatusOK:
		return io.ReadAll(io.LimitReader(response.Body, maxBytes))
	case http.StatusNotFound, http.StatusGone:
		return nil, fmt.Errorf("%s: %w", base.Host, fs.ErrNotExist)
	}
	return nil, fmt.Errorf("%s answered %s", base.Host, response.Status)
}
