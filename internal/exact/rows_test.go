package exact_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/hvq/hvq/internal/exact"
	"github.com/hvq/hvq/internal/kernel"
)

const dim = 7

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// draw returns rows of few small integers, so that there are copies, both zeros and no rounding. Some are absent.
func draw(rng *rand.Rand, n int) (rows [][]float32) {
	for range n {
		row := make([]float32, dim)
		for _, j := range []int{0, dim - 1} {
			row[j] = float32(math.Round(rng.NormFloat64()))
		}
		if rng.IntN(8) == 0 {
			row = slices.Repeat([]float32{float32(math.NaN())}, dim)
		}
		rows = append(rows, row)
	}
	return rows
}

func stored(f exact.Format, rows [][]float32) []byte {
	values := slices.Concat(rows...)
	if !f.Half {
		return kernel.Bytes(values)
	}
	halves := make([]uint16, len(values))
	kernel.ToHalves(halves, values)
	return kernel.Bytes(halves)
}

func wantRows(t *testing.T, r *exact.Rows, want [][]float32) {
	t.Helper()
	var written bytes.Buffer
	if _, err := r.WriteTo(&written); err != nil || r.Len() != len(want) || !bytes.Equal(written.Bytes(), stored(r.Format, want)) {
		t.Fatalf("%d rows are not the %d expected: %v", r.Len(), len(want), err)
	}
	ids, ones := r.From(0), slices.Repeat([]float32{1}, dim)
	squares, products := make([]float32, len(want)), make([]float32, len(want))
	r.Prefetch(ids, 64)
	r.L2(ones, ids, squares)
	r.Dot(ones, ids, products)
	for id, row := range want {
		absent, other := math.IsNaN(float64(row[0])), want[id/2]
		if r.Absent(uint32(id)) != absent || !absent && (squares[id] != kernel.L2(ones, row) || products[id] != row[0]+row[dim-1]) {
			t.Fatalf("row %d is %v, and measures %g and %g", id, row, squares[id], products[id])
		}
		if equal := slices.Equal(row, other) || absent && math.IsNaN(float64(other[0])); r.Equal(uint32(id), uint32(id/2)) != equal {
			t.Fatalf("Equal is wrong about %v and %v", row, other)
		}
	}
}

func TestRowsFollowAPlainListWhereverTheyAre(t *testing.T) {
	for seed := range uint64(24) {
		f, mapped, dir := exact.Format{Dim: dim, Half: seed&1 != 0}, seed&2 != 0, t.TempDir()
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 1))
			want := draw(rng, 60)
			fixed := stored(f, want)
			original, r := slices.Clone(fixed), exact.Adopt(f, slices.Clone(fixed))
			if mapped {
				r = exact.Mapped(f, fixed, nil)
			}
			defer func() { r.Close() }()
			r.SetHashes(r.ComputeHashes(r.From(0)))
			for step := range 40 {
				next, more := r, draw(rng, rng.IntN(50))
				if _, moves := next.Need(len(want) + len(more)); moves {
					must(t, next.Reserve(len(want)+len(more), []string{"", dir}[kernel.Bit(step >= int(seed/4)*8)]))
				}
				must(t, next.Append(slices.Concat(more...)))
				wantRows(t, &r, want) // as searches still see them
				if step%5 == 4 {
					next.Discard(&r)
					continue
				}
				r, want = next, append(want, more...)
				for range rng.IntN(len(want)/2 + 1) {
					hole, last := rng.IntN(len(want)), len(want)-1
					r.Move(uint32(hole), uint32(last))
					r.Truncate(last)
					want[hole], want = want[last], want[:last]
				}
				wantRows(t, &r, want)
			}
			must(t, r.Detach(""))
			wantRows(t, &r, want)
			if left, _ := os.ReadDir(dir); len(left) > 0 || r.OnDisk() || !bytes.Equal(fixed, original) {
				t.Errorf("files are left (%v), rows are on disk, or the fixed ones have changed", left)
			}
		})
	}
}

// countingGuard records the slots that it is asked to verify.
type countingGuard map[uint32]bool

func (g countingGuard) Verify(slot uint32)        { g[slot] = true }
func (g countingGuard) Verified(slot uint32) bool { return g[slot] }

func TestAMappedRowIsVerifiedExactlyWhenItIsRead(t *testing.T) {
	f, out := exact.Format{Dim: dim}, make([]float32, 1)
	v, ids := make([]float32, dim), []uint32{3}
	for name, c := range map[string]struct {
		use   func(*exact.Rows)
		reads bool
	}{
		"Row":      {func(r *exact.Rows) { r.Row(3) }, true},
		"L2":       {func(r *exact.Rows) { r.L2(v, ids, out) }, true},
		"Dot":      {func(r *exact.Rows) { r.Dot(v, ids, out) }, true},
		"Prefetch": {func(r *exact.Rows) { r.Prefetch(ids, 64) }, false},
		"Absent":   {func(r *exact.Rows) { r.Absent(3) }, false},
		"Equal":    {func(r *exact.Rows) { r.Equal(3, 4) }, false},
		"HashesOf": {func(r *exact.Rows) { r.HashesOf(ids) }, false},
	} {
		guard := countingGuard{}
		r := exact.Mapped(f, stored(f, draw(rand.New(rand.NewPCG(1, 1)), 9)), guard)
		r.SetHashes(make([]uint64, 9))
		c.use(&r)
		if guard[3] != c.reads || len(guard) != kernel.Bit(c.reads) {
			t.Errorf("%s verifies %v", name, guard)
		}
	}
}

func TestHashesTellRowsApartThatDifferInSignsOrOrder(t *testing.T) {
	const n = 1 << 16
	values := make([]float32, 0, 2*n*16)
	for i := range 2 * n {
		for bit := range 16 {
			values = append(values, [2][2]float32{{1, -1}, {0, 2}}[i/n][i>>bit&1])
		}
	}
	r := exact.Borrow(16, values)
	hashes := r.ComputeHashes(r.From(0))
	slices.Sort(hashes)
	if distinct := len(slices.Compact(hashes)); distinct != 2*n {
		t.Errorf("%d rows have %d hashes", 2*n, distinct)
	}
}
