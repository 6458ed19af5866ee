package deg

// Vectors is a row-major matrix: Data holds one vector of Dim values after another.
type Vectors struct {
	Dim  int
	Data []float32
}

// Len returns the number of rows.
func (v Vectors) Len() int {
	if v.Dim <= 0 {
		return 0
	}
	return len(v.Data) / v.Dim
}

// Row returns row i without copying it.
func (v Vectors) Row(i int) []float32 {
	return v.Data[i*v.Dim : (i+1)*v.Dim : (i+1)*v.Dim]
}
