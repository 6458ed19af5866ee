// Package sourcehash tells whether the code that a stored measurement depends on has changed.
package sourcehash

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"go/scanner"
	"go/token"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
)

// unmeasured lists the folders that affect no measurement.
var unmeasured = []string{
	"internal/atomicfile", "internal/columnorder", "internal/e2e", "internal/filelock", "internal/memory",
	"internal/progress", "internal/scale", "internal/sourcehash", "internal/textfile",
}

// Of returns a hash of some files and folders, and of the versions of the modules that they import. files holds
// them and go.mod. Tests, comments, layout and the wording of errors are no part of it.
func Of(files fs.FS, paths []string) (string, error) {
	versions, err := requirements(files)
	if err != nil {
		return "", err
	}
	hash := sha256.New()
	for _, root := range paths {
		err := fs.WalkDir(files, root, func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() || !isMeasured(name) {
				return err
			}
			source, err := fs.ReadFile(files, name)
			fmt.Fprintf(hash, "file %q\n", name)
			writeTokens(hash, source, versions)
			return err
		})
		if err != nil {
			return "", err
		}
	}
	return hex.EncodeToString(hash.Sum(nil)[:8]), nil
}

func isMeasured(name string) bool {
	return name != "go.mod" && !strings.HasSuffix(name, "_test.go") && !slices.Contains(unmeasured, path.Dir(name))
}

// requirements returns the version of each module that go.mod requires.
func requirements(files fs.FS) (map[string]string, error) {
	content, err := fs.ReadFile(files, "go.mod")
	if err != nil {
		return nil, err
	}
	parsed, err := modfile.ParseLax("go.mod", content, nil)
	if err != nil {
		return nil, err
	}
	versions := map[string]string{}
	for _, r := range parsed.Require {
		versions[r.Mod.Path] = r.Mod.Version
	}
	return versions, nil
}

// errorCalls are the tokens before an error message.
var errorCalls = [][4]string{{"fmt", "", "Errorf", ""}, {"errors", "", "New", ""}}

// writeTokens writes source without layout, comments and error messages, but with compiler directives and
// with the version of each import. Go's assembly is made of nearly the same tokens, and the scanner passes
// on the characters that it does not know.
func writeTokens(w io.Writer, source []byte, versions map[string]string) {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(source)), source, nil, scanner.ScanComments)
	var before [4]string // the texts of the last tokens, of which punctuation has none
	for _, tok, text := s.Scan(); tok != token.EOF; _, tok, text = s.Scan() {
		switch {
		case tok == token.COMMENT && !strings.HasPrefix(text, "//go:"):
			continue
		case tok == token.STRING && slices.Contains(errorCalls, before):
			text = ""
		case tok == token.STRING:
			text += versionOf(strings.Trim(text, `"`), versions)
		}
		_, _ = io.WriteString(w, tok.String()+" "+text+"\x00")
		before = [4]string{before[1], before[2], before[3], text}
	}
}

// versionOf returns the version of the module that holds a package, or "" if text is no such import path.
func versionOf(text string, versions map[string]string) string {
	for ; strings.Contains(text, "/") && text != "/"; text = path.Dir(text) {
		if version, ok := versions[text]; ok {
			return version
		}
	}
	return ""
}
