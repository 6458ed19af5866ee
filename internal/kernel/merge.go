package kernel

const (
	// KeyGroup is the number of keys that Merge takes in a step.
	KeyGroup = group
	// MaxKey is the greatest key: the bits of the greatest float64.
	MaxKey = 0x7fef_ffff_ffff_ffff
	// TieShift is the number of low bits of a key that do not count for a tie.
	TieShift = 31
)

// MergeRoom returns the length of a slice in which Merge can put count more keys among n.
func MergeRoom(n, count int) int { return (n + count + KeyGroup - 1) / KeyGroup * KeyGroup }

// Merge puts more among the first n of keys. All keys are in rising order, none exceeds MaxKey, and those from n on are
// fillers, which no key of more exceeds. len(keys) is MergeRoom(n, len(more)), and more is not empty.
//
// It returns how many keys are less than all of more, and whether two keys other than MaxKey tie. That may count fillers.
func Merge[K ~uint64](keys []K, n int, more []K) (first int, tied bool) {
	require(n >= 0 && len(more) > 0 && len(keys) == MergeRoom(n, len(more)), "kernel.Merge: inconsistent lengths")
	return active.merge(as[uint64](keys), n, as[uint64](more))
}

func mergeGo(keys []uint64, n int, more []uint64) (first int, tied bool) {
	first = n
	for i, key := range more {
		at := 0
		for left := n + i; left > 0; left /= 2 {
			at += (left - left/2) & -Bit(keys[at+left/2] < key)
		}
		copy(keys[at+1:n+i+1], keys[at:])
		keys[at], first = key, min(first, at)
	}
	for i := 1; i < n+len(more) && keys[i] < MaxKey; i++ {
		tied = tied || keys[i]>>TieShift == keys[i-1]>>TieShift
	}
	return first, tied
}
