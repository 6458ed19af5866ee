//go:build purego || !(amd64 || arm64)

package kernel

var levelNames = [...]string{"go"}

func supported() level { return levelGo }

func prefetch([]byte, int, []uint32, int) {}

func prefetchRow([]byte) {}

func (level) l2(a, b []float32) float32 {
	return l2Go(a, b)
}

func (level) l2Batch(q, rows []float32, ids []uint32, out []float32) {
	l2BatchGo(q, rows, ids, out)
}

func (level) l2Halves(a []float32, halves []uint16) float32 {
	return l2HalvesGo(a, halves)
}

func (level) dot7Batch(q []int8, rows []byte, stride int, ids []uint32, out []int32) (ok bool) {
	return dot7BatchGo(q, rows, stride, ids, out)
}

func (level) dot4Batch(q []int8, rows []byte, stride int, ids []uint32, out []int32) {
	dot4BatchGo(q, rows, stride, ids, out)
}

func (level) project(matrix []int8, x []int16, out []int32) {
	projectGo(matrix, x, out)
}

func (level) gatherSketches(blocks []uint32, sketches []byte, ids []uint32) (ok bool) {
	return gatherSketchesGo(blocks, sketches, ids)
}

func (level) addSketchTerm(t *SketchTerm, distances []float32, blocks []uint32) {
	addSketchTermGo(t, distances, blocks)
}
