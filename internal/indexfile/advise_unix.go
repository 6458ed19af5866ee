//go:build unix

package indexfile

import "golang.org/x/sys/unix"

// adviseRandom turns the system's reading ahead off or on again for some pages. It is only a hint.
func adviseRandom(pages []byte, random bool) {
	advice := unix.MADV_NORMAL
	if random {
		advice = unix.MADV_RANDOM
	}
	if len(pages) > 0 {
		_ = unix.Madvise(pages, advice)
	}
}

// adviseNeeded has the system start reading some pages, without waiting for them.
func adviseNeeded(pages []byte) {
	if len(pages) > 0 {
		_ = unix.Madvise(pages, unix.MADV_WILLNEED)
	}
}
