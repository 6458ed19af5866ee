//go:build !linux

package machine

import "time"

func cpuTimes() (own, all time.Duration) { return 0, 0 }

// Pin does nothing outside Linux.
func Pin([]int) (release func()) { return func() {} }

// DropMappedFiles does nothing outside Linux.
func DropMappedFiles() {}

// DiskReads is 0 outside Linux.
func DiskReads() int64 { return 0 }
