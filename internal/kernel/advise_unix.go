//go:build linux || darwin || freebsd

package kernel

import (
	"os"
	"slices"

	"golang.org/x/sys/unix"
)

// AdviseRandom tells the system not to read ahead of the page faults in part of a mapped file.
func AdviseRandom(b []byte) { advise(b, unix.MADV_RANDOM) }

// AdviseNeeded has the system start reading part of a mapped file, without waiting for it.
func AdviseNeeded(b []byte) {
	const mostAtOnce = 128 << 10 // Linux ignores what goes beyond the disk's window for reading ahead
	for piece := range slices.Chunk(b, mostAtOnce) {
		advise(piece, unix.MADV_WILLNEED)
	}
}

// advise covers all pages that b touches. A refusal costs only speed.
func advise(b []byte, advice uintptr) {
	if len(b) > 0 {
		before := address(b) % uintptr(os.Getpagesize())
		_, _, _ = unix.Syscall(unix.SYS_MADVISE, address(b)-before, before+uintptr(len(b)), advice)
	}
}
