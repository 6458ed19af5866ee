package kernel

import (
	"bytes"
	"os"
	"runtime"
	"sync"

	"golang.org/x/sys/unix"
)

const hugePage = 2 << 20

// hugePagesAllowed honours the system's setting, which MADV_COLLAPSE ignores.
var hugePagesAllowed = sync.OnceValue(func() bool {
	setting, err := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled")
	return err == nil && !bytes.Contains(setting, []byte("[never]"))
})

// adviseHugePages asks for huge pages under b, which spares a random walk over
// a large array most of its TLB misses. Neither advice changes any contents, so
// the range may grow to whole huge pages and a refusal costs only speed.
func adviseHugePages(b []byte) {
	if len(b) < hugePage || !hugePagesAllowed() {
		return
	}
	start := address(b) &^ (hugePage - 1)
	end := (address(b) + uintptr(len(b)) + hugePage - 1) &^ (hugePage - 1)
	// The first advice covers pages not touched yet. The second converts those
	// that the Go heap has used before, and has just cleared.
	for _, advice := range [...]uintptr{unix.MADV_HUGEPAGE, unix.MADV_COLLAPSE} {
		_, _, _ = unix.Syscall(unix.SYS_MADVISE, start, end-start, advice)
	}
}

// releasePages gives back the huge pages that lie within b, which holds zeros. They come back as zeros.
func releasePages(b []byte) {
	start, end := (address(b)+hugePage-1)&^(hugePage-1), (address(b)+uintptr(len(b)))&^(hugePage-1)
	if start < end {
		_, _, _ = unix.Syscall(unix.SYS_MADVISE, start, end-start, unix.MADV_DONTNEED)
	}
	runtime.KeepAlive(b)
}
