package figure

import (
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// outlined draws text as shapes. The PDF canvas writes text in a Western European code page only,
// which has no α.
type outlined struct{ vg.CanvasSizer }

// FillString implements vg.Canvas.
func (c outlined) FillString(face font.Face, at vg.Point, s string) {
	var buffer sfnt.Buffer
	runes := []rune(s)
	em := fixed.I(int(face.Face.UnitsPerEm()))
	scale := face.Font.Size / vg.Length(em)
	for i, r := range runes {
		index, _ := face.Face.GlyphIndex(&buffer, r) // 0, the font's box, stands in for a missing glyph
		segments, err := face.Face.LoadGlyph(&buffer, index, em, nil)
		if err != nil || len(segments) == 0 {
			continue
		}
		origin := at.Add(vg.Point{X: face.Width(string(runes[:i+1])) - face.Width(string(r))})
		c.Fill(glyphPath(segments, func(p fixed.Point26_6) vg.Point {
			return origin.Add(vg.Point{X: vg.Length(p.X), Y: -vg.Length(p.Y)}.Scale(scale))
		}))
	}
}

func glyphPath(segments sfnt.Segments, place func(fixed.Point26_6) vg.Point) vg.Path {
	var path vg.Path
	for _, s := range segments {
		a, b, c := place(s.Args[0]), place(s.Args[1]), place(s.Args[2])
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(a)
		case sfnt.SegmentOpLineTo:
			path.Line(a)
		case sfnt.SegmentOpQuadTo:
			// PDF has cubic curves only.
			from := path[len(path)-1].Pos
			path.CubeTo(from.Add(a.Sub(from).Scale(2.0/3)), b.Add(a.Sub(b).Scale(2.0/3)), b)
		case sfnt.SegmentOpCubeTo:
			path.CubeTo(a, b, c)
		}
	}
	return path
}
