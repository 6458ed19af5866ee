package columnorder

import (
	"slices"
	"strings"
	"testing"
)

func TestNamesSayWhetherLatitudeComesFirst(t *testing.T) {
	for _, pair := range []string{
		"lat,lon", "LAT,LNG", "Latitude,Longitude", "lat,long", "y,x", "POINT_Y,POINT_X", "posY,posX", "ycoord,xcoord",
		"pickup_lat,pickup_lon", "pickupLat,pickupLng", "INTPTLAT,INTPTLONG", "lat1,lon1", "place.lat,place.lon",
		"platform_lat,platform_lon", "london_lat,london_lon", "x_lat,x_lon", "lat_y,lon_x", "lat_x,lon_y", "population_y,population_x",
		"lat,other", "other,lon", "lat,x",
	} {
		first, second, _ := strings.Cut(pair, ",")
		if !LatitudeFirst([]string{first, second}) || LatitudeFirst([]string{second, first}) {
			t.Errorf("%s, or its reverse, is misread", pair)
		}
	}
	for _, name := range []string{"lat_lon", "LatLng", "latlong", "Latitude, Longitude", "pickup.lat-lng", "yx", "pos_y_x", "lat_and_lon"} {
		if !LatitudeFirst([]string{name}) {
			t.Errorf("%s is misread", name)
		}
	}
	for _, silent := range [][]string{nil, {"lon_lat"}, {"lngLat"}, {"xy"}, {"location"}, {"flat_london"}, {"onyx"}, {"lat"}, {"a", "b"}, {"0", "1"}, {"from_lat", "to_lat"}, {"platform", "b"}, {"lat", "lon", "z"}} {
		if LatitudeFirst(silent) {
			t.Errorf("%q counts as latitude first", silent)
		}
	}
}

func TestSwapPairsSwapsEachRow(t *testing.T) {
	data := []float32{1, 2, 3, 4}
	if SwapPairs(data); !slices.Equal(data, []float32{2, 1, 4, 3}) {
		t.Errorf("got %v", data)
	}
}
