package kernel

import (
	"encoding/binary"
	"math"
)

const (
	// SketchBytes is the size of a sketch.
	SketchBytes = cacheLine
	// SketchLanes is the number of 32-bit lanes in a sketch.
	SketchLanes = SketchBytes / 4
	// SketchBatch is the most sketches that Sift takes at once.
	SketchBatch = 64
)

// A Sieve is a query in the terms of some sketches. It serves one goroutine.
type Sieve struct {
	// A byte of a sketch holds up to four values in each nibble. masks[f] picks out the f-th of each, where it stands, and
	// weights[f][0] and [1] hold their weights in the low and the high nibble. fields is the most that a term has.
	masks   [4][SketchBytes]byte
	weights [4][2][SketchBytes]int8
	fields  int
	plain   [SketchLanes]uint32  // all bits are set for a lane that holds a float32 or a trailer
	point   [SketchLanes]float32 // the query's values for the lanes that hold a float32

	// columns holds each lane of a batch: as it is if it is plain, or else the weighted sum of its values.
	columns [SketchLanes][SketchBatch]uint32
	terms   [SketchLanes]SketchTerm
	count   int // of the terms
}

// SetPoint says that the lanes from first on hold float32s, and gives the query's.
func (s *Sieve) SetPoint(first int, point []float32) {
	for i, x := range point {
		s.plain[first+i], s.point[first+i] = math.MaxUint32, x
	}
}

// SetWeights says that some lanes from first on hold values of 1, 2 or 4 bits, and that a trailer follows them. The
// values fill the lowest bits of all their bytes, then the next bits, and so on. Each gets its weight, rounded down to a
// multiple of what its lowest bit is worth in its nibble. len(weights) is a multiple of 4, and further values get 0.
//
// It returns the weighted sum of a sketch whose bits are all set.
func (s *Sieve) SetWeights(first, lanes, bits int, weights []int8) (full int32) {
	require(bits > 0 && 4%bits == 0 && len(weights)%4 == 0 && len(weights)*bits <= 32*lanes, "kernel.Sieve.SetWeights: inconsistent arguments")
	clear(s.plain[first:][:lanes])
	s.plain[first+lanes], s.fields = math.MaxUint32, max(s.fields, 4/bits)
	for nibble := range 2 {
		for f := range s.fields {
			to, mask := s.weights[f][nibble][4*first:][:4*lanes], uint32(1<<bits-1)<<(f*bits)&15
			n := min(len(to), len(weights)) * Bit(mask != 0)
			full += int32(mask) * shiftRight(Bytes(to), Bytes(weights[:n]), uint(f*bits))
			clear(to[n:])
			weights = weights[n:]
			for lane := range lanes {
				binary.LittleEndian.PutUint32(s.masks[f][4*(first+lane):], mask*eachByte)
			}
		}
	}
	for f := s.fields; f < len(s.masks); f++ {
		clear(s.masks[f][4*first:][:4*lanes])
	}
	return full
}

const eachByte = 0x0101_0101

// shiftRight sets each int8 of dst to that of src, shifted, and returns their sum. It takes four at a time.
func shiftRight(dst, src []byte, by uint) (sum int32) {
	const signs, everyOther = 0x80 * eachByte, 0x00ff_00ff
	by &= 7
	kept, zero, count := uint32(0xff>>by)*eachByte, uint32(0x80>>by), len(src)
	var pairs uint32
	for ; len(dst) >= 4 && len(src) >= 4; dst, src = dst[4:], src[4:] {
		unsigned := (binary.LittleEndian.Uint32(src) ^ signs) >> by & kept
		binary.LittleEndian.PutUint32(dst, (unsigned+signs-zero*eachByte)^signs)
		pairs += unsigned&everyOther + unsigned>>8&everyOther
	}
	return int32(pairs&0xffff+pairs>>16) - int32(zero)*int32(count)
}

// A SketchTerm is one vector of a query. It adds Scale·√square to a distance, nothing where square is negative, and
// Absent where it is NaN.
//
// If Step is 0, the lanes from First up to End hold float32s, and square is their squared distance from the query's.
// Otherwise they hold weighted values, and the lane End holds a step and above it a bias, as the upper halves of float32s.
// With p the weighted sum,
//
//	square = Bias + bias - Step·step·(2p - Offset)
type SketchTerm struct {
	// The assembly relies on the order of these fields.
	Offset                    int32
	Bias, Step, Scale, Absent float32
	First, End                uint32
}

// Reset leaves the sieve without terms.
func (s *Sieve) Reset() { s.count = 0 }

// Add adds a term.
func (s *Sieve) Add(t SketchTerm) {
	require(t.First < t.End && uint64(t.End)+uint64(Bit(t.Step != 0)) <= SketchLanes, "kernel.Sieve.Add: lanes out of range")
	s.terms[s.count] = t
	s.count++
}

// Sift copies to kept, in order, each of the ids whose sketch is not farther than limit, and that distance to distances.
// It returns how many there are. It may overwrite the rest of both, which have room for a SketchBatch. The sieve has a
// term with weights.
func (s *Sieve) Sift(kept []uint32, distances []float32, sketches []byte, ids []uint32, limit float32) (n int) {
	require(len(ids) <= SketchBatch && min(len(kept), len(distances)) >= SketchBatch && s.count > 0 && s.fields > 0,
		"kernel.Sieve.Sift: inconsistent arguments")
	require(active.readSketches(s, sketches, ids), "kernel.Sieve.Sift: id out of range")
	return active.sift(s, kept, distances, ids, limit)
}

func readSketchesGo(s *Sieve, sketches []byte, ids []uint32) (ok bool) {
	if !rowsFit(ids, SketchBytes, SketchBytes, len(sketches)) {
		return false
	}
	for i, id := range ids {
		sketch := (*[SketchBytes]byte)(sketches[int(id)*SketchBytes:])
		var sums [SketchLanes]int32
		for f := range s.fields {
			masks, low, high := &s.masks[f], &s.weights[f][0], &s.weights[f][1]
			for j, c := range sketch {
				sums[j/4] += int32(c&masks[j])*int32(low[j]) + int32(c>>4&masks[j])*int32(high[j])
			}
		}
		for lane, plain := range s.plain {
			s.columns[lane][i] = uint32(sums[lane])&^plain | binary.LittleEndian.Uint32(sketch[4*lane:])&plain
		}
	}
	return true
}

func siftGo(s *Sieve, kept []uint32, distances []float32, ids []uint32, limit float32) (n int) {
	for i, id := range ids {
		var distance float32
		for t := range s.count {
			term := &s.terms[t]
			switch square := float64(s.square(term, i)); {
			case square > 0:
				distance += float32(term.Scale * float32(math.Sqrt(square)))
			case math.IsNaN(square):
				distance += term.Absent
			}
		}
		kept[n], distances[n] = id, distance
		n += Bit(!(distance > limit))
	}
	return n
}

func (s *Sieve) square(t *SketchTerm, i int) (square float32) {
	if t.Step == 0 {
		for lane := t.First; lane < t.End; lane++ {
			d := math.Float32frombits(s.columns[lane][i]) - s.point[lane]
			square += float32(d * d)
		}
		return square
	}
	var sum uint32
	for lane := t.First; lane < t.End; lane++ {
		sum += s.columns[lane][i]
	}
	trailer := s.columns[t.End][i]
	step, bias := math.Float32frombits(trailer<<16), math.Float32frombits(trailer&^0xffff)
	return t.Bias + bias - float32(t.Step*step*float32(2*int32(sum)-t.Offset))
}
