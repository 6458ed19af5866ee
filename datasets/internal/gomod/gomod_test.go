package gomod

import (
	"archive/zip"
	"bytes"
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
)

var digits = Module{Path: "example.com/Digits", Version: "v1.0.0"}

// startProxy serves digits under /good, nothing under /empty, and errors under /broken.
func startProxy(t *testing.T) string {
	t.Helper()
	goMod := &fstest.MapFile{Data: []byte("module example.com/Digits\n")}
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	file, _ := w.Create(digits.String() + "/data/seven")
	if _, err := file.Write([]byte("7")); errors.Join(err, w.Close()) != nil {
		t.Fatal("cannot make the archive")
	}
	const stem = "good/example.com/!digits/@v/v1.0.0"
	mux := http.NewServeMux()
	mux.Handle("/", http.FileServerFS(fstest.MapFS{
		stem + ".zip": {Data: archive.Bytes()}, stem + ".mod": goMod, stem + ".info": {Data: []byte(`{"Version":"v1.0.0"}`)},
	}))
	mux.HandleFunc("/broken/", func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusBadGateway) })
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)

	t.Setenv("GOMODCACHE", t.TempDir())
	t.Setenv("GOFLAGS", "-modcacherw")
	t.Setenv("GOENV", "off")
	t.Setenv("GOSUMDB", "off")
	t.Setenv("GONOPROXY", "none")
	t.Setenv("GOTOOLCHAIN", "local")
	return server.URL
}

// wantFetch checks that fetching yields the file's content, "7", or an error that holds want.
func wantFetch(t *testing.T, want string) {
	t.Helper()
	content, err := NewFetcher(digits).ReadFile(t.Context(), "data/seven")
	if failed := want != "7" && err != nil && strings.Contains(err.Error(), want); !failed && string(content) != want {
		t.Errorf("GOPROXY=%s: got %q, %v; want %q", os.Getenv("GOPROXY"), content, err, want)
	}
}

func TestWithoutGoTheProxyListIsWalked(t *testing.T) {
	url := startProxy(t)
	t.Setenv("PATH", "")
	for list, want := range map[string]string{
		"@/good,direct":   "7",
		"@/empty,@/good/": "7",
		"@/broken|@/good": "7",
		"@/broken,@/good": "502",
		"@/empty,direct":  "does not exist",
		"off,@/good":      "set GOPROXY",
		"":                "set GOPROXY",
	} {
		t.Setenv("GOPROXY", strings.ReplaceAll(list, "@", url))
		wantFetch(t, want)
	}
}

func TestProxyIsReadFromTheSettingsFile(t *testing.T) {
	url, path := startProxy(t), filepath.Join(t.TempDir(), "env")
	if err := os.WriteFile(path, []byte("GOFLAGS=-v\nGOPROXY="+url+"/good\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", "")
	t.Setenv("GOPROXY", "")
	t.Setenv("GOENV", path)
	wantFetch(t, "7")
}

func TestGoCommandFillsTheModuleCacheWhichThenSuffices(t *testing.T) {
	url := startProxy(t)
	t.Setenv("GOPROXY", url+"/broken")
	wantFetch(t, "go mod download: ")
	t.Setenv("GOPROXY", url+"/good")
	wantFetch(t, "7")
	t.Setenv("PATH", "")
	t.Setenv("GOPROXY", "off")
	wantFetch(t, "7")
}

func TestHalfUnpackedModuleIsFetchedAgain(t *testing.T) {
	t.Setenv("GOPROXY", startProxy(t)+"/good")
	wantFetch(t, "7")
	cache, path := os.Getenv("GOMODCACHE"), os.Getenv("PATH")
	marker := filepath.Join(cache, "cache/download/example.com/!digits/@v/v1.0.0.partial")
	if err := errors.Join(os.WriteFile(marker, nil, 0o600), os.Remove(filepath.Join(cache, "example.com/!digits@v1.0.0/data/seven"))); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", "")
	wantFetch(t, "7")
	t.Setenv("PATH", path)
	wantFetch(t, "7")
}

func TestCredentialsTravelOnlyOverHTTPS(t *testing.T) {
	good := startProxy(t) + "/good"
	plain := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("a request came over http") }))
	defer plain.Close()
	secure := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, password, _ := r.BasicAuth(); password != "secret" {
			t.Error("no password came over https")
		}
		http.Redirect(w, r, plain.URL, http.StatusFound)
	}))
	defer secure.Close()
	client.Transport = secure.Client().Transport
	defer func() { client.Transport = nil }()
	t.Setenv("PATH", "")
	with := func(user, url string) string { return strings.Replace(url, "://", "://"+user+"@", 1) }
	for list, want := range map[string]string{
		with("me:secret", plain.URL):              "use https",
		with("secret", plain.URL) + "," + good:    "use https",
		with("me:secret", plain.URL) + "|" + good: "7",
		with("me:secret", secure.URL):             "insecure address",
	} {
		t.Setenv("GOPROXY", list)
		wantFetch(t, want)
		if _, err := NewFetcher(digits).ReadFile(t.Context(), "data/seven"); err != nil && strings.Contains(err.Error(), "secret") {
			t.Errorf("the password is shown: %v", err)
		}
	}
}
