package formats

import (
	"slices"
	"testing"
)

func TestColumnsAreNamedInTheOrderOfTheirValues(t *testing.T) {
	table := write(t, "a.csv", ",lon,lat\n0,2.5,48.5\n")
	for spec, want := range map[string][]string{
		table:                         {"lon", "lat"},
		table + ":LAT,lon":            {"lat", "lon"},
		table + ":#3,#2":              nil,
		write(t, "b.csv", "2.5,48\n"): nil,
		columnsParquet + ":z,item":    {"z", "item"},
		columnsParquet + ":point":     {"point.x", "point.y", "point.z"},
		"testdata/numpy/f4_le.npy":    nil,
	} {
		if got, err := Columns(spec); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v; want %q", spec, got, err, want)
		}
	}
}
