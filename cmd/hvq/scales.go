package main

import (
	"fmt"

	"github.com/hvq/hvq/deg"
)

// printWarning names the file that a warning is about, and the flag of its cure. It is silent on a vector without a file.
func (files vectorFiles) printWarning(std *streams, w deg.Warning) {
	at, cure := files.find(w.Vector), ""
	switch {
	case at < 0:
		return
	case w.Normaliser == 0:
	case hasShorthand(w.Vector):
		cure = fmt.Sprintf(" (hvq build --%s-max %g)", w.Vector, w.Normaliser)
	default:
		cure = fmt.Sprintf(" (hvq build --max %s=%g)", w.Vector, w.Normaliser)
	}
	fmt.Fprintf(std.err, "warning: %s: %s%s\n", files[at].spec, w.Message, cure)
}
