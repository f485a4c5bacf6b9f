package render

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Style is the look of one method. Two methods in a figure must differ in
// more than colour, to stay apart in grey.
type Style struct {
	Color  uint32 // 0xRRGGBB
	Marker Marker
	// Open draws a hollow marker and a dashed line.
	Open bool
	// Dotted draws a dotted line, whatever the marker.
	Dotted bool
}

// Marker is the shape that marks a point.
type Marker int

// The markers.
const (
	Circle Marker = iota
	Square
	Up
	Down
	Diamond
	Left
	Right
	Star
	Cross
	Plus
	ring // only around unfinished points
)

// outlines gives each marker as corners on a circle: how many, the first
// one's angle in degrees, the circle's size, and the share of it that every
// second corner reaches.
var outlines = [...]struct {
	corners           int
	turn, size, inner float64
}{
	Circle: {24, 0, 0.9, 1}, Square: {4, 45, 1.15, 1}, Diamond: {4, 0, 1.2, 1},
	Up: {3, 90, 1.25, 1}, Down: {3, 270, 1.25, 1}, Left: {3, 180, 1.25, 1}, Right: {3, 0, 1.25, 1},
	Star: {10, 90, 1.5, 0.45}, Cross: {8, 45, 1.5, 0.25}, Plus: {8, 0, 1.5, 0.25},
	ring: {24, 0, 2, 1},
}

const markerRadius = vg.Length(2.3)

var unfinishedStyle = Style{Marker: ring}

func (s Style) color() color.Color {
	return color.RGBA{R: uint8(s.Color >> 16), G: uint8(s.Color >> 8), B: uint8(s.Color), A: 0xff}
}

func (s Style) line() draw.LineStyle {
	line := draw.LineStyle{Color: s.color(), Width: 0.8}
	switch {
	case s.Dotted:
		line.Dashes = []vg.Length{0.8, 1.4}
	case s.Open:
		line.Dashes = []vg.Length{3, 1.8}
	}
	return line
}

func (s Style) mark(c draw.Canvas, at vg.Point, radius vg.Length) {
	o := outlines[s.Marker]
	var path vg.Path
	for i := range o.corners {
		r := float64(radius) * o.size
		if i%2 == 1 {
			r *= o.inner
		}
		sin, cos := math.Sincos((o.turn/360 + float64(i)/float64(o.corners)) * 2 * math.Pi)
		corner := at.Add(vg.Point{X: vg.Length(r * cos), Y: vg.Length(r * sin)})
		if i == 0 {
			path.Move(corner)
		} else {
			path.Line(corner)
		}
	}
	path.Close()
	if s.Marker != ring {
		c.SetColor(s.color())
		if s.Open {
			c.SetColor(color.White)
		}
		c.Fill(path)
	}
	c.SetLineStyle(draw.LineStyle{Color: s.color(), Width: radius / 4})
	c.Stroke(path)
}

func textStyle() text.Style {
	return text.Style{Color: color.Black, Font: font.From(plot.DefaultFont, fontSize), Handler: plot.DefaultTextHandler}
}

// centred returns the style of text whose middle is at the given point.
func centred(size vg.Length) text.Style {
	style := textStyle()
	style.Font.Size = size
	style.XAlign, style.YAlign = draw.XCenter, draw.YCenter
	return style
}

const (
	titleSize = fontSize + 0.5
	titleLine = vg.Length(fontSize + 4) // the height that drawTitle takes
)

func drawTitle(c draw.Canvas, title string) {
	c.FillText(centred(titleSize), vg.Point{X: c.Center().X, Y: c.Max.Y - titleLine/3}, printable(title))
}
