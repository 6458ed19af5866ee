//go:build !unix

package kernel

import "testing"

// guarded has no guard pages here, so only the sentinels catch an overrun.
func guarded(_ *testing.T, size int) []byte { return Alloc[byte](size) }
