package main

import (
	"fmt"

	"github.com/hvq/hvq/deg"
)

// printWarnings names the file that each warning is about, and the flag of its cure.
func (files vectorFiles) printWarnings(std *streams, warnings []deg.Warning) {
	for _, w := range warnings {
		message := w.Message
		if at := files.find(w.Vector); at >= 0 {
			message = files[at].spec + ": " + message
		}
		switch {
		case w.Normaliser == 0:
		case hasShorthand(w.Vector):
			message += fmt.Sprintf(" (hvq build --%s-max %g)", w.Vector, w.Normaliser)
		default:
			message += fmt.Sprintf(" (hvq build --max %s=%g)", w.Vector, w.Normaliser)
		}
		fmt.Fprintln(std.err, "warning:", message)
	}
}
