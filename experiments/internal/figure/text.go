package figure

import (
	"image/color"
	"strings"
	"unicode"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Sizes are in pixels of a picture shown at pageWidth.
var (
	titleText   = sans(17, ink, xfont.WeightBold)
	headingText = sans(13, ink, xfont.WeightBold)
	bodyText    = sans(13, ink, xfont.WeightNormal)
	mutedText   = sans(13, grey, xfont.WeightNormal)
	tickText    = sans(11.5, ink, xfont.WeightNormal)
	noteText    = sans(11.5, grey, xfont.WeightNormal)
)

func sans(size vg.Length, colour color.Color, weight xfont.Weight) text.Style {
	return text.Style{
		Color:   colour,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size, Weight: weight},
		Handler: plot.DefaultTextHandler,
	}
}

// maxRunes bounds the text that is measured; no line has room for more.
const maxRunes = 250

// OneLine replaces line breaks and whatever else cannot be printed by spaces.
func OneLine(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return ' '
	}, s)
}

// fit returns s as one line no wider than width, with its middle left out if need be: labels tend
// to differ at their ends.
func fit(style text.Style, s string, width vg.Length) string {
	s = OneLine(s)
	runes := []rune(s)
	for keep := min(len(runes), maxRunes) / 2; keep > 0 && style.Width(s) > width; keep-- {
		s = string(runes[:keep]) + "…" + string(runes[len(runes)-keep+1:])
	}
	return s
}

func wrap(style text.Style, s string, width vg.Length) []string {
	var lines []string
	for word := range strings.FieldsSeq(OneLine(s)) {
		if last := len(lines) - 1; last >= 0 && style.Width(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, fit(style, word, width))
		}
	}
	return lines
}

// write puts one line of text with its middle at the height y. It starts at x, or ends there.
func write(c draw.Canvas, style text.Style, x, y vg.Length, align text.XAlignment, s string) {
	style.XAlign, style.YAlign = align, text.YCenter
	const lift = 0.11 // YCenter counts the room for accents, and so sets letters too low
	c.FillText(style, vg.Point{X: x, Y: y + lift*style.Font.Size}, s)
}

func widest(style text.Style, texts []string) vg.Length {
	var width vg.Length
	for _, s := range texts {
		width = max(width, style.Width(OneLine(s)))
	}
	return width
}
