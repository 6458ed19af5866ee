package columnorder

import (
	"cmp"
	"regexp"
	"strings"
)

// bothAxes matches the name of one column that holds a latitude and then a longitude.
var bothAxes = regexp.MustCompile(`lat(itude|s|itudes)?([^a-z]|and)*(lon|lng|long|longitude)s?($|[^a-z])|(^|[^a-z])y[^a-z]?x($|[^a-z])`)

// LatitudeFirst reports whether the names of a place's two columns say that its latitude comes first, as
// "lat,lon", "pickupLatitude,pickupLongitude" and "y,x" do, or the name of its one column does, as "lat_lon" and
// "LatLng" do. Names that say nothing, or no names, give false.
func LatitudeFirst(names []string) bool {
	if len(names) == 1 {
		return bothAxes.MatchString(strings.ToLower(names[0][strings.LastIndexByte(names[0], '.')+1:]))
	}
	if len(names) != 2 {
		return false
	}
	first, second := strings.ToLower(names[0]), strings.ToLower(names[1])
	// Counting sees through an affix that both names have, even one such as "platform_" or "london_".
	lead := func(part string) int { return strings.Count(first, part) - strings.Count(second, part) }
	if lat, lon := lead("lat"), lead("lon")+lead("lng"); lat*lon < 0 {
		return lat > 0
	}
	northward := map[string]int{"lat": 2, "y": 1, "x": -1, "lon": -2}
	byWord := northward[coordinate(first)] - northward[coordinate(second)]
	return cmp.Or(byWord, min(lead("y"), -lead("x"))) > 0
}

// SwapPairs exchanges the two values of each row of a row-major matrix with two columns, in place.
func SwapPairs(data []float32) {
	for i := 0; i+1 < len(data); i += 2 {
		data[i], data[i+1] = data[i+1], data[i]
	}
}
