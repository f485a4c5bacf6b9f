package render

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// This file draws the strip of a panel with FailuresApart.

// failure is an unfinished point. Each series with any has a row of the strip.
type failure struct {
	x     float64
	row   int
	style Style
}

func (p Panel) failures() (all []failure) {
	if !p.FailuresApart {
		return nil
	}
	row := 0
	for _, s := range p.Series {
		before := len(all)
		for _, pt := range s.Points {
			if pt.Unfinished && p.X.shows(pt.X) {
				all = append(all, failure{pt.X, row, s.Style})
			}
		}
		if len(all) > before {
			row++
		}
	}
	return all
}

func (p Panel) failureRows() int {
	all := p.failures()
	if len(all) == 0 {
		return p.leastFailureRows
	}
	return max(all[len(all)-1].row+1, p.leastFailureRows)
}

const failureRow = 3 * markerRadius

// stripHeight has room for the rows under a heading.
func stripHeight(rows int) vg.Length { return fontSize + vg.Length(rows)*failureRow }

func (a area) failureStrip() {
	rows := a.panel.failureRows()
	if rows == 0 {
		return
	}
	a.SetColor(color.Gray{Y: 0xe8})
	a.Fill(vg.Rectangle{Min: vg.Point{X: a.Min.X, Y: a.Max.Y - stripHeight(rows)}, Max: a.Max}.Path())
	style := textStyle()
	style.Font.Size = fontSize - 0.5
	style.YAlign = draw.YTop
	a.FillText(style, vg.Point{X: a.Min.X + 3, Y: a.Max.Y + 1}, "failed")
	for _, f := range a.panel.failures() {
		at := vg.Point{X: a.at(f.x, 1).X, Y: a.Max.Y - stripHeight(f.row) - failureRow/2}
		f.style.mark(a.Canvas, at, markerRadius)
	}
}
