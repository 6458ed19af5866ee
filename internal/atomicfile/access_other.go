//go:build !unix

package atomicfile

import (
	"io/fs"
	"os"
)

func checkAccess(string, fs.FileInfo) error { return nil }

func copyAccess(f *os.File, _ string, old fs.FileInfo) (warning string, err error) {
	return "", f.Chmod(old.Mode().Perm())
}
