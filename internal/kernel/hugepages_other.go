//go:build !linux

package kernel

func adviseHugePages([]byte) {}

func releasePages([]byte) {}
