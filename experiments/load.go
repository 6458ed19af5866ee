package experiments

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/hvq/hvq/configs"
	"github.com/hvq/hvq/experiments/internal/config"
	"github.com/hvq/hvq/experiments/internal/store"
)

const (
	defaultProfile = "quick"
	profilesDir    = "profiles"
	extension      = ".toml"
)

// isFile tells a path from the name of something built in.
func isFile(name string) bool { return strings.ContainsAny(name, `./\`) }

func profileFolder(profile string) string {
	if profile == "" {
		return ""
	}
	return store.FolderName(strings.TrimSuffix(filepath.Base(profile), extension))
}

// readBuiltin returns the content of the built-in figure or profile, and a path for messages.
func readBuiltin(what, dir, name string, known []string) (string, []byte, error) {
	file := path.Join(dir, name+extension)
	content, err := fs.ReadFile(configs.FS, file)
	if err != nil {
		return "", nil, usagef("no built-in %s is named %q; %s", what, name, config.Suggest(name, known))
	}
	return path.Join("configs", file), content, nil
}

func loadConfig(name string) (config.Config, error) {
	if isFile(name) {
		return config.Load(name)
	}
	file, content, err := readBuiltin("figure", ".", name, configs.Figures())
	if err == nil {
		return config.Parse(file, content)
	}
	if _, statErr := os.Stat(name); statErr == nil {
		return config.Load(name)
	}
	return config.Config{}, err
}

func loadProfile(name string) (config.Profile, error) {
	if isFile(name) {
		return config.LoadProfile(name)
	}
	file, content, err := readBuiltin("profile", profilesDir, name, configs.Profiles())
	if err != nil {
		return config.Profile{}, err
	}
	return config.ParseProfile(file, content)
}

func (r request) loadConfigs() ([]config.Config, error) {
	if r.Columns < 0 || r.Columns > 2 {
		return nil, usagef("--columns %d is out of range; use 1 or 2", r.Columns)
	}
	var all []config.Config
	for i, name := range r.Configs {
		if slices.Index(r.Configs, name) < i {
			continue
		}
		c, err := loadConfig(name)
		if err != nil {
			return nil, err
		}
		// Some file systems ignore case.
		if slices.ContainsFunc(all, func(other config.Config) bool { return strings.EqualFold(other.Name, c.Name) }) {
			return nil, c.Errorf(config.Place{Key: "name"}, "another config is also named %q; set another name", c.Name)
		}
		all = append(all, c)
	}
	return all, nil
}

// allFigures returns the built-in figures that the profile has data for, and says which it leaves out.
func (r request) allFigures() ([]string, error) {
	profile, err := loadProfile(cmp.Or(r.Profile, defaultProfile))
	if err != nil {
		return nil, err
	}
	var names []string
	for _, name := range configs.Figures() {
		c, err := loadConfig(name)
		switch {
		case err != nil:
			return nil, err
		case name == "engines" && runtime.GOOS == "windows": // coder/hnsw does not compile there
		case profile.Fills(c):
			names = append(names, name)
		default:
			fmt.Fprintf(r.Stderr, "leaving out %s: profile %s has no data in its role\n", name, profile.Name)
		}
	}
	if names == nil { // so that resolving them names a missing role
		return configs.Figures(), nil
	}
	return names, nil
}

func (r request) resolveConfigs() ([]config.Config, error) {
	profile, err := loadProfile(cmp.Or(r.Profile, defaultProfile))
	if err != nil {
		return nil, err
	}
	all, err := r.loadConfigs()
	if err != nil {
		return nil, err
	}
	for i, c := range all {
		if c.UsesProfile() && profile.NeedsData && r.Data == "" {
			return nil, usagef("profile %s reads its data sets from a folder; name it with --data DIR", profile.Name)
		}
		c.BuildThreads = cmp.Or(r.BuildThreads, c.BuildThreads, r.DefaultThreads)
		if all[i], err = c.Resolve(profile, r.Data); err != nil {
			return nil, err
		}
	}
	if r.Data != "" && !profile.NeedsData {
		fmt.Fprintf(r.Stderr, "warning: profile %s does not use --data\n", profile.Name)
	}
	return all, nil
}
