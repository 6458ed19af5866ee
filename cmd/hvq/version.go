package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/hvq/hvq/internal/kernel"
)

// The Makefile sets these through -ldflags; other builds fall back on what Go recorded.
var version, commit string

type versionCmd struct{}

func (versionCmd) Run(std *streams) error {
	v, c := release()
	_, err := fmt.Fprintf(std.out, "hvq %s\ncommit %s\n%s %s/%s\nkernel %s\n",
		v, c, runtime.Version(), runtime.GOOS, runtime.GOARCH, kernel.Name())
	return err
}

// release returns the version and the commit of this binary.
func release() (string, string) {
	var module, revision, dirty string
	if info, ok := debug.ReadBuildInfo(); ok {
		module = info.Main.Version
		for _, s := range info.Settings {
			switch {
			case s.Key == "vcs.revision":
				revision = s.Value[:min(12, len(s.Value))]
			case s.Key == "vcs.modified" && s.Value == "true":
				dirty = "-dirty"
			}
		}
	}
	return cmp.Or(version, module, "(devel)"), cmp.Or(commit, revision+dirty, "unknown")
}
