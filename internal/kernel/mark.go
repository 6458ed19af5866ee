package kernel

// Mark sets the bit of each of the ids, copies to dst those whose bits were not set, and returns how many there are. It
// may overwrite the rest of dst, which is as long as ids. If sketches is not empty, it asks for those of the ids.
func Mark(dst []uint32, bits []uint64, ids []uint32, sketches []byte) (n int) {
	require(len(dst) == len(ids), "kernel.Mark: lengths differ")
	n = active.mark(dst, bits, ids, sketches)
	require(n >= 0, "kernel.Mark: id out of range")
	return n
}

// markGo returns -1 for an id out of range.
func markGo(dst []uint32, bits []uint64, ids []uint32, sketches []byte) (n int) {
	for _, id := range ids {
		at := int(id >> 6)
		if at >= len(bits) {
			return -1
		}
		word := bits[at]
		bits[at], dst[n] = word|1<<(id&63), id
		n += int(^word >> (id & 63) & 1)
	}
	if len(sketches) > 0 {
		prefetch(sketches, SketchBytes, dst[:n], SketchBytes)
	}
	return n
}
