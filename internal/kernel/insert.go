package kernel

const (
	// KeyGroup is the number of keys that InsertSorted takes in a step.
	KeyGroup = group
	// MaxKey is the greatest key: the bits of the greatest float64.
	MaxKey = 0x7fef_ffff_ffff_ffff
)

// InsertSorted puts key among keys, which are in rising order, and returns how
// many are less. The greatest of them all drops out. len(keys) is a multiple of
// KeyGroup, and no key exceeds MaxKey.
func InsertSorted[K ~uint64](keys []K, key K) (at int) {
	require(len(keys)%KeyGroup == 0, "kernel.InsertSorted: inconsistent length")
	return active.insertSorted(as[uint64](keys), uint64(key))
}

func insertSortedGo(keys []uint64, key uint64) (at int) {
	for n := len(keys); n > 0; n /= 2 {
		at += (n - n/2) & -Bit(keys[at+n/2] < key)
	}
	if at < len(keys) {
		copy(keys[at+1:], keys[at:])
		keys[at] = key
	}
	return at
}
