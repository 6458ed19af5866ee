package machine

import "time"

// Load is how the processors were used while some work ran.
type Load struct {
	Wall time.Duration
	// Own is the CPU time of this process and its descendants. Others is that of all other programs, and
	// of other guests of the host. Both are 0 where the system does not tell, which is outside Linux.
	Own, Others time.Duration
}

// Watch returns a function that reports the load since the call.
func Watch() func() Load {
	own, all := cpuTimes()
	start := time.Now()
	return func() Load {
		wall := time.Since(start)
		ownNow, allNow := cpuTimes()
		return Load{Wall: wall, Own: ownNow - own, Others: max(0, (allNow-all)-(ownNow-own))}
	}
}

const (
	toleratedLoss = 0.1                   // of the wall time
	resolution    = 30 * time.Millisecond // of the system's count of busy time
)

// Disturbed reports whether other programs may have kept work on that many threads waiting for over a
// tenth of its time. CPU time short of the wall time does not prove it, since work may have serial parts
// or sleep; nor do busy programs, which may have had other cores. It takes both.
func (l Load) Disturbed(threads float64) bool {
	waiting := l.Wall.Seconds() - l.Own.Seconds()/threads
	return l.Others > resolution && min(waiting, l.Others.Seconds()) > toleratedLoss*l.Wall.Seconds()
}
