package sourcehash

import (
	"maps"
	"strings"
	"testing"
	"testing/fstest"
)

func TestOnlyCodeThatAffectsMeasurementsChangesTheFingerprint(t *testing.T) {
	const (
		source   = "package deg\n\nimport \"used.org/x/cpu\"\n\nconst m, name = 40, \"fast\"\n\nvar err = fmt.Errorf(\"bad %d\", m)\n"
		assembly = "TEXT ·l2(SB), $0-24\n\tMOVQ $1, AX\n"
		module   = "module hvq\n\nrequire (\n\tused.org/x v1.0.0\n\tplots.org/y v1.5.0\n)\n"
	)
	base := fstest.MapFS{"deg/a.go": {Data: []byte(source)}, "internal/kernel/a.s": {Data: []byte(assembly)}, "go.mod": {Data: []byte(module)}}
	paths := []string{"deg", "internal"}
	before, err := Of(base, paths)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		name, file, content string
		changes             bool
	}{
		{"constant", "deg/a.go", strings.Replace(source, "40", "41", 1), true},
		{"directive", "deg/a.go", "//go:build linux\n" + source, true},
		{"assembly", "internal/kernel/a.s", strings.Replace(assembly, "$1", "$2", 1), true},
		{"text", "deg/a.go", strings.Replace(source, "fast", "slow", 1), true},
		{"new file", "deg/b.go", "package deg\n", true},
		{"imported module", "go.mod", strings.Replace(module, "v1.0.0", "v1.0.1", 1), true},
		{"other module", "go.mod", strings.Replace(module, "v1.5.0", "v1.5.1", 1), false},
		{"other method", "baselines/b.go", "package baselines\n", false},
		{"error message", "deg/a.go", strings.Replace(source, "bad", "wrong", 1), false},
		{"comment", "deg/a.go", "// Package deg is an index.\n" + source, false},
		{"line ends", "deg/a.go", strings.ReplaceAll(source, "\n", "\r\n"), false},
		{"test", "deg/a_test.go", source, false},
		{"progress bar", "internal/progress/p.go", source, false},
	} {
		files := maps.Clone(base)
		files[c.file] = &fstest.MapFile{Data: []byte(c.content)}
		if after, err := Of(files, paths); err != nil || (after != before) != c.changes {
			t.Errorf("%s: fingerprint %s became %s (%v); want a change: %t", c.name, before, after, err, c.changes)
		}
	}
}
