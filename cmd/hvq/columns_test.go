package main

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

// inTowns moves to a new folder that holds towns.hvq, whose s comes from base.csv with the given header.
func inTowns(t *testing.T, header string) {
	t.Helper()
	t.Chdir(t.TempDir())
	putFile(t, "base.csv", header+"\n10,50\n50,10\n")
	putFile(t, "e.txt", "1\n2\n")
	putFile(t, "one.txt", "1\n")
	mustRunLine(t, "build --e e.txt --s base.csv -o towns.hvq")
}

const (
	searchTowns = "search towns.hvq --alpha 0 -k 1 --e one.txt --s "
	firstTown   = hitsHeader + "0,1,0,0\n"
)

// wantStreams checks a command's exit code and output, and that its errors hold a text or are empty.
func wantStreams(t *testing.T, line string, wantExit int, wantOut, inErr string) {
	t.Helper()
	exit, stdout, stderr := runLine(t, line)
	stderr = regexp.MustCompile(`(?m)^\w+: \d+% .*\n`).ReplaceAllString(stderr, "") // progress
	if exit != wantExit || stdout != wantOut || !strings.Contains(stderr, inErr) || inErr == "" && stderr != "" {
		t.Errorf("hvq %s: exit %d, %q, %q; want %d, %q, %q", line, exit, stdout, stderr, wantExit, wantOut, inErr)
	}
}

func TestColumnsInAnotherOrderThanTheIndexAreRefused(t *testing.T) {
	for header, swapped := range map[string]string{"lon,lat": "lat,lon", "lat,lon": "lon,lat", "price,age": "age,price"} {
		inTowns(t, header)
		putFile(t, "q.csv", swapped+"\n50,10\n")
		before := fileText(t, "towns.hvq")
		for _, line := range []string{searchTowns + "q.csv", searchTowns + "q.csv:" + swapped, "add towns.hvq --e one.txt --s q.csv"} {
			wantStreams(t, line, exitFailure, "", "as in q.csv:"+header+"\n")
		}
		if fileText(t, "towns.hvq") != before {
			t.Error("the index changed")
		}
		wantStreams(t, searchTowns+"q.csv:"+header, 0, firstTown, "")
		wantStreams(t, searchTowns+"q.csv:#2,#1", 0, firstTown, "")
		putFile(t, "q.csv", header+"\n10,50\n")
		wantStreams(t, searchTowns+"q.csv", 0, firstTown, "")
	}
}

func TestCoordinatesOfUnknownOrderAreReadAsTheyStandWithAWarning(t *testing.T) {
	inTowns(t, "lon,lat")
	putFile(t, "bare.csv", "10,50\n50,10\n")
	mustRunLine(t, "build --e e.txt --s bare.csv -o towns.hvq") // forgets lon,lat
	putFile(t, "q.csv", "lat,lon\n10,50\n")
	wantStreams(t, searchTowns+"q.csv", 0, firstTown, `warning: q.csv is read in the order "lat,lon"`)
	wantStreams(t, searchTowns+"q.csv:lat,lon", 0, firstTown, "")
}

func TestTheNamesOfColumnsTravelWithTheIndexFile(t *testing.T) {
	inTowns(t, "lon,lat")
	putFile(t, "copy.hvq", fileText(t, "towns.hvq"))
	putFile(t, "q.csv", "lat,lon\n50,10\n")
	wantStreams(t, "search copy.hvq --alpha 0 --e one.txt --s q.csv", exitFailure, "", "as in q.csv:lon,lat")
}

func TestNamesBesideAnOlderIndexAreReadAndMoveIntoIt(t *testing.T) {
	const side = `{"s_columns":["lon","lat"]}` + "\n"
	inTowns(t, "lon,lat")
	putFile(t, "bare.csv", "10,50\n50,10\n")
	putFile(t, "q.csv", "lat,lon\n10,50\n")
	putFile(t, "towns.hvq.columns", side)
	mustRunLine(t, "build --e e.txt --s bare.csv -o towns.hvq") // they were those of another index
	wantStreams(t, searchTowns+"q.csv:lat,lon", 0, firstTown, "")

	putFile(t, "towns.hvq.columns", side)
	wantStreams(t, searchTowns+"q.csv", exitFailure, "", "as in q.csv:lon,lat")
	mustRunLine(t, "add towns.hvq --e e.txt --s base.csv")
	putFile(t, "towns.hvq.columns", "{}")
	wantStreams(t, searchTowns+"q.csv", exitFailure, "", "as in q.csv:lon,lat")
}

func TestAForeignColumnsFileIsLeftAlone(t *testing.T) {
	inTowns(t, "lon,lat")
	putFile(t, "towns.hvq.columns", "notes")
	mustRunLine(t, "build --e e.txt --s base.csv -o towns.hvq")
	if kept, _ := os.ReadFile("towns.hvq.columns"); string(kept) != "notes" {
		t.Errorf("the file holds %q", kept)
	}
}

func TestAFirstZeroInATableOfIDsStopsDeleteAndWarnsElsewhere(t *testing.T) {
	inTowns(t, "lon,lat")
	putFile(t, "ids.csv", "0\n1\n")
	for _, cure := range []string{"ids.csv:0", `put the line "id" above it`} {
		wantStreams(t, "delete towns.hvq --ids ids.csv", exitFailure, "", cure)
	}
	for _, line := range []string{
		"build --e e.txt --s base.csv --ids ids.csv -o other.hvq", "add other.hvq --e e.txt --s base.csv --ids ids.csv",
		"search towns.hvq --alpha 0 --e e.txt --s base.csv --allow ids.csv",
	} {
		if exit, _, stderr := runLine(t, line); exit != 0 || !strings.Contains(stderr, "warning: ids.csv: the 0 on line 1") {
			t.Errorf("hvq %s: exit %d, %q", line, exit, stderr)
		}
	}
	wantStreams(t, "delete towns.hvq --ids ids.csv:0", 0, "towns.hvq: deleted 1, not found 0; now 1 objects\n", "")
	putFile(t, "ids.txt", "0\n")
	wantStreams(t, "delete towns.hvq --ids ids.txt", 0, "towns.hvq: deleted 1, not found 0; now 0 objects\n", "")
}
