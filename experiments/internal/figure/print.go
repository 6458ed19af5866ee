package figure

import (
	"bytes"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgpdf"
)

// printScale sets the smallest text of a picture at 7.3 pt, so that it keeps 7 pt in a column that is 4 % narrower.
const printScale = 0.635

// printSheets are 240 and 505 pt wide once scaled: one column and both, in the usual two-column layouts.
var printSheets = map[int]sheet{
	1: {240 / printScale, 2, [3]vg.Length{260, 175}},
	2: {505 / printScale, 3, [...]vg.Length{330, 240, 200}},
}

// Print renders the picture as a PDF that fills 1 or 2 columns of a paper. The title and the notes are left to its caption.
func (p Picture) Print(columns int) ([]byte, error) {
	on := printSheets[columns]
	content := p.bare(on)
	c := vgpdf.New(on.width*printScale, content.height*printScale)
	c.Scale(printScale, printScale)
	content.draw(draw.NewCanvas(outlined{c}, on.width, content.height))
	var out bytes.Buffer
	_, err := c.WriteTo(&out)
	return out.Bytes(), err
}
