package progress

import (
	"fmt"
	"io"
	"time"
)

// Whole follows a run of several jobs, whose bars then also tell how long the run has left. The jobs run one
// after another.
type Whole struct {
	w           io.Writer
	start       time.Time
	done, total float64
}

// NewWhole starts the clock of a run whose jobs weigh total together.
func NewWhole(w io.Writer, total float64) *Whole {
	return &Whole{w: w, start: time.Now(), total: total}
}

// Next starts the next job.
func (w *Whole) Next(title string, weight float64) *Bar {
	bar, before := New(w.w, title), w.done
	w.done += weight
	bar.whole = func(now time.Time, share float64) string {
		done := before + share*weight
		if done < settingOut*w.total || done >= w.total {
			return ""
		}
		left := float64(now.Sub(w.start)) * (w.total - done) / done
		return fmt.Sprintf("; whole run %.0f%%, ETA %s", 100*done/w.total, Duration(time.Duration(left)))
	}
	return bar
}
