package kernel

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

// Whether huge pages follow depends on the machine's free memory, so the test
// holds only that they were asked for.
func TestLargeAllocationsAskForHugePages(t *testing.T) {
	control := guarded(t, hugePage)
	if !hugePagesAllowed() || unix.Madvise(control, unix.MADV_HUGEPAGE) != nil || !advised(t, address(control)) {
		t.Skip("this system does not take the advice")
	}
	s := Alloc[float32](hugePage)
	if !advised(t, address(s)) || !advised(t, address(s[len(s)-1:])) {
		t.Error("an end of the slice is not marked for huge pages")
	}
}

func advised(t *testing.T, at uintptr) bool {
	t.Helper()
	maps, err := os.ReadFile("/proc/self/smaps")
	if err != nil {
		t.Skip(err)
	}
	inside := false
	for line := range strings.Lines(string(maps)) {
		var start, end uintptr
		if _, err := fmt.Sscanf(line, "%x-%x", &start, &end); err == nil {
			inside = start <= at && at < end
		} else if inside && strings.HasPrefix(line, "VmFlags:") {
			return strings.Contains(line, " hg")
		}
	}
	return false
}
