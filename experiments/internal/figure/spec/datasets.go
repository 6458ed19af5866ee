package spec

import "slices"

// Datasets chooses data sets by name or by role. If it is empty, it chooses all.
type Datasets []string

// Choose reports whether the data set with this name and these roles is chosen.
func (d Datasets) Choose(name string, roles []string) bool {
	return len(d) == 0 || slices.ContainsFunc(d, func(word string) bool { return word == name || slices.Contains(roles, word) })
}
