package render

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lapbench/lapbench/pipeline/internal/stats/digits"
)

// Drawing is a grid graph with a spanning tree, and perhaps a flow. Its vertices
// are numbered row by row, from the top left. It has at least two rows and columns.
type Drawing struct {
	Rows, Columns int
	Edges         []Edge
	// Demands, if any, are written into the vertices, and the flows beside the edges.
	Demands []float64
	Note    string // a line of text below
}

// Edge is an edge of a drawing.
type Edge struct {
	From, To int
	Tree     bool    // draws it thick
	Cycle    bool    // shades it, and dashes it unless it is in the tree
	Flow     float64 // from From to To, drawn as an arrow unless it is 0
}

const vertexRadius = vg.Length(7)

func (d *Drawing) draw(c draw.Canvas, title string) {
	drawTitle(c, title)
	c.FillText(centred(fontSize), vg.Point{X: c.Center().X, Y: c.Min.Y + titleLine/3}, printable(d.Note))

	margin := titleLine + 2
	if d.Demands != nil {
		margin += vertexRadius + 3
	}
	size := c.Size()
	pitch := min((size.X-2*margin)/vg.Length(d.Columns-1), (size.Y-2*margin)/vg.Length(d.Rows-1))
	at := func(u int) vg.Point {
		right := vg.Length(u%d.Columns) - vg.Length(d.Columns-1)/2
		down := vg.Length(u/d.Columns) - vg.Length(d.Rows-1)/2
		return c.Center().Add(vg.Point{X: right * pitch, Y: -down * pitch})
	}
	// Each line is longer by its width, which closes the corners.
	stroke := func(style draw.LineStyle, e Edge) {
		from, to := at(e.From), at(e.To)
		extra := to.Sub(from).Scale(style.Width / 2 / pitch)
		c.StrokeLines(style, []vg.Point{from.Sub(extra), to.Add(extra)})
	}

	shade := draw.LineStyle{Color: color.RGBA{R: 0xF5, G: 0xB8, B: 0x5A, A: 0xff}, Width: min(0.7*pitch, 7)}
	for _, e := range d.Edges {
		if e.Cycle {
			stroke(shade, e)
		}
	}
	thick := min(pitch/5, 1.8)
	for _, e := range d.Edges {
		if !e.Tree && !e.Cycle {
			stroke(draw.LineStyle{Color: color.Gray{Y: 0xb8}, Width: thick / 4}, e)
		}
	}
	for _, e := range d.Edges {
		switch {
		case e.Tree:
			stroke(draw.LineStyle{Color: color.Black, Width: thick}, e)
		case e.Cycle:
			stroke(draw.LineStyle{Color: color.Black, Width: thick / 2, Dashes: []vg.Length{thick, thick / 1.5}}, e)
		}
		if e.Flow != 0 {
			drawFlow(c, at(e.From), at(e.To), e.Flow)
		}
	}
	for u, demand := range d.Demands {
		drawVertex(c, at(u), demand)
	}
}

// drawFlow puts an arrowhead on the middle of an edge, and the flow's size above or
// to the left of it.
func drawFlow(c draw.Canvas, from, to vg.Point, flow float64) {
	middle := from.Add(to).Scale(0.5)
	step := to.Sub(from)
	ahead := step.Scale(vg.Length(math.Copysign(3.5, flow) / math.Hypot(float64(step.X), float64(step.Y))))
	aside := vg.Point{X: -ahead.Y, Y: ahead.X}.Scale(0.85)
	tail := middle.Sub(ahead)
	c.FillPolygon(color.Black, []vg.Point{middle.Add(ahead), tail.Add(aside), tail.Sub(aside)})

	beside := vg.Point{Y: 9}
	if from.X == to.X {
		beside = vg.Point{X: -8.5, Y: 1}
	}
	c.FillText(centred(fontSize), middle.Add(beside), digits.Number(math.Abs(flow)))
}

func drawVertex(c draw.Canvas, at vg.Point, demand float64) {
	if demand == 0 {
		Style{}.mark(c, at, markerRadius)
		return
	}
	c.DrawGlyph(draw.GlyphStyle{Color: color.White, Radius: vertexRadius, Shape: draw.CircleGlyph{}}, at)
	c.DrawGlyph(draw.GlyphStyle{Color: color.Black, Radius: vertexRadius, Shape: draw.RingGlyph{}}, at)
	label := digits.Number(demand)
	if demand > 0 {
		label = "+" + label
	}
	c.FillText(centred(fontSize), at.Add(vg.Point{Y: 1}), label)
}
