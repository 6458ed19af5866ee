package gomod

import (
	"os"
	"path/filepath"
	"strings"
)

// setting returns a Go setting from the environment, or from the file that `go env -w` writes.
func setting(key string) string {
	if value := os.Getenv(key); value != "" {
		return value
	}
	content, _ := os.ReadFile(settingsFile())
	for line := range strings.Lines(string(content)) {
		if value, ok := strings.CutPrefix(line, key+"="); ok {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

// settingsFile returns "" if there is no such file.
func settingsFile() string {
	switch path := os.Getenv("GOENV"); path {
	case "off":
		return ""
	case "":
		dir, err := os.UserConfigDir()
		if err != nil {
			return ""
		}
		return filepath.Join(dir, "go", "env")
	default:
		return path
	}
}

// moduleCache returns the folder where the go command unpacks modules, or "" if that is unknown.
func moduleCache() string {
	if dir := setting("GOMODCACHE"); dir != "" {
		return dir
	}
	if paths := filepath.SplitList(setting("GOPATH")); len(paths) > 0 {
		return filepath.Join(paths[0], "pkg", "mod")
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return ""
	}
	return filepath.Join(home, "go", "pkg", "mod")
}
