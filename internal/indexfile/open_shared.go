package indexfile

import (
	"os"
	"path/filepath"
	"runtime"

	"github.com/hvq/hvq/internal/atomicfile"
)

// openShared opens path for reading without keeping a writer from replacing it.
func openShared(path string) (*os.File, error) {
	if runtime.GOOS != "windows" {
		return os.Open(path)
	}
	return openInFolder(path)
}

// openInFolder goes through os.Root, which on Windows opens with FILE_SHARE_DELETE. os.Open does not.
func openInFolder(path string) (*os.File, error) {
	dir, name := filepath.Split(atomicfile.Resolve(path)) // a root follows no link that leaves it
	if file, err := os.OpenInRoot(dir+".", name); err == nil {
		return file, nil
	}
	// This needs no right to list the folder, and its error names the path as given.
	return os.Open(path)
}
