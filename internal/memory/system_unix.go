//go:build linux || darwin || freebsd

package memory

import (
	"fmt"
	"math"
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

func dataLimit() (uint64, error) {
	var limit unix.Rlimit
	if err := unix.Getrlimit(unix.RLIMIT_DATA, &limit); err != nil || limit.Cur >= math.MaxInt64 {
		return 0, err
	}
	return uint64(limit.Cur), nil //nolint:unconvert // it is signed on FreeBSD
}

// processUsage is zero on a system without /proc.
func processUsage() usage {
	status, _ := os.ReadFile("/proc/self/status")
	bytesOf := func(field string) (kibibytes int64) {
		_, rest, _ := strings.Cut(string(status), "\n"+field+":")
		_, _ = fmt.Sscan(rest, &kibibytes)
		return kibibytes << 10
	}
	return usage{resident: bytesOf("RssAnon"), mapped: bytesOf("VmData")}
}

func freeOnDisk(dir string) (bytes int64, ok bool) {
	var fs unix.Statfs_t
	if unix.Statfs(dir, &fs) != nil || fs.Blocks == 0 { // some network file systems state no size
		return 0, false
	}
	return int64(fs.Bavail) * int64(fs.Bsize), true //nolint:unconvert // the types differ between systems
}
