package machine

import (
	"runtime"

	"github.com/prometheus/procfs"
	"golang.org/x/sys/unix"
)

// Pin holds the calling goroutine, and the processes with their descendants, on the core that the goroutine is on.
// Cores differ in speed from moment to moment, and a process that wakes on another core finds its caches empty.
// Whatever the system refuses to pin stays free. The same goroutine must call release.
func Pin(processes []int) (release func()) {
	runtime.LockOSThread()
	core, ok := currentCore()
	if !ok {
		return runtime.UnlockOSThread
	}
	var only unix.CPUSet
	only.Set(core)
	before := map[int]unix.CPUSet{} // by thread
	pin := func(thread int) (allowed unix.CPUSet) {
		if unix.SchedGetaffinity(thread, &allowed) == nil && allowed.IsSet(core) && unix.SchedSetaffinity(thread, &only) == nil {
			before[thread] = allowed
		}
		return allowed
	}
	ours := pin(unix.Gettid())
	var family []int
	if len(processes) > 0 {
		family = readProcesses().family(processes...)
	}
	for _, thread := range threadsOf(family) {
		pin(thread)
	}
	return func() {
		for _, thread := range append(threadsOf(family), unix.Gettid()) {
			var now unix.CPUSet
			if allowed, ok := before[thread]; ok {
				_ = unix.SchedSetaffinity(thread, &allowed)
			} else if unix.SchedGetaffinity(thread, &now) == nil && now == only { // it was started by a pinned thread
				_ = unix.SchedSetaffinity(thread, &ours)
			}
		}
		runtime.UnlockOSThread()
	}
}

func currentCore() (int, bool) {
	self, err := procfs.Self()
	if err == nil {
		self, err = self.Thread(unix.Gettid())
	}
	if err != nil {
		return 0, false
	}
	stat, err := self.Stat()
	return int(stat.Processor), err == nil
}

func threadsOf(processes []int) (ids []int) {
	for _, pid := range processes {
		threads, _ := procfs.AllThreads(pid) // it may have ended
		for _, t := range threads {
			ids = append(ids, t.PID)
		}
	}
	return ids
}
