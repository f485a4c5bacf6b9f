package render

import (
	"bytes"
	"sync"

	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"

	"github.com/lapbench/lapbench/pipeline/internal/stats/digits"
)

// lettering is a canvas that sets raised characters as small ordinary ones,
// which every font has. With legacy it passes text on in Windows-1252, as the
// PDF canvas expects, and in a font that has no other characters.
type lettering struct {
	vg.Canvas
	legacy bool
}

// FillString implements vg.Canvas.
func (l lettering) FillString(face font.Face, at vg.Point, s string) {
	for runes := []rune(s); len(runes) > 0; {
		raised := digits.Superscripts[runes[0]] != 0
		var run []rune
		for ; len(runes) > 0 && raised == (digits.Superscripts[runes[0]] != 0); runes = runes[1:] {
			r := runes[0]
			if raised {
				r = digits.Superscripts[r]
			}
			if r == '−' || raised && r == '-' {
				r = '–'
			}
			run = append(run, r)
		}
		f, p := face, at
		if raised {
			f.Font.Size *= 0.72
			p.Y += face.Font.Size * 0.38
		}
		at.X += f.Width(string(run))
		if l.legacy {
			l.fillLegacy(f, p, run)
		} else {
			l.Canvas.FillString(f, p, string(run))
		}
	}
}

// legacyFont is the figures' font cut down to Windows-1252. The PDF canvas
// embeds a font whole, and the uncut one would be most of a report's size.
var legacyFont = sync.OnceValue(func() *sfnt.Font {
	var whole bytes.Buffer
	if _, err := font.DefaultCache.Lookup(plot.DefaultFont, fontSize).Face.WriteSourceTo(nil, &whole); err != nil {
		panic(err)
	}
	var characters []rune
	for b := ' '; b <= 0xff; b++ {
		characters = append(characters, charmap.Windows1252.DecodeByte(byte(b)))
	}
	cut, err := sfnt.Parse(fpdf.UTF8CutFont(whole.Bytes(), string(characters)))
	if err != nil {
		panic(err)
	}
	return cut
})

// fillLegacy sets what Windows-1252 has as text, and draws the other characters.
func (l lettering) fillLegacy(face font.Face, at vg.Point, run []rune) {
	cut := face
	cut.Face = legacyFont()
	for len(run) > 0 {
		var encoded []byte
		for _, r := range run {
			b, ok := charmap.Windows1252.EncodeRune(r)
			if !ok {
				break
			}
			encoded = append(encoded, b)
		}
		if len(encoded) > 0 {
			l.Canvas.FillString(cut, at, string(encoded))
		} else {
			l.Fill(outline(face, at, run[0]))
		}
		done := max(len(encoded), 1)
		at.X += face.Width(string(run[:done]))
		run = run[done:]
	}
}

// outline returns the shape of a character, or of the font's box for one that it lacks.
func outline(face font.Face, at vg.Point, r rune) (path vg.Path) {
	const em = 1000
	glyph, _ := face.Face.GlyphIndex(nil, r) // the box, after an error
	segments, _ := face.Face.LoadGlyph(nil, glyph, fixed.I(em), nil)
	unit := face.Font.Size / vg.Length(fixed.I(em))
	point := func(p fixed.Point26_6) vg.Point {
		return at.Add(vg.Point{X: unit * vg.Length(p.X), Y: -unit * vg.Length(p.Y)})
	}
	for _, s := range segments {
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(point(s.Args[0]))
		case sfnt.SegmentOpLineTo:
			path.Line(point(s.Args[0]))
		case sfnt.SegmentOpQuadTo:
			path.QuadTo(point(s.Args[0]), point(s.Args[1]))
		case sfnt.SegmentOpCubeTo:
			path.CubeTo(point(s.Args[0]), point(s.Args[1]), point(s.Args[2]))
		}
	}
	return path
}
