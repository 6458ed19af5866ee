//go:build !unix

package indexfile

func adviseRandom([]byte, bool) {}

func adviseNeeded([]byte) {}
