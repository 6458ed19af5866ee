// Package progress reports how far a long job is: as a bar with the time left on a terminal, and as
// occasional plain lines anywhere else.
package progress

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

const (
	redrawEvery = 200 * time.Millisecond
	logEvery    = 10 * time.Second
	barWidth    = 20
	leastTitle  = 20 // columns, for which the bar itself gives way
	eraseLine   = "\r\x1b[K"
	// Before this share of the work is done, the time has mostly gone into getting ready, and says little of the pace.
	settingOut = 0.01
)

// Bar follows one job. It starts no goroutine, so it never disturbs a measurement, and its methods
// may be called concurrently.
type Bar struct {
	w       io.Writer
	title   string
	columns int // of the terminal; 0 when w is none
	now     func() time.Time
	// whole, if set, tells how far the run is when that share of this job is done.
	whole func(now time.Time, share float64) string

	mu           sync.Mutex
	start, shown time.Time
	done, total  int
	closed       bool
	// The pace is taken from this moment on, at which so many steps were done.
	paced     time.Time
	pacedDone int
}

// New starts the clock of a job. A nil w discards the reports.
func New(w io.Writer, title string) *Bar {
	if w == nil {
		w = io.Discard
	}
	start := time.Now()
	return &Bar{w: w, title: title, columns: columns(w), now: time.Now, start: start, shown: start, paced: start}
}

func columns(w io.Writer) int {
	f, ok := w.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" {
		return 0
	}
	width, _, err := term.GetSize(int(f.Fd()))
	if err != nil {
		return 0
	}
	return width
}

// Set records that done of total steps are finished.
func (b *Bar) Set(done, total int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.done, b.total = min(done, total), total
	now := b.now()
	if b.closed || b.done <= 0 || b.done == total {
		return
	}
	if b.pacedDone == 0 && float64(b.done) < settingOut*float64(total) {
		b.paced, b.pacedDone = now, b.done
	}
	switch quiet := now.Sub(b.shown); {
	case b.columns > 0 && quiet >= redrawEvery:
		b.shown = now
		_, _ = io.WriteString(b.w, eraseLine+b.line(now))
	case quiet >= logEvery:
		b.shown = now
		_, _ = fmt.Fprintf(b.w, "%s: %s\n", b.title, b.status(now))
	}
}

// Close leaves one line that says how long the job took. Later calls do nothing.
func (b *Bar) Close() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.closed {
		return
	}
	b.closed = true
	if b.columns > 0 {
		_, _ = io.WriteString(b.w, eraseLine)
	}
	// A job that never reported, perhaps because it was refused, leaves no trace.
	if b.total > 0 {
		_, _ = fmt.Fprintf(b.w, "%s: %d%% in %s%s\n", b.title, 100*b.done/b.total, Duration(b.now().Sub(b.start)), b.ofWhole(b.now()))
	}
}

func (b *Bar) status(now time.Time) string {
	status := fmt.Sprintf("%d%%", 100*b.done/b.total)
	if steps := b.done - b.pacedDone; steps > 0 {
		left := float64(now.Sub(b.paced)) * float64(b.total-b.done) / float64(steps)
		status += ", ETA " + Duration(time.Duration(left))
	}
	return status + b.ofWhole(now)
}

func (b *Bar) ofWhole(now time.Time) string {
	if b.whole == nil {
		return ""
	}
	return b.whole(now, float64(b.done)/float64(b.total))
}

// line fits the terminal, because a line that wraps cannot be erased.
func (b *Bar) line(now time.Time) string {
	filled := barWidth * b.done / b.total
	tail := fmt.Sprintf(" [%-*s] %s", barWidth, strings.Repeat("=", filled), b.status(now))
	if len(tail)+leastTitle >= b.columns {
		tail = ": " + b.status(now)
	}
	return fmt.Sprintf("%.*s%.*s", max(0, b.columns-1-len(tail)), b.title, b.columns-1, tail)
}

// Duration formats d as precisely as someone who waits for it cares.
func Duration(d time.Duration) string {
	if d < 10*time.Second {
		return fmt.Sprintf("%.1fs", d.Seconds())
	}
	return d.Round(time.Second).String()
}
