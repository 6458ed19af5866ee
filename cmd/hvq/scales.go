package main

import (
	"fmt"

	"github.com/hvq/hvq/deg"
)

// printWarnings names the file that each warning is about, and the flag of its cure.
func (f vectorFiles) printWarnings(std *streams, warnings []deg.Warning) {
	files := map[string]string{"e": f.E, "s": f.S}
	for _, w := range warnings {
		flag := ""
		if w.Normaliser != 0 {
			flag = fmt.Sprintf(" (hvq build --%s-max %g)", w.Vector, w.Normaliser)
		}
		fmt.Fprintf(std.err, "warning: %s: %s%s\n", files[w.Vector], w, flag)
	}
}
