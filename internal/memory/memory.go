// Package memory tells how much memory and disk space the process may use.
package memory

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"runtime/metrics"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/dustin/go-humanize"
)

// ErrTooLarge means that the memory or the disk has no room for something.
var ErrTooLarge = errors.New("too large")

// Limit returns the bytes that this process may use: the least of the machine's, its control group's and its RLIMIT_DATA.
// It is 0 when none is known.
func Limit() int64 { return least(memlimit.FromSystem, memlimit.FromCgroup, dataLimit) }

func least(sources ...memlimit.Provider) int64 {
	var lowest uint64
	for _, source := range sources {
		if limit, err := source(); err == nil && limit > 0 && (lowest == 0 || limit < lowest) {
			lowest = limit
		}
	}
	return int64(min(lowest, math.MaxInt64))
}

// usage is what counts against the limits: resident memory against the machine's, and mapped against RLIMIT_DATA.
type usage struct{ resident, mapped int64 }

// left returns the bytes that remain beside some usage.
func left(u usage) int64 {
	physical := cmp.Or(least(memlimit.FromSystem, memlimit.FromCgroup), math.MaxInt64)
	return max(0, min(physical-u.resident, cmp.Or(least(dataLimit), math.MaxInt64)-u.mapped))
}

// measure returns what Go has in use, and what the process holds outside Go, such as the arrays of an interpreter.
func measure() (inUse int64, foreign usage) {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}, {Name: "/memory/classes/heap/free:bytes"}}
	metrics.Read(samples)
	total, released, free := int64(samples[0].Value.Uint64()), int64(samples[1].Value.Uint64()), int64(samples[2].Value.Uint64())
	process := processUsage()
	return total - released - free, usage{max(0, process.resident-(total-released)), max(0, process.mapped-total)}
}

func available() int64 {
	inUse, foreign := measure()
	return max(0, left(foreign)-inUse)
}

// negligible is a size that is taken to fit unasked, since asking reads several files.
const negligible = 1 << 20

// availableFor returns what is left, and collects the garbage first if that is less than wanted.
func availableFor(wanted int64) int64 {
	if wanted < negligible {
		return wanted
	}
	// RLIMIT_DATA counts the heap's greatest size for ever, so there the garbage should make way for any large array.
	if bytes := available(); bytes >= wanted && least(dataLimit) == 0 {
		return bytes
	}
	runtime.GC()
	return available()
}

// Ample reports whether so many more bytes would leave a third of the remaining memory for garbage, for other work and
// for the system's cache.
func Ample(bytes int64) bool { return availableFor(bytes+bytes/2) >= bytes+bytes/2 }

// WithRoom returns the capacity for an array of this size that may grow: an eighth more, which takes no memory until it is
// written. RLIMIT_DATA counts it all the same, so under that the room is a 64th.
func WithRoom[T int | int64](size T) T {
	if least(dataLimit) > 0 {
		return size + size/64
	}
	return size + size/8
}

// Crowds reports whether so many bytes are over three quarters of the Limit, whatever is in use.
func Crowds(bytes int64) bool { return bytes > cmp.Or(Limit(), math.MaxInt64)/4*3 }

// Check returns ErrTooLarge unless so many more bytes fit. An allocation that fails would end the process.
func Check(what string, bytes int64) error {
	if free := availableFor(bytes); free < bytes {
		return fmt.Errorf("%w: %s need about %s of memory, but only %s of the %s that this process may use are left; raise the limit or use fewer objects",
			ErrTooLarge, what, Text(bytes), Text(free), Text(Limit()))
	}
	return nil
}

// CheckDisk returns ErrTooLarge if the disk of a folder is known to have no room for so many more bytes.
func CheckDisk(what, dir string, bytes int64) error {
	if free, ok := freeOnDisk(dir); ok && free < bytes {
		return fmt.Errorf("%w: %s need about %s in %s, but its disk has only %s free; make room, choose another folder or use fewer objects",
			ErrTooLarge, what, Text(bytes), dir, Text(free))
	}
	return nil
}

// Restrain has the garbage collector keep Go within the limits, unless GOMEMLIMIT is set. It is for programs, not libraries.
func Restrain() {
	if debug.SetMemoryLimit(-1) == math.MaxInt64 {
		_, foreign := measure()
		debug.SetMemoryLimit(left(foreign) / 8 * 7)
	}
}

// Text writes a size for people.
func Text(bytes int64) string { return humanize.IBytes(uint64(bytes)) }
