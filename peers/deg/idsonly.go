//go:build !distancesonly

package main

import "github.com/hvq/hvq/deg"

func askForIDsOnly(q *deg.Query) error {
	q.IDsOnly = true
	return nil
}
