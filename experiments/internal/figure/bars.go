package figure

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/hvq/hvq/experiments/internal/curve"
	"github.com/hvq/hvq/experiments/internal/figure/spec"
	"github.com/hvq/hvq/experiments/internal/store"
)

// bar is a horizontal bar from zero, with its figure written after it.
type bar struct {
	style   style
	value   curve.Estimate
	text    string
	whisker bool
}

// bars draws a group of rows per data set, with a column per metric.
func bars(p spec.Plot, sets []curve.Set, run store.Run) (Picture, error) {
	titles := slices.Concat(each(sets, func(s curve.Set) []string { return each(s.Series, curve.Series.Title) })...)
	labelWidth := min(widest(bodyText, titles), contentWidth/3)
	var groups []block
	for _, set := range sets {
		var columns [][]bar
		for _, g := range gauges(p) {
			column, err := barsOf(g, set, p.Relative)
			if err != nil {
				return Picture{}, err
			}
			columns = append(columns, column)
		}
		groups = append(groups, space(gap), groupHeading(set), barGroup(set, gauges(p), columns, labelWidth))
	}
	notes := []string{"Bars start at zero, and each group has its own scale."}
	if p.Relative != "" {
		notes = append(notes, "× is the multiple of "+p.Relative+".")
	}
	return Picture{
		Title: p.Title,
		Notes: slices.Concat(notes, meanNotes(p, sets), methodNotes(p, sets, run)),
		body:  stack(groups...),
	}, nil
}

func barsOf(g curve.Gauge, set curve.Set, relative string) ([]bar, error) {
	unit := curve.Unknown()
	if relative != "" {
		series, err := set.Find(relative)
		if err != nil {
			return nil, err
		}
		unit = g.Of(set, series)
	}
	column := make([]bar, len(set.Series))
	for i, look := range styles(set.Series) {
		s := set.Series[i]
		b := bar{look, g.Of(set, s), describe(g, set, s), g.Metric == spec.QPS}
		if g.Missed(set, s) > 0 || !b.value.Known() {
			b.value = curve.Exactly(0) // a bar would claim a speed that was never measured
		} else if multiple := b.value.Over(unit); multiple.Known() && s.Label != relative {
			b.text += "  (" + multiple.Short() + "×)"
		}
		column[i] = b
	}
	return column, nil
}

func groupHeading(set curve.Set) block {
	return block{rowHeight, func(c draw.Canvas) {
		name := fit(headingText, set.Title(), contentWidth/2)
		write(c, headingText, c.Min.X, c.Center().Y, text.XLeft, name)
		write(c, mutedText, c.Min.X+headingText.Width(name)+gap, c.Center().Y, text.XLeft, shape(set))
		c.StrokeLine2(draw.LineStyle{Color: faint, Width: 1}, c.Min.X, c.Min.Y, c.Max.X, c.Min.Y)
	}}
}

func barGroup(set curve.Set, heads []curve.Gauge, columns [][]bar, labelWidth vg.Length) block {
	return block{rowHeight * vg.Length(1+len(set.Series)), func(c draw.Canvas) {
		for i, s := range set.Series {
			write(c, bodyText, c.Min.X+labelWidth, rowMiddle(c, 1+i), text.XRight, fit(bodyText, s.Title(), labelWidth))
		}
		tiles := draw.Tiles{Rows: 1, Cols: len(columns), PadX: 2 * gap, PadLeft: labelWidth + gap}
		for i, column := range columns {
			drawColumn(tiles.At(c, i, 0), heads[i].Title(), column)
		}
	}}
}

func rowMiddle(c draw.Canvas, row int) vg.Length { return c.Max.Y - (vg.Length(row)+0.5)*rowHeight }

func drawColumn(c draw.Canvas, title string, column []bar) {
	width := c.Size().X
	write(c, noteText, c.Min.X, rowMiddle(c, 0), text.XLeft, fit(noteText, title, width))
	var longest float64
	var textWidth vg.Length
	for _, b := range column {
		if longest = max(longest, b.reach()); b.reach() > 0 {
			textWidth = max(textWidth, tickText.Width(b.text))
		}
	}
	room := max(width-textWidth-gap, 0)
	toX := func(v float64) vg.Length {
		if longest == 0 {
			return c.Min.X
		}
		return c.Min.X + room*vg.Length(v/longest)
	}
	for i, b := range column {
		y, end := rowMiddle(c, 1+i), toX(b.reach())+gap/2
		b.draw(c, y, toX)
		write(c, tickText, end, y, text.XLeft, fit(tickText, b.text, c.Max.X-end))
	}
}

// reach is the value at which the bar or its whisker ends.
func (b bar) reach() float64 {
	if b.whisker {
		return b.value.Hi
	}
	return b.value.Value
}

func (b bar) draw(c draw.Canvas, y vg.Length, toX func(float64) vg.Length) {
	const half = rowHeight * 0.34
	if b.value.Value == 0 {
		return
	}
	outline := vg.Rectangle{Min: vg.Point{X: toX(0), Y: y - half}, Max: vg.Point{X: toX(b.value.Value), Y: y + half}}.Path()
	fill := b.style.colour
	if b.style.twin {
		fill = paler(fill)
	}
	c.SetColor(fill)
	c.Fill(outline)
	c.SetLineStyle(draw.LineStyle{Color: b.style.colour, Width: 1})
	c.Stroke(outline)
	if b.whisker {
		c.StrokeLine2(draw.LineStyle{Color: ink, Width: 1.2}, toX(b.value.Lo), y, toX(b.value.Hi), y)
	}
}

func paler(c color.RGBA) color.RGBA {
	lift := func(v uint8) uint8 { return white.R - (white.R-v)/3 }
	return color.RGBA{R: lift(c.R), G: lift(c.G), B: lift(c.B), A: c.A}
}
