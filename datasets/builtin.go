package datasets

import (
	"fmt"
	"slices"
	"strings"
)

// Builtin is a data set that a name alone selects.
type Builtin struct {
	Name      string
	About     string // what e and s are
	Credit    string
	Shape     Shape // by default; for the authors' data sets, as the paper gives it
	Synthetic bool
	NeedsDir  bool // the user must supply its files, in Spec.Dir
	// OtherForms says which other values Spec.VectorCount can have, and what the vectors then are.
	OtherForms string

	source source
}

// builtins has a line for each data set.
var builtins = []Builtin{
	placesSet,
	mnistSet,
	syntheticSet,
	embeddingSet,
	openImageSet,
	insSGSet,
	howto100MSet,
	cc3MSet,
	twitterUSSet,
}

// Builtins lists the built-in data sets.
func Builtins() []Builtin { return slices.Clone(builtins) }

func lookUp(name string) (Builtin, error) {
	var names []string
	for _, b := range builtins {
		if strings.EqualFold(b.Name, name) {
			return b, nil
		}
		names = append(names, b.Name)
	}
	return Builtin{}, fmt.Errorf("no built-in data set is called %q; choose one of %s, or give its files",
		name, strings.Join(names, ", "))
}
