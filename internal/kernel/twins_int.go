package kernel

func dot7BatchGo(q []int8, rows []byte, stride int, ids []uint32, out []int32) (ok bool) {
	if !rowsFit(ids, stride, len(q), len(rows)) {
		return false
	}
	for i, id := range ids {
		out[i] = dotInts(q, rows[int(id)*stride:])
	}
	return true
}

func projectGo(matrix []int8, x []int16, out []int32) {
	for r := range out {
		out[r] = dotInts(x, matrix[r*len(x):])
	}
}

// dotInts multiplies a, whose length is a multiple of 8, with the start of b.
func dotInts[A int8 | int16, B byte | int8](a []A, b []B) int32 {
	var s0, s1 int32
	for j := 0; j+group <= len(a); j += group {
		x, y := (*[group]A)(a[j:j+group]), (*[group]B)(b[j:j+group])
		s0 += int32(x[0])*int32(y[0]) + int32(x[1])*int32(y[1]) + int32(x[2])*int32(y[2]) + int32(x[3])*int32(y[3])
		s1 += int32(x[4])*int32(y[4]) + int32(x[5])*int32(y[5]) + int32(x[6])*int32(y[6]) + int32(x[7])*int32(y[7])
	}
	return s0 + s1
}

func dot4BatchGo(q []int8, rows []byte, stride int, ids []uint32, out []int32) {
	for i, id := range ids {
		row := rows[int(id)*stride:]
		var low, high int32
		for at := 0; at < len(q); at += block {
			weights := (*[block]int8)(q[at:])
			for j, c := range (*[block / 2]byte)(row[at/2:]) {
				low += int32(weights[j]) * int32(c&15)
				high += int32(weights[j+block/2]) * int32(c>>4)
			}
		}
		out[i] = low + high
	}
}

func unpack7Go(dst []int8, code []byte) (sum int32) {
	for j, c := range code[:len(dst)] {
		dst[j] = int8(2*c - 127)
		sum += 2*int32(c) - 127
	}
	return sum
}

func unpack4Go(dst []int8, code []byte) (sum int32) {
	for at := 0; at < len(dst); at += block {
		values := (*[block]int8)(dst[at:])
		for j, c := range (*[block / 2]byte)(code[at/2:]) {
			low, high := int8(2*(c&15))-15, int8(2*(c>>4))-15
			values[j], values[j+block/2] = low, high
			sum += int32(low + high)
		}
	}
	return sum
}
