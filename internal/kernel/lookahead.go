//go:build !purego && (amd64 || arm64)

package kernel

import "math/bits"

// rowsAhead is how many rows L2Batch prefetches ahead of the one it scores: 2 to
// 4 KiB, which is more than a core can have in flight, or two longer rows.
func rowsAhead(dim int) int { return max(2, 1024>>bits.Len(uint(dim))) }
