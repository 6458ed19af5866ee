package machine

import (
	"os"
	"slices"
	"time"

	"github.com/prometheus/procfs"
	"golang.org/x/sys/unix"
)

const tick = 10 * time.Millisecond // the unit of times in /proc

// cpuTimes returns the CPU time so far of this process with its descendants, and of the whole machine.
func cpuTimes() (own, all time.Duration) {
	proc, err := procfs.NewDefaultFS()
	if err != nil {
		return 0, 0
	}
	processes := readProcesses()
	machine, err := proc.Stat()
	if err != nil {
		return 0, 0
	}
	for _, pid := range processes.family(os.Getpid()) {
		own += processTime(pid) + processes.reaped[pid]
	}
	c := machine.CPUTotal
	return own, time.Duration((c.User + c.Nice + c.System + c.IRQ + c.SoftIRQ + c.Steal) * float64(time.Second))
}

// processes are those that run now, by their ids.
type processes struct {
	children map[int][]int
	reaped   map[int]time.Duration // the CPU time of children that have ended
}

func readProcesses() processes {
	p := processes{map[int][]int{}, map[int]time.Duration{}}
	all, _ := procfs.AllProcs() // without /proc, none is known
	for _, one := range all {
		if stat, err := one.Stat(); err == nil { // it may have ended meanwhile
			p.children[stat.PPID] = append(p.children[stat.PPID], one.PID)
			p.reaped[one.PID] = time.Duration(stat.CUTime+stat.CSTime) * tick
		}
	}
	return p
}

// family returns the processes followed by their descendants.
func (p processes) family(ids ...int) []int {
	ids = slices.Clone(ids)
	for i := 0; i < len(ids); i++ {
		ids = append(ids, p.children[ids[i]]...)
	}
	return ids
}

// processTime reads the clock that clock_getcpuclockid(3) names, which is far finer than /proc.
func processTime(pid int) time.Duration {
	const schedulerClock = 2
	var now unix.Timespec
	_ = unix.ClockGettime(int32(^pid<<3|schedulerClock), &now) // a process that has ended counts 0
	return time.Duration(now.Nano())
}
