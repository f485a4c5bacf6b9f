package render

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lapbench/lapbench/pipeline/internal/stats/digits"
)

// heatDecades is the range that a logarithmic heat map shades.
const heatDecades = 5

// draw draws the heat map under its title, and to its right its scale.
func (h *Heat) draw(c draw.Canvas, title string) {
	const scaleWidth = vg.Length(32)
	size := c.Size()
	side := min(size.X-scaleWidth, size.Y-titleLine)
	spare := (size.X - scaleWidth - side) / 2
	c = draw.Crop(c, spare, -spare-scaleWidth, size.Y-titleLine-side, 0)
	drawTitle(c, title)
	h.shade(draw.Crop(c, 0, 0, 0, -titleLine))
}

// shade fills c. The shades rise steadily in lightness, so they keep their order
// in grey.
func (h *Heat) shade(c draw.Canvas) {
	const shades = 64
	colors := moreland.BlackBody()
	colors.SetMax(1)
	palette := colors.Palette(shades).Colors()
	// Boxes overlap a little, or viewers show seams between them.
	box := func(shade color.Color, x, y, width, height vg.Length) {
		c.SetColor(shade)
		c.Fill(vg.Rectangle{Min: vg.Point{X: x, Y: y}, Max: vg.Point{X: x + width + 0.3, Y: y + height + 0.3}}.Path())
	}

	top := max(h.Top, math.SmallestNonzeroFloat64)
	for _, v := range h.Values {
		top = max(top, math.Abs(v))
	}
	size := c.Size()
	width, height := size.X/vg.Length(h.Side), size.Y/vg.Length(h.Side)
	for i, v := range h.Values {
		share := (v/top + 1) / 2
		if h.Log {
			share = max(1+math.Log10(math.Abs(v)/top)/heatDecades, 0)
		}
		row, column := vg.Length(i/h.Side), vg.Length(i%h.Side)
		box(palette[int(share*(shades-1))], c.Min.X+column*width, c.Max.Y-(row+1)*height, width, height)
	}

	// The scale, with the values at its two ends.
	left := c.Max.X + 3
	for i, shade := range palette {
		box(shade, left, c.Min.Y+size.Y*vg.Length(i)/shades, 4, size.Y/shades)
	}
	c.SetLineStyle(draw.LineStyle{Color: color.Black, Width: 0.3})
	c.Stroke(vg.Rectangle{Min: vg.Point{X: left, Y: c.Min.Y}, Max: vg.Point{X: left + 4.3, Y: c.Max.Y}}.Path())
	bottom := -top
	if h.Log {
		bottom = top / math.Pow10(heatDecades)
	}
	style := textStyle()
	style.Font.Size = fontSize - 0.5
	c.FillText(style, vg.Point{X: left + 6, Y: c.Min.Y}, digits.Number(bottom))
	style.YAlign = draw.YTop
	c.FillText(style, vg.Point{X: left + 6, Y: c.Max.Y + 2}, digits.Number(top))
}
