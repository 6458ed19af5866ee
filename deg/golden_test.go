package deg_test

import (
	"flag"
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/hvq/hvq/deg"
)

const (
	goldenPath    = "testdata/version1.hvq"
	goldenAnswers = "testdata/version1.ids"
	goldenFirstID = 1 << 33
	goldenObjects = 256
)

var writeGolden = flag.Bool("write-golden", false, "write the golden files of a new format version")

func goldenData() (deg.Batch, []deg.Query) {
	src := newSource(1)
	return src.batch(goldenFirstID, goldenObjects), src.queries(20)
}

func listIDs(all [][]deg.Hit) string {
	var list strings.Builder
	for _, hits := range all {
		for _, hit := range hits {
			fmt.Fprintf(&list, "%4d", hit.ID-goldenFirstID)
		}
		list.WriteByte('\n')
	}
	return list.String()
}

func TestTheGoldenFileAnswersAsRecorded(t *testing.T) {
	b, queries := goldenData()
	if *writeGolden {
		ix := build(t, b, deg.Options{M: 16, EfConstruction: 100, Seed: 7}).ix
		must(t, ix.Save(goldenPath))
		must(t, os.WriteFile(goldenAnswers, []byte(listIDs(answers(t, ix, queries))), 0o666))
	}
	forOpeners(t, func(t *testing.T, open opener) {
		m := newModel(t, open.must(t, goldenPath), b)
		info := m.ix.Info()
		if info.CodesE != "7-bit on 56 principal axes" || info.CodesS != "4-bit" || info.M != 16 || info.EfConstruction != 100 {
			t.Errorf("the file holds %+v", info)
		}
		var hits [][]deg.Hit
		var narrow []deg.Query
		for _, q := range queries {
			q.Ef = 100
			hits = append(hits, m.wantExact(q))
			q.Ef = q.K // leaves reranking no room to make up for misread codes
			narrow = append(narrow, q)
		}
		if got, want := listIDs(hits), strings.ReplaceAll(string(readFile(t, goldenAnswers)), "\r", ""); got != want {
			t.Errorf("got\n%swant\n%s", got, want)
		}
		wantRecall(t, m.recall(narrow), 0.85)
		wantContent(t, save(t, m.ix), readFile(t, goldenPath))
	})
}

func TestEveryInstructionSetGivesTheRecordedAnswers(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("only amd64 has several instruction sets")
	}
	for _, off := range []string{"cpu.avx512f=off", "cpu.avx512f=off,cpu.avx2=off"} {
		child := rerun(t, "TestTheGoldenFileAnswersAsRecorded", "GODEBUG="+off)
		if out, err := child.CombinedOutput(); err != nil || !strings.Contains(string(out), "--- PASS") {
			t.Errorf("with %s: %v\n%s", off, err, out)
		}
	}
}
