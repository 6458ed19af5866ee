// Package machine describes the computer that measures: its CPU and its memory.
package machine

import (
	"cmp"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/klauspost/cpuid/v2"

	"github.com/hvq/hvq/internal/kernel"
	"github.com/hvq/hvq/internal/memory"
)

// CPU returns the processor's name and the kernels that run on it.
func CPU() string {
	name := strings.Join(strings.Fields(cpuid.CPU.BrandName), " ")
	return fmt.Sprintf("%s (%s)", cmp.Or(name, runtime.GOARCH), kernel.Name())
}

// Memory returns the bytes that this process may use: those of the machine, or of its control group
// if that has fewer. It is 0 when neither is known.
func Memory() int64 { return memory.Limit() }

// WatchGrowth returns a function that reports how far resident memory has risen, at its highest, since
// the call. That function returns false where the system does not tell, which is outside Linux.
func WatchGrowth() func() (int64, bool) {
	debug.FreeOSMemory()
	// Writing 5 resets the high-water mark of this process.
	err := os.WriteFile("/proc/self/clear_refs", []byte("5"), 0)
	before, known := status("VmRSS")
	return func() (int64, bool) {
		peak, ok := status("VmHWM")
		return max(0, peak-before), err == nil && known && ok
	}
}

func status(field string) (bytes int64, ok bool) {
	content, _ := os.ReadFile("/proc/self/status") // without the file, the field is not found
	_, rest, _ := strings.Cut(string(content), field+":")
	_, err := fmt.Sscan(rest, &bytes)
	return bytes << 10, err == nil
}
