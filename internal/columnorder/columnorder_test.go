package columnorder

import (
	"strings"
	"testing"
)

func TestAnotherOrderIsRefusedWithTheRightOne(t *testing.T) {
	for _, c := range []struct{ reference, names, cure string }{
		{"lon,lat", "lat,lon", "lon,lat"},
		{"lat,lon", "LON,Lat", "Lat,LON"},
		{"place.lng,place.lat", "queryLatitude,query_longitude", "query_longitude,queryLatitude"},
		{"price,age,size", "size,price,age", "price,age,size"},
		{"price,age,size", "size,years,price", "price,years,size"},
		{"from_lat,to_lat", "to_lat,from_lat", "from_lat,to_lat"},
		{"v1,v2,v10", "v1,v10,v2", "v1,v2,v10"},
		{"lon,lat", "lon,lat", ""},
		{"lon,lat", "Longitude,Latitude", ""},
		{"lon,lat", "a,b", ""},
		{"v0,v1,v2", "v1,v2,v3", ""},
		{"a,a,b", "a,a,b", ""},
		{"", "lat,lon", ""},
	} {
		err := Check("q.csv", strings.Split(c.names, ","), "base.csv", strings.Split(c.reference, ","))
		if (err == nil) != (c.cure == "") || err != nil && !strings.HasSuffix(err.Error(), "q.csv:"+c.cure) {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func TestCoordinatesWithoutAUsualOrderAreDoubtful(t *testing.T) {
	for names, want := range map[string]bool{
		"lon,lat": true, "Latitude,Longitude": true, "y,x": true, "x,z,y": true, "x,y,z": false, "x0,x1": false, "price,age": false, "lat": false,
	} {
		if got := Doubtful(strings.Split(names, ",")); got != want {
			t.Errorf("%s: got %v", names, got)
		}
	}
}
