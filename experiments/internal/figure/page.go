package figure

import (
	"strings"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/hvq/hvq/experiments/internal/curve"
)

const (
	pageWidth    vg.Length = 900 // about the width of a README
	margin       vg.Length = 14
	contentWidth           = pageWidth - 2*margin
	gap          vg.Length = 8
	rowHeight    vg.Length = 22
)

// block is a strip of the page, as wide as its content.
type block struct {
	height vg.Length
	draw   func(draw.Canvas)
}

func space(height vg.Length) block { return block{height, func(draw.Canvas) {}} }

func stack(blocks ...block) block {
	var height vg.Length
	for _, b := range blocks {
		height += b.height
	}
	return block{height, func(c draw.Canvas) {
		for _, b := range blocks {
			c.Min.Y = c.Max.Y - b.height
			b.draw(c)
			c.Max.Y = c.Min.Y
		}
	}}
}

func paragraph(style text.Style, s string) block {
	return stack(each(wrap(style, s, contentWidth), func(line string) block {
		return block{style.Font.Size * 1.35, func(c draw.Canvas) {
			write(c, style, c.Min.X, c.Center().Y, text.XLeft, line)
		}}
	})...)
}

// page gives the legend a strip of its own, so that it cannot cover the data.
func (p Picture) page() block {
	content := stack(
		space(margin), paragraph(titleText, p.Title), paragraph(mutedText, p.Subtitle), space(gap/2),
		legend(p.legend), space(gap/2), p.body,
		space(gap), paragraph(noteText, strings.Join(p.Notes, " ")), space(margin),
	)
	return block{content.height, func(c draw.Canvas) {
		c.SetColor(white)
		c.Fill(c.Path())
		content.draw(draw.Crop(c, margin, -margin, 0, 0))
	}}
}

type legendEntry struct {
	title string
	style style
}

func legendOf(series []curve.Series) []legendEntry {
	entries := make([]legendEntry, len(series))
	for i, look := range styles(series) {
		entries[i] = legendEntry{series[i].Title(), look}
	}
	return entries
}

func legend(entries []legendEntry) block {
	const swatch, between vg.Length = 34, 22
	var x, y, height vg.Length
	places := make([]vg.Point, len(entries))
	titles := each(entries, func(e legendEntry) string { return fit(bodyText, e.title, contentWidth-swatch-gap) })
	for i, title := range titles {
		width := swatch + gap + bodyText.Width(title)
		if x > 0 && x+width > contentWidth {
			x, y = 0, y+rowHeight
		}
		places[i] = vg.Point{X: x, Y: y + rowHeight/2}
		x, height = x+width+between, y+rowHeight
	}
	return block{height, func(c draw.Canvas) {
		for i, e := range entries {
			x, y := c.Min.X+places[i].X, c.Max.Y-places[i].Y
			c.StrokeLine2(e.style.line(), x, y, x+swatch, y)
			e.style.mark(c, vg.Point{X: x + swatch/2, Y: y})
			write(c, bodyText, x+swatch+gap, y, text.XLeft, titles[i])
		}
	}}
}
