//go:build !purego

package kernel

//go:noescape
func l2NEON(a, b []float32) float32

//go:noescape
func l2BatchNEON(q, rows []float32, ids []uint32, out []float32, ahead int)

// l2HalvesNEON takes a multiple of 16 values.
//
//go:noescape
func l2HalvesNEON(a []float32, halves []uint16) float32

//go:noescape
func dot7BatchNEON(q []int8, rows []byte, stride int, ids []uint32, out []int32)

//go:noescape
func dot4BatchNEON(q []int8, rows []byte, stride int, ids []uint32, out []int32)

//go:noescape
func projectNEON(matrix []int8, x []int16, out []int32)

//go:noescape
func gatherSketchesNEON(blocks []uint32, sketches []byte, ids []uint32)

//go:noescape
func addPointNEON(term *int32, query *float32, lanes int, distances []float32, blocks []uint32)

//go:noescape
func addWeightedNEON(term *int32, query *int8, lanes int, distances []float32, blocks []uint32, bits int)

//go:noescape
func prefetch(rows []byte, stride int, ids []uint32, size int)

//go:noescape
func prefetchRow(row []byte)
