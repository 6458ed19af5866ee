// Package hvq identifies the code that measurements depend on. It lies at the root of the module
// because only from here can those sources be embedded. The index is package deg.
package hvq

import (
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"fmt"
	"go/scanner"
	"go/token"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"
)

//go:embed baselines/*.go datasets/*.go deg/*.go internal/*/*.go internal/*/*.s
//go:embed experiments/internal/method/*.go experiments/internal/sweep/*.go
//go:embed experiments/internal/external/*.go
var sources embed.FS

// unmeasured lists the embedded folders that affect no measurement.
var unmeasured = []string{"internal/atomicfile", "internal/progress", "internal/textfile"}

var fingerprint = sync.OnceValue(func() string {
	sum, err := hashSources(sources)
	if err != nil {
		panic(err) // reading embedded files cannot fail
	}
	return sum
})

// Fingerprint returns a hash of the sources that build, search and time indexes. Tests, comments,
// figures and documents are no part of it, so editing them leaves stored measurements valid.
func Fingerprint() string { return fingerprint() }

func hashSources(files fs.FS) (string, error) {
	hash := sha256.New()
	err := fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasSuffix(name, "_test.go") || slices.Contains(unmeasured, path.Dir(name)) {
			return err
		}
		source, err := fs.ReadFile(files, name)
		fmt.Fprintf(hash, "file %q\n", name)
		writeTokens(hash, source)
		return err
	})
	return hex.EncodeToString(hash.Sum(nil)[:8]), err
}

// writeTokens writes source without layout and comments, but with compiler directives. Go's assembly
// is made of nearly the same tokens, and the scanner passes on the characters that it does not know.
func writeTokens(w io.Writer, source []byte) {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(source)), source, nil, scanner.ScanComments)
	for _, tok, text := s.Scan(); tok != token.EOF; _, tok, text = s.Scan() {
		if tok != token.COMMENT || strings.HasPrefix(text, "//go:") {
			_, _ = io.WriteString(w, tok.String()+" "+text+"\x00")
		}
	}
}
