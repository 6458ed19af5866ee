package kernel

import "slices"

// level is an instruction set. Its methods pick a kernel by a branch, because a
// call through a func value would make every argument escape to the heap.
type level uint8

const levelGo level = 0

var active = highestPassing(supported(), level.agreesWithTwins)

// Name returns the instruction set in use: "avx512+vnni", "avx512", "avx2",
// "neon" or "go".
func Name() string { return levelNames[active] }

func highestPassing(l level, passes func(level) bool) level {
	for l > levelGo && !passes(l) {
		l--
	}
	return l
}

// agreesWithTwins runs the kernels that differ between the levels above AVX2 on
// a small input. It guards against a processor or an
// emulator on which they give wrong answers.
func (l level) agreesWithTwins() bool {
	// Five rows make two groups, and fewer than four take another path.
	ids := []uint32{2, 0, 3, 1, 2}
	return l.floatsAgree(ids) && l.codesAgree(ids) && l.codesAgree(ids[:1]) && l.projectionAgrees() &&
		l.estimatesAgree(ids) && l.estimatesAgree(ids[:1]) && l.sketchesAgree(ids) &&
		l.mergingAgrees() && l.selectionAgrees() && l.contestsAgree()
}

func (l level) floatsAgree(ids []uint32) bool {
	const dim = 64 + 16 + 8 + 4 + 1 // enters every loop
	var rows [4 * dim]float32
	// Small integers make the sums exact in any order.
	fillPattern(rows[:], -64)
	q := rows[5:][:dim]
	var got, want [group]float32
	l.l2Batch(q, rows[:], ids, got[:len(ids)])
	l2BatchGo(q, rows[:], ids, want[:len(ids)])
	var halves [dim]uint16
	ToHalves(halves[:], rows[:dim])
	square := l2Go(q, rows[:dim])
	return got == want && l.l2(q, rows[:dim]) == square && l.l2Halves(q, halves[:]) == square
}

func (l level) codesAgree(ids []uint32) bool {
	const stride = 2*block + group
	var (
		q         [2 * block]int8
		rows      [4 * stride]byte
		got, want [2 * group]int32
	)
	fillPattern(q[:], -64)
	fillPattern(rows[:], 0)
	l.dot7Batch(q[:], rows[:], stride, ids, got[:len(ids)])
	dot7BatchGo(q[:], rows[:], stride, ids, want[:len(ids)])
	fillPattern(rows[:], 100)
	l.dot4Batch(q[:], rows[:], stride, ids, got[group:][:len(ids)])
	dot4BatchGo(q[:], rows[:], stride, ids, want[group:][:len(ids)])
	return got == want
}

func (l level) estimatesAgree(ids []uint32) bool {
	const stride = 2*block + TrailerBytes
	var (
		q                [2 * block]int8
		rows             [4 * stride]byte
		prior, got, want [group]float32
	)
	fillPattern(q[:], -64)
	fillPattern(rows[:], 0)
	fillPattern(prior[:], 0)
	for id := range 4 {
		copy(rows[(id+1)*stride-TrailerBytes:], []byte{0, 0, byte(id), 0x4b, 0x80, 0x3f, 0, 0}) // about 2²³, 1 and 0
	}
	agree, n := true, len(ids)
	for _, nibbles := range [...]bool{false, true} {
		e := Estimator{Offset: 3, Bias: 1, Step: 1, Floor: 1, Scale: 0.5, Code: q[:], Nibbles: nibbles}
		ok, unsure := l.estimate(&e, rows[:], stride, ids, prior[:n], got[:n])
		levelGo.estimateFromDots(&e, rows[:], stride, ids, prior[:n], want[:n])
		agree = agree && ok && !unsure && got == want
	}
	return agree
}

func (l level) projectionAgrees() bool {
	var (
		x         [2 * block]int16
		matrix    [group * len(x)]int8
		got, want [group]int32
	)
	fillPattern(x[:], -30)
	fillPattern(matrix[:], -64)
	l.project(matrix[:], x[:], got[:])
	projectGo(matrix[:], x[:], want[:])
	return got == want
}

func (l level) mergingAgrees() bool {
	const n = KeyGroup + 3
	var got [2 * KeyGroup]uint64
	for i := range got {
		got[i] = uint64(2*i+1) << TieShift
	}
	want, more := got, []uint64{8 << TieShift, 4 << TieShift, 13<<TieShift + 1, 6 << TieShift, 10 << TieShift}
	first, tied := l.merge(got[:], n, more)
	wantFirst, wantTied := mergeGo(want[:], n, more)
	return first == wantFirst && tied == wantTied && got == want
}

func (l level) sketchesAgree(ids []uint32) bool {
	var (
		sketches       [4 * SketchBytes]byte
		blocks, wanted [blockLanes]uint32
		got, want      [SketchGroup]float32
		weights        [16]int8
	)
	fillPattern(sketches[:], 100)
	if !l.gatherSketches(blocks[:], sketches[:], ids) || !gatherSketchesGo(wanted[:], sketches[:], ids) || blocks != wanted {
		return false
	}
	fillPattern(weights[:], -64)
	for i := range weights {
		weights[i] /= 4
		blocks[2*SketchGroup+i] = 0x4700_3f80 // a bias of 2¹⁵ and a step of 1
	}
	t := SketchTerm{Step: 1, Scale: 1}
	for _, bits := range [...]int{1, 2, 4} {
		t.SetWeights(0, 2, bits, weights[:], 0)
		l.addSketchTerm(&t, got[:], blocks[:])
		addSketchTermGo(&t, want[:], blocks[:])
	}
	return got == want
}

func (l level) selectionAgrees() bool {
	var values, got, want [2 * SelectGroup]uint32
	fillPattern(values[:], 0)
	some := values[:len(values)-3]
	n := l.selectMasked(got[:], some, some, 4)
	return n == selectGo(want[:], some, some, 4) && slices.Equal(got[:n], want[:n])
}

func (l level) contestsAgree() bool {
	var distances [3][group]float32
	var columns, detours [len(distances)][]float32
	rules, agree := new(Rules), true
	for _, shape := range [...]Weights{{Dim: 2, Count: 32}, {Dim: 3, Count: 64}} {
		rules.Weights = shape
		for b := range rules.Count {
			rules.Of[0][b], rules.Of[1][b] = float32(b), float32(rules.Count-1-b)
		}
		var outcomes [2][]Candidate
		for side, l := range [...]level{l, levelGo} {
			for v := range distances {
				fillPattern(distances[v][:], 9*v)
				columns[v], detours[v] = distances[v][:], distances[(v+1)%len(distances)][:]
			}
			slices.Reverse(columns[1])
			c := Contest{Rules: rules, risks: make([]risk, group), ids: make([]uint32, group)}
			c.Load(columns[:rules.Dim])
			for place := range uint32(group) {
				c.Enter(Candidate{Mask: 1<<rules.Count - 1, Place: place})
			}
			left, risks := l.challenge(&c, c.running[0], c.running[1:])
			c.risks = c.risks[:risks]
			copy(c.detours[:], detours[:])
			l.cut(&c, 1)
			outcomes[side] = c.running[:left]
		}
		agree = agree && slices.Equal(outcomes[0], outcomes[1])
	}
	return agree
}

// fillPattern scatters the 128 integers from low upwards over s.
func fillPattern[T Plain](s []T, low int) {
	for i := range s {
		s[i] = T(low + int(uint32(i*i+1)*2654435761>>25))
	}
}
