package main

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
)

// putStated writes the rows (1, 0), (9, 9) and (0, 2) to a file that states a distance.
func putStated(t *testing.T, name, distance string) {
	t.Helper()
	header := fmt.Sprintf(`{"__metadata__":{"distance":%q},"v":{"dtype":"U8","shape":[3,2],"data_offsets":[0,6]}}`, distance)
	putFile(t, name, string(binary.LittleEndian.AppendUint64(nil, uint64(len(header))))+header+"\x01\x00\x09\x09\x00\x02")
}

func TestAStatedDistanceGivesTheMetricUnlessTheUserHasChosen(t *testing.T) {
	t.Chdir(t.TempDir())
	putFile(t, "q.csv", "1.0,0.9\n")
	for _, c := range []struct{ distance, flags, said, nearest string }{
		{"angular", "", "v gets the metric cosine", "1"},
		{"angular", " --metric v=euclidean", `warning: a.safetensors states the distance "angular"`, "0"},
		{"ip", "", "v gets the metric dot", "1"},
		{"jaccard", "", `warning: a.safetensors states the distance "jaccard"`, "0"},
	} {
		putStated(t, "a.safetensors", c.distance)
		wantStreams(t, "build --vector v=a.safetensors --max v=20 -o i.hvq"+c.flags, 0, "i.hvq: 3 objects of dimensions 2 (max v=20)\n", c.said)
		if hits := mustRunLine(t, "search i.hvq --vector v=q.csv -k 1"); !strings.Contains(hits, "\n0,1,"+c.nearest+",") {
			t.Errorf("%s%s: want the id %s in %s", c.distance, c.flags, c.nearest, hits)
		}
	}
}

func TestKeysThatWouldNotBeFoundAsTypedGetAWarningWhenStored(t *testing.T) {
	t.Chdir(t.TempDir())
	for warning, key := range map[string]string{`"K\xf6ln" in row 1 (counting from 0) is not UTF-8`: "K\xf6ln", "ends with a space": "Ulm "} {
		putFile(t, "a.csv", "town,x\nBonn,2.5\n"+key+",1.5\n")
		const inputs = " --vector v=a.csv:x --keys a.csv:town"
		wantStreams(t, "build -o i.hvq"+inputs, 0, "i.hvq: 2 objects of dimensions 1 (max v=1)\n", warning)
		wantStreams(t, "add i.hvq"+inputs, 0, "i.hvq: added 0, replaced 2; now 2 objects\n", warning)
	}
}
