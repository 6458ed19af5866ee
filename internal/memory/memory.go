// Package memory tells how much memory the process may use.
package memory

import "github.com/KimMachineGun/automemlimit/memlimit"

// Limit returns the bytes that this process may use: those of the machine, or of its control group
// if that has fewer. It is 0 when neither is known.
func Limit() int64 { return least(memlimit.FromSystem, memlimit.FromCgroup) }

func least(sources ...memlimit.Provider) int64 {
	var lowest uint64
	for _, source := range sources {
		if limit, err := source(); err == nil && limit > 0 && (lowest == 0 || limit < lowest) {
			lowest = limit
		}
	}
	return int64(lowest)
}
