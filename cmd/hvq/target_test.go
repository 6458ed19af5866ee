package main

import (
	"errors"
	"os"
	"strings"
	"testing"
)

func TestATargetThatCannotBeSavedIsRefusedBeforeTheVectorsAreRead(t *testing.T) {
	for want, spoil := range map[string]func() error{
		"read-only":     func() error { return os.Chmod("shop.hvq", 0o444) },
		"shop.hvq.lock": func() error { return errors.Join(os.RemoveAll("shop.hvq.lock"), os.Mkdir("shop.hvq.lock", 0o700)) },
	} {
		inShop(t)
		putFile(t, "sold.txt", "10\n")
		before := fileText(t, "shop.hvq")
		if err := spoil(); err != nil {
			t.Fatal(err)
		}
		const missing = " --e missing.npy --s missing.npy"
		for _, line := range []string{"build -o shop.hvq" + missing, "add shop.hvq" + missing, "delete shop.hvq --ids sold.txt"} {
			exit, _, stderr := runLine(t, line)
			if exit != exitFailure || !strings.HasPrefix(stderr, "hvq: cannot write shop.hvq") || !strings.Contains(stderr, want) {
				t.Errorf("hvq %s: exit %d, %q; want %q", line, exit, stderr, want)
			}
		}
		if fileText(t, "shop.hvq") != before {
			t.Error("the index changed")
		}
	}
}

func TestAnIndexMayNotReplaceAPartOfAnInputFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.Mkdir("parts", 0o700); err != nil {
		t.Fatal(err)
	}
	putFile(t, "parts/0.parquet", "PAR1")
	wantStreams(t, "build --vector v=parts:embedding -o parts/0.parquet", exitUsage, "", "would replace an input")
}
