//go:build distancesonly

package main

import (
	"errors"

	"github.com/hvq/hvq/deg"
)

func askForIDsOnly(*deg.Query) error { return errors.New("this commit cannot search for ids only") }
