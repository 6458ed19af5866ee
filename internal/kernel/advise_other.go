//go:build !(linux || darwin || freebsd)

package kernel

// AdviseRandom does nothing on this system.
func AdviseRandom([]byte) {}

// AdviseNeeded does nothing on this system.
func AdviseNeeded([]byte) {}
