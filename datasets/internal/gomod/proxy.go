package gomod

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
)

// client, like the go command's, does not follow a redirect from https to http.
var client = &http.Client{CheckRedirect: func(next *http.Request, via []*http.Request) error {
	const maxRedirects = 10
	if via[0].URL.Scheme == "https" && next.URL.Scheme != "https" {
		return fmt.Errorf("%s redirects from https to an insecure address; set GOPROXY to another proxy", via[0].URL.Host)
	}
	if len(via) >= maxRedirects {
		return fmt.Errorf("%s redirects without end; set GOPROXY to another proxy", via[0].URL.Host)
	}
	return nil
}}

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
	if base.Scheme == "http" && base.User != nil {
		return nil, fmt.Errorf("GOPROXY holds credentials for %s, which http would send unencrypted; use https", base.Host)
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, base.JoinPath(file).String(), http.NoBody)
	if err != nil {
		return nil, err
	}
	response, err := client.Do(request)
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
