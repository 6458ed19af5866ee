package kernel

func dot(a, b []float32) float32               { return dotGo(a, b) }
func axpy(y []float32, a float32, x []float32) { axpyGo(y, a, x) }
func center(dst, x, mean []float32) float32    { return centerGo(dst, x, mean) }
func maxAbs(x []float32) float32               { return maxAbsGo(x) }
func mix(x, factors []float32)                 { mixGo(x, factors) }
func unpack7(dst []int8, code []byte) int32    { return unpack7Go(dst, code) }
func unpack4(dst []int8, code []byte) int32    { return unpack4Go(dst, code) }
func roundInt8(dst []int8, x []float32, scale float32) (sum, sumSquares int32) {
	return roundInt8Go(dst, x, scale)
}
func roundInt16(dst []int16, x []float32, scale float32)    { roundInt16Go(dst, x, scale) }
func negativeMasks(g *Grid, de, ds []float32, out []uint32) { negativeMasksGo(g, de, ds, out) }
