package progress

import (
	"strings"
	"testing"
	"time"
)

func testBar(title string, columns int) (bar *Bar, out *strings.Builder, wait func(time.Duration)) {
	out = &strings.Builder{}
	bar = New(out, title)
	now := bar.start
	bar.columns, bar.now = columns, func() time.Time { return now }
	return bar, out, func(d time.Duration) { now = now.Add(d) }
}

func TestALogGetsOccasionalPlainLinesWithTheTimeLeft(t *testing.T) {
	bar, out, wait := testBar("build", 0)
	for done := 1; done <= 25; done++ {
		wait(time.Second)
		bar.Set(done, 25)
	}
	bar.Close()
	bar.Close()
	if want := "build: 40%, ETA 15s\nbuild: 80%, ETA 5.0s\nbuild: 100% in 25s\n"; out.String() != want {
		t.Errorf("got %q, want %q", out, want)
	}
}

func TestALongSetUpDoesNotCountInTheTimeLeft(t *testing.T) {
	out := &strings.Builder{}
	whole := NewWhole(out, 1)
	bar := whole.Next("build", 1)
	for i, done := range []int{1, 1001} {
		bar.now = func() time.Time { return bar.start.Add(time.Hour + time.Duration(i)*logEvery) }
		bar.Set(done, 1_000_001)
	}
	if want := "build: 0%\nbuild: 0%, ETA 2h46m30s\n"; out.String() != want {
		t.Errorf("got %q, want %q", out, want)
	}
}

func TestABarNeverWrapsOnATerminal(t *testing.T) {
	bar, out, wait := testBar(strings.Repeat("α", 100), 60)
	wait(time.Second)
	bar.Set(1, 2)
	line, erased := strings.CutPrefix(out.String(), eraseLine)
	if !erased || len([]rune(line)) != 59 || !strings.HasSuffix(line, "[==========          ] 50%, ETA 1.0s") {
		t.Errorf("got %q", out)
	}
}

func TestAJobWithoutStepsLeavesNoTrace(t *testing.T) {
	bar, out, wait := testBar("build", 0)
	wait(time.Hour)
	bar.Set(0, 0)
	bar.Close()
	if out.Len() > 0 {
		t.Errorf("got %q", out)
	}
}

func TestTheWholeRunTakesItsPaceFromTheWeightThatIsDone(t *testing.T) {
	out := &strings.Builder{}
	whole := NewWhole(out, 10)
	whole.Next("first", 1).Close()
	bar := whole.Next("second", 2)
	bar.paced, bar.now = whole.start.Add(20*time.Second), func() time.Time { return whole.start.Add(30 * time.Second) }
	bar.Set(1, 2)
	if want := "second: 50%, ETA 10s; whole run 20%, ETA 2m0s\n"; out.String() != want {
		t.Errorf("got %q, want %q", out, want)
	}
}
