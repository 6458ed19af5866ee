package figure

import (
	"bytes"
	"cmp"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"maps"
	"slices"

	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// dpi gives one and a half pixels per unit of the page, which stays sharp when a browser scales it.
const dpi = 108

// Encode renders the picture as "png", "svg" or "pdf".
func (p Picture) Encode(format string) ([]byte, error) {
	page := p.page()
	var out bytes.Buffer
	var err error
	switch format {
	case "png":
		err = writePNG(&out, page)
	case "svg":
		c := vgsvg.New(pageWidth, page.height)
		page.draw(draw.New(c))
		_, err = c.WriteTo(&out)
	case "pdf":
		c := vgpdf.New(pageWidth, page.height)
		page.draw(draw.New(outlined{c}))
		_, err = c.WriteTo(&out)
	default:
		err = fmt.Errorf("the picture format %q is unknown: use png, svg or pdf", format)
	}
	return out.Bytes(), err
}

func writePNG(w io.Writer, page block) error {
	c := vgimg.NewWith(vgimg.UseWH(pageWidth, page.height), vgimg.UseDPI(dpi))
	page.draw(draw.New(c))
	if full, ok := c.Image().(*image.RGBA); ok {
		return png.Encode(w, paletted(full))
	}
	return png.Encode(w, c.Image())
}

// paletted keeps the most frequent colours, which makes a file a third of the size. The rest are
// rare blends along edges, and get their nearest.
func paletted(full *image.RGBA) *image.Paletted {
	const colours = 256
	at := func(i int) uint32 {
		return uint32(full.Pix[4*i])<<16 | uint32(full.Pix[4*i+1])<<8 | uint32(full.Pix[4*i+2])
	}
	const blank = 0xFFFFFF
	pixels := len(full.Pix) / 4
	counts := map[uint32]int{blank: pixels}
	for i := range pixels {
		if c := at(i); c != blank {
			counts[c]++
		}
	}
	frequent := slices.SortedFunc(maps.Keys(counts), func(a, b uint32) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(b, a))
	})
	var palette color.Palette
	index := make(map[uint32]uint8, len(counts))
	for _, c := range frequent {
		if len(palette) < colours && (len(palette) == 0 || !near(palette.Convert(rgb(c)), rgb(c))) {
			palette = append(palette, rgb(c))
		}
		index[c] = uint8(palette.Index(rgb(c)))
	}
	small := image.NewPaletted(full.Rect, palette)
	for i := range pixels {
		if c := at(i); c != blank { // blank has index 0
			small.Pix[i] = index[c]
		}
	}
	return small
}

// near reports whether an eye could not tell the colours apart along an edge.
func near(a, b color.Color) bool {
	const tolerance = 10 << 8
	ar, ag, ab, _ := a.RGBA()
	br, bg, bb, _ := b.RGBA()
	apart := func(x, y uint32) uint32 { return max(x, y) - min(x, y) }
	return max(apart(ar, br), apart(ag, bg), apart(ab, bb)) <= tolerance
}
