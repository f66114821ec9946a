package chart

import (
	"fmt"
	"html"
	"image"
	"image/color"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// canvas is a vg.Canvas that writes the inside of an <svg> element. Unlike vgsvg
// it uses no style attributes, which a strict Content-Security-Policy refuses,
// and it spends about a dozen bytes on a dot. SVG's y runs down, so y is negated.
type canvas struct {
	svg   []byte
	pen   pen
	saved []pen
}

type pen struct {
	color  string
	width  vg.Length
	dashes string
	groups int // the <g> elements opened since Push
}

func (c *canvas) printf(format string, args ...any) { c.svg = fmt.Appendf(c.svg, format, args...) }

func (c *canvas) SetLineWidth(width vg.Length) { c.pen.width = width }

func (c *canvas) SetLineDash(pattern []vg.Length, _ vg.Length) {
	c.pen.dashes = ""
	if len(pattern) == 2 {
		c.pen.dashes = fmt.Sprintf(` stroke-dasharray="%g %g"`, pattern[0], pattern[1])
	}
}

func (c *canvas) SetColor(to color.Color) {
	if to == nil {
		to = color.Black
	}
	rgba, _ := color.NRGBAModel.Convert(to).(color.NRGBA)
	c.pen.color = Color(uint32(rgba.R)<<24 | uint32(rgba.G)<<16 | uint32(rgba.B)<<8 | uint32(rgba.A)).String()
}

func (c *canvas) Rotate(radians float64) { c.transform("rotate(%.4g)", -radians*180/math.Pi) }
func (c *canvas) Translate(by vg.Point)  { c.transform("translate(%.1f %.1f)", by.X, -by.Y) }
func (c *canvas) Scale(x, y float64)     { c.transform("scale(%g %g)", x, y) }

func (c *canvas) transform(format string, args ...any) {
	c.printf(`<g transform="`+format+`">`, args...)
	c.pen.groups++
}

func (c *canvas) Push() {
	c.saved = append(c.saved, c.pen)
	c.pen.groups = 0
}

func (c *canvas) Pop() {
	for range c.pen.groups {
		c.printf("</g>")
	}
	last := len(c.saved) - 1
	c.pen, c.saved = c.saved[last], c.saved[:last]
}

func (c *canvas) Stroke(path vg.Path) { c.strokeNamed(path, nil) }

// strokeNamed lists the names of the path's pieces in data-names, one on each line.
func (c *canvas) strokeNamed(path vg.Path, names []string) {
	attributes := fmt.Sprintf(`fill="none" stroke="%s" stroke-width="%g"%s`, c.pen.color, c.pen.width, c.pen.dashes)
	if all := strings.Join(names, "\n"); strings.TrimSpace(all) != "" {
		attributes += ` data-names="` + html.EscapeString(all) + `"`
	}
	if c.pen.width > 0 {
		c.path(path, attributes)
	}
}

func (c *canvas) Fill(path vg.Path) { c.path(path, `fill="`+c.pen.color+`"`) }

// path writes straight segments, which are all that a Chart has.
func (c *canvas) path(path vg.Path, attributes string) {
	if len(path) == 0 {
		return
	}
	c.printf(`<path %s d="`, attributes)
	for i, step := range path {
		switch {
		case step.Type == vg.CloseComp:
			c.svg = append(c.svg, 'z')
		case step.Type == vg.MoveComp:
			c.point('M', step.Pos)
		case i > 0 && step.Pos == path[i-1].Pos:
			c.svg = append(c.svg, "h0"...) // with round ends, a dot
		default:
			c.point('L', step.Pos)
		}
	}
	c.printf(`"/>`)
}

func (c *canvas) point(command byte, p vg.Point) {
	c.svg = strconv.AppendFloat(append(c.svg, command), math.Round(10*p.X.Points())/10, 'f', -1, 64)
	c.svg = strconv.AppendFloat(append(c.svg, ' '), math.Round(-10*p.Y.Points())/10, 'f', -1, 64)
}

func (c *canvas) FillString(face font.Face, at vg.Point, text string) {
	c.printf(`<text x="%.1f" y="%.1f" font-size="%g" fill="%s">%s</text>`,
		at.X, -at.Y, face.Font.Size, c.pen.color, html.EscapeString(text))
}

// DrawImage does nothing: a Chart has no images.
func (c *canvas) DrawImage(vg.Rectangle, image.Image) {}
