//go:build !linux

package machine

import "time"

func cpuTimes() (own, all time.Duration) { return 0, 0 }
