package kernel

import (
	"slices"
	"testing"
)

func checkAlloc[T Plain](t *testing.T) {
	t.Helper()
	for _, n := range multiples(1, 130, 1000, 3<<20) {
		s := Alloc[T](n)
		if len(s) != n || cap(s) != n || n > 0 && address(s)%cacheLine != 0 {
			t.Fatalf("Alloc(%d): length %d, capacity %d, address %#x", n, len(s), cap(s), address(s))
		}
		if n > 0 && slices.Max(s) != 0 {
			t.Fatalf("Alloc(%d) is not zero", n)
		}
	}
}

func TestAllocIsZeroAlignedAndExact(t *testing.T) {
	checkAlloc[byte](t)
	checkAlloc[uint16](t)
	checkAlloc[uint32](t)
	checkAlloc[uint64](t)
}

func TestAViewKeepsTheRoomOfAnAllocation(t *testing.T) {
	b := AllocWithRoom[byte](80)
	view, ok := View[uint32](b)
	if !ok || len(b) != 80 || cap(b) != 90 || len(view) != 20 || cap(view) != 22 {
		t.Errorf("%d of %d bytes give %d of %d words, %t", len(b), cap(b), len(view), cap(view), ok)
	}
}

func TestViewsShareMemory(t *testing.T) {
	words := []uint32{0, 0}
	b := Bytes(words)
	view, ok := View[uint32](b[4:])
	if !ok || len(b) != 8 || len(view) != 1 {
		t.Fatalf("%d bytes, view %v, %t", len(b), view, ok)
	}
	view[0] = 7
	if words[1] != 7 || (b[4] == 7) != LittleEndian {
		t.Errorf("words %v, bytes %v, LittleEndian %t", words, b, LittleEndian)
	}
}

func TestViewRefusesMisalignedOrRaggedBytes(t *testing.T) {
	b := Alloc[byte](16)
	for start := range 8 {
		for size := range 9 {
			want := size == 0 || start%4 == 0 && size%4 == 0
			if _, ok := View[float32](b[start : start+size]); ok != want {
				t.Errorf("%d bytes from %d: got %t", size, start, ok)
			}
		}
	}
}
