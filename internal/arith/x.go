package arith

var Knobs = map[string]float64{}

func X(name string, def float64) float64 {
	if v, ok := Knobs[name]; ok {
		return v
	}
	return def
}
