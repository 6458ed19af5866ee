//go:build twovectors

package main

import "github.com/hvq/hvq/deg"

const protocols = "protocol 1"

func parseNamed(map[string]string, *deg.Options) (data, error) { return nil, errProtocol }
