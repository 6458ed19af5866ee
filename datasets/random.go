package datasets

import (
	"cmp"
	"slices"

	"github.com/hvq/hvq/internal/kernel"
)

// hash maps words to 64 well-mixed bits. Drawing item i as
// hash(seed, i) makes it independent of the number of items and of the order of the draws.
func hash(words ...uint64) uint64 {
	var h uint64
	for _, w := range words {
		h = kernel.Hash(h + w)
	}
	return h
}

// permutation returns 0 to n-1 in an order that depends on nothing but the seed.
func permutation(n int, seed uint64) []int {
	order, keys := make([]int, n), make([]uint64, n)
	for i := range order {
		order[i], keys[i] = i, hash(seed, uint64(i))
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(keys[a], keys[b]) })
	return order
}
