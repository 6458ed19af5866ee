package indexfile

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/hvq/hvq/internal/atomicfile"
)

func TestReaderKeepsTheOldContentWhileAFileIsReplaced(t *testing.T) {
	for _, open := range []func(string) (*os.File, error){openShared, openInFolder} {
		path := filepath.Join(t.TempDir(), "index")
		if err := atomicfile.WriteBytes(path, []byte("old")); err != nil {
			t.Fatal(err)
		}
		reader, err := open(path)
		if err != nil {
			t.Fatal(err)
		}
		err = atomicfile.WriteBytes(path, []byte("new"))
		kept, _ := io.ReadAll(reader)
		_ = reader.Close()
		if saved, _ := os.ReadFile(path); err != nil || string(kept) != "old" || string(saved) != "new" {
			t.Errorf("error %v; the reader got %q and the file holds %q", err, kept, saved)
		}
	}
}
