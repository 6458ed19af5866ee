package machine

import (
	"os"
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
	processes, err := proc.AllProcs()
	if err != nil {
		return 0, 0
	}
	children, reaped := map[int][]int{}, map[int]time.Duration{}
	for _, p := range processes {
		if stat, err := p.Stat(); err == nil { // it may have ended meanwhile
			children[stat.PPID] = append(children[stat.PPID], p.PID)
			reaped[p.PID] = time.Duration(stat.CUTime+stat.CSTime) * tick
		}
	}
	machine, err := proc.Stat()
	if err != nil {
		return 0, 0
	}
	for queue := []int{os.Getpid()}; len(queue) > 0; queue = append(queue[1:], children[queue[0]]...) {
		own += processTime(queue[0]) + reaped[queue[0]]
	}
	c := machine.CPUTotal
	return own, time.Duration((c.User + c.Nice + c.System + c.IRQ + c.SoftIRQ + c.Steal) * float64(time.Second))
}

// processTime reads the clock that clock_getcpuclockid(3) names, which is far finer than /proc.
func processTime(pid int) time.Duration {
	const schedulerClock = 2
	var now unix.Timespec
	_ = unix.ClockGettime(int32(^pid<<3|schedulerClock), &now) // a process that has ended counts 0
	return time.Duration(now.Nano())
}
