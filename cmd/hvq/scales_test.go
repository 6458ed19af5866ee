package main

import (
	"fmt"
	"strings"
	"testing"
)

// putShops writes 100 shops on a grid in one city, with the times of an hour, and then further rows.
func putShops(t *testing.T, name, more string) {
	t.Helper()
	var table strings.Builder
	table.WriteString("price,lon,lat,time\n")
	for i := range 100 {
		fmt.Fprintf(&table, "%d,%g,%g,%d\n", 3*i, 103.7+float64(i%10)/50, 1.25+float64(i/10)/50, 1_760_000_000+36*i)
	}
	putFile(t, name, table.String()+more)
}

func TestBuildAndAddWarnOfScalesThatDefeatAlpha(t *testing.T) {
	t.Chdir(t.TempDir())
	putShops(t, "good.csv", "")
	putShops(t, "bad.csv", "5,0,0,1760000000\n")
	putFile(t, "two.csv", "price,lon,lat\n0,103.7,1.25\n300,103.7,1.2501\n")
	const good, bad = " --e good.csv:price --s good.csv:lon,lat", " --e bad.csv:price --s bad.csv:lon,lat"
	for _, c := range []struct {
		line string
		want []string // in the one warning
	}{
		{"build -o i.hvq" + good, nil},
		{"add i.hvq" + good, nil},
		{"add i.hvq" + bad, []string{"bad.csv:lon,lat: s row 100", "correct or drop it"}},
		{"build -o i.hvq" + bad, []string{"s row 100", "s_max is 104", "--s-max 0.255"}},
		{"build -o i.hvq --s-max 0.255" + bad, nil},
		{"build -o i.hvq --e bad.csv:lon,lat --s bad.csv:price", []string{"bad.csv:lon,lat: e row 100", "--e-max 0.255"}},
		{"build -o i.hvq --e-max 1e6" + good, []string{"times less", "--e-max 297"}},
		{"build -o i.hvq --e-max 1" + good, []string{"times more", "--e-max 297"}},
		{"build -o i.hvq --e two.csv:price --s two.csv:lon,lat", nil},
		{"add i.hvq" + good, []string{"s_max is 0.0001", "--s-max 0.255"}},
		{"build -o i.hvq --e good.csv:price --s good.csv:lon,time", []string{"s column 1", "steps of 128", "subtract 176000"}},
	} {
		exit, _, stderr := runLine(t, c.line)
		if exit != 0 || strings.Count(stderr, "warning: ") != min(1, len(c.want)) {
			t.Errorf("hvq %s: exit %d, %q", c.line, exit, stderr)
		}
		for _, want := range c.want {
			if !strings.Contains(stderr, want) {
				t.Errorf("hvq %s: no %q in %q", c.line, want, stderr)
			}
		}
	}
}

func TestInfoGivesTheNeighbourDistances(t *testing.T) {
	t.Chdir(t.TempDir())
	putShops(t, "shops.csv", "")
	mustRunLine(t, "build -o i.hvq --e shops.csv:price --s shops.csv:lon,lat")
	if got := mustRunLine(t, "info i.hvq --format jsonl"); !strings.HasSuffix(got, `,"neighbour_distance_e":3,"neighbour_distance_s":0.02}`+"\n") {
		t.Errorf("got %s", got)
	}
}
