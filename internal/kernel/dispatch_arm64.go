//go:build !purego

package kernel

const levelNEON = levelGo + 1

var levelNames = [...]string{"go", "neon"}

// supported needs no test: Go requires NEON on arm64.
func supported() level { return levelNEON }

func (l level) l2(a, b []float32) float32 {
	if l == levelNEON {
		return l2NEON(a, b)
	}
	return l2Go(a, b)
}

func (l level) l2Batch(q, rows []float32, ids []uint32, out []float32) {
	if l == levelNEON {
		l2BatchNEON(q, rows, ids, out, rowsAhead(len(q)))
	} else {
		l2BatchGo(q, rows, ids, out)
	}
}

func (l level) l2Halves(a []float32, halves []uint16) float32 {
	if l != levelNEON {
		return l2HalvesGo(a, halves)
	}
	whole := len(a) &^ 15
	return l2HalvesNEON(a[:whole], halves) + l2HalvesGo(a[whole:], halves[whole:])
}

func (l level) dot7Batch(q []int8, rows []byte, stride int, ids []uint32, out []int32) (ok bool) {
	if l != levelNEON || !rowsFit(ids, stride, len(q), len(rows)) {
		return dot7BatchGo(q, rows, stride, ids, out)
	}
	dot7BatchNEON(q, rows, stride, ids, out)
	return true
}

func (l level) dot4Batch(q []int8, rows []byte, stride int, ids []uint32, out []int32) {
	if l == levelNEON {
		dot4BatchNEON(q, rows, stride, ids, out)
	} else {
		dot4BatchGo(q, rows, stride, ids, out)
	}
}

func (l level) project(matrix []int8, x []int16, out []int32) {
	if l == levelNEON {
		projectNEON(matrix, x, out)
	} else {
		projectGo(matrix, x, out)
	}
}

func (l level) gatherSketches(blocks []uint32, sketches []byte, ids []uint32) (ok bool) {
	if l != levelNEON || !rowsFit(ids, SketchBytes, SketchBytes, len(sketches)) {
		return gatherSketchesGo(blocks, sketches, ids)
	}
	gatherSketchesNEON(blocks, sketches, ids)
	return true
}

func (l level) addSketchTerm(t *SketchTerm, distances []float32, blocks []uint32) {
	switch {
	case l != levelNEON:
		addSketchTermGo(t, distances, blocks)
	case t.bits == 0:
		addPointNEON(&t.offset, &t.point[0], t.lanes, distances, blocks)
	default:
		addWeightedNEON(&t.offset, &t.weights[0][0], t.lanes, distances, blocks, t.bits)
	}
}
