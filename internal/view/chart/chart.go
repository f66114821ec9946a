// Package chart draws small inline SVG plots with gonum/plot. Data are placed
// by a Scale first, so that the plot itself sees only the unit square and no
// zero, infinity or overflow can upset it.
package chart

import (
	"fmt"
	"html"
	"html/template"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Color is 0xRRGGBBAA.
type Color uint32

// RGBA makes it a color.Color.
func (c Color) RGBA() (r, g, b, a uint32) {
	return color.NRGBA{R: uint8(c >> 24), G: uint8(c >> 16), B: uint8(c >> 8), A: uint8(c)}.RGBA()
}

// String writes the colour as CSS does.
func (c Color) String() string { return fmt.Sprintf("#%08x", uint32(c)) }

const (
	textColor Color = 0x566273ff
	gridColor Color = 0xe7ebf0ff
	axisColor Color = 0xb6bfcbff
)

// Point is a place in the plot, from (0, 0) at the bottom left to (1, 1).
type Point struct {
	X, Y float64
	// Name is one line that says what a dot is, or the line that begins here. A page may show it on hovering.
	Name string
}

// Tick is a label at a place on an axis.
type Tick struct {
	At    float64
	Label string
}

// Axis is one side of a plot. With no ticks it is hidden.
type Axis struct {
	Label string
	Ticks []Tick
	Grid  bool
}

// Chart is a plot under construction. What is added later lies on top.
type Chart struct {
	plot *plot.Plot
	out  *canvas
}

// New starts a chart with the given axes.
func New(x, y Axis) *Chart {
	p := plot.New()
	p.BackgroundColor = nil
	x.configure(&p.X)
	y.configure(&p.Y)
	p.Y.Width, p.Y.Tick.Length, p.Y.Tick.Width = 0, 0, 0
	grid := plotter.NewGrid()
	grid.Vertical, grid.Horizontal = x.gridStyle(), y.gridStyle()
	p.Add(grid)
	return &Chart{plot: p}
}

func (a Axis) configure(axis *plot.Axis) {
	ticks := make(plot.ConstantTicks, len(a.Ticks))
	for i, t := range a.Ticks {
		ticks[i] = plot.Tick{Value: t.At, Label: t.Label}
	}
	axis.Min, axis.Max, axis.Padding = 0, 1, 6
	axis.Label.Text, axis.Label.Padding = a.Label, 5
	axis.Tick.Marker, axis.Tick.Length = ticks, 4
	axis.LineStyle = draw.LineStyle{Color: axisColor, Width: 1}
	axis.Tick.LineStyle = axis.LineStyle
	restyle(&axis.Label.TextStyle, 12)
	restyle(&axis.Tick.Label, 11)
	if len(ticks) == 0 {
		axis.Width = 0
	}
}

func (a Axis) gridStyle() draw.LineStyle {
	if !a.Grid {
		return draw.LineStyle{}
	}
	return draw.LineStyle{Color: gridColor, Width: 1}
}

// restyle picks Liberation Sans, whose widths are those of Arial and Helvetica.
func restyle(s *text.Style, size font.Length) {
	s.Font, s.Color = font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}, textColor
}

// layer is a plot.Plotter that is told where a Point falls.
type layer func(c draw.Canvas, place func(Point) vg.Point)

func (l layer) Plot(c draw.Canvas, _ *plot.Plot) {
	l(c, func(p Point) vg.Point { return vg.Point{X: c.X(p.X), Y: c.Y(p.Y)} })
}

// Lines joins the points of each line, which must have some.
func (c *Chart) Lines(in Color, width float64, lines ...[]Point) {
	c.plot.Add(layer(func(dc draw.Canvas, place func(Point) vg.Point) {
		dc.SetLineStyle(draw.LineStyle{Color: in, Width: vg.Length(width)})
		var names []string
		for _, line := range lines {
			names = append(names, line[0].Name)
		}
		c.out.strokeNamed(trace(lines, place), names)
	}))
}

// Boxes fills rectangles, each given by two opposite corners.
func (c *Chart) Boxes(in Color, boxes ...[2]Point) {
	outlines := make([][]Point, len(boxes))
	for i, b := range boxes {
		outlines[i] = []Point{b[0], {X: b[0].X, Y: b[1].Y}, b[1], {X: b[1].X, Y: b[0].Y}}
	}
	c.plot.Add(layer(func(dc draw.Canvas, place func(Point) vg.Point) {
		dc.SetColor(in)
		dc.Fill(trace(outlines, place))
	}))
}

func trace(lines [][]Point, place func(Point) vg.Point) (path vg.Path) {
	for _, line := range lines {
		for i, p := range line {
			if i == 0 {
				path.Move(place(p))
			} else {
				path.Line(place(p))
			}
		}
	}
	return path
}

// Dots marks points, at most one a pixel.
func (c *Chart) Dots(in Color, diameter float64, points ...Point) {
	c.plot.Add(layer(func(dc draw.Canvas, place func(Point) vg.Point) {
		var path vg.Path
		var names []string
		taken := map[vg.Point]bool{}
		for _, p := range points {
			at := place(p)
			at = vg.Point{X: vg.Length(math.Round(at.X.Points())), Y: vg.Length(math.Round(at.Y.Points()))}
			if !taken[at] {
				taken[at], names = true, append(names, p.Name)
				path.Move(at)
				path.Line(at)
			}
		}
		dc.SetLineStyle(draw.LineStyle{Color: in, Width: vg.Length(diameter)})
		c.out.strokeNamed(path, names)
	}))
}

// Label centres one line of text on a point.
func (c *Chart) Label(at Point, label string) {
	style := c.plot.X.Tick.Label
	style.XAlign, style.YAlign = text.XCenter, text.YCenter
	c.plot.Add(layer(func(dc draw.Canvas, place func(Point) vg.Point) { dc.FillText(style, place(at), label) }))
}

// SVG draws the chart as an element for an HTML page, which may scale it. The
// description is for those who cannot see it.
func (c *Chart) SVG(width, height int, description string) template.HTML {
	const margin = 6
	out := new(canvas)
	c.out = out
	out.printf(`<svg viewBox="0 %d %d %d" role="img" aria-label="%s" `, -height, width, height, html.EscapeString(description))
	out.printf(`font-family="Liberation Sans,Arial,Helvetica,sans-serif" stroke-linecap="round" stroke-linejoin="round">`)
	c.plot.Draw(draw.Crop(draw.NewCanvas(out, vg.Length(width), vg.Length(height)), margin, -margin, margin, -margin))
	out.printf("</svg>")
	return template.HTML(out.svg) // canvas escapes all text
}
