// Package defaults holds the settings that the index, the baselines and the experiments share.
package defaults

// The paper's settings.
const (
	EfConstruction = 200
	Threshold      = 0.1
	K              = 10
)

// Ef is the width of a search that states none.
const Ef = 100

// M returns the most edges of a node in a graph that serves every weight between this many vectors.
func M(vectors int) int {
	if vectors > 2 {
		return 64
	}
	return GraphM
}

// GraphM is the paper's M, which suits a graph for one weight or for two vectors.
const GraphM = 40
