package paper

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/atoll-opt/atoll/optimizer"
)

const (
	panelWidth, panelHeight = 190, 140
	headerHeight            = 44
	// floor is where curves level off, as 0 has no place on a log axis.
	floor = 1e-12
)

// lineStyles differ in both colour and dashes, to suit colour-blind readers and print.
var lineStyles = map[string]draw.LineStyle{
	optimizer.IDE:  {Color: color.RGBA{R: 0xd5, G: 0x5e, A: 0xff}, Width: 1.4, Dashes: []vg.Length{5, 2}},
	optimizer.SDE:  {Color: color.RGBA{G: 0x9e, B: 0x73, A: 0xff}, Width: 1.4, Dashes: []vg.Length{1.5, 1.5}},
	optimizer.Auto: {Color: color.RGBA{G: 0x72, B: 0xb2, A: 0xff}, Width: 1.6},
}

// WriteFigure draws the paper's Figure 3 as SVG, from traced experiments. Each function has a row.
// Each shift has two columns: by generations, as in the paper, and by evaluations.
func WriteFigure(w io.Writer, summaries []Summary) error {
	var panels [][]*plot.Plot
	for _, row := range groupBy(summaries, func(s Summary) string { return s.Function }) {
		plots, err := plotRow(row)
		if err != nil {
			return err
		}
		panels = append(panels, plots)
	}
	tiles := draw.Tiles{
		Rows: len(panels), Cols: len(panels[0]),
		PadX: 10, PadY: 12, PadLeft: 8, PadRight: 12, PadBottom: 8, PadTop: headerHeight,
	}
	svg := vgsvg.New(vg.Length(tiles.Cols*panelWidth), vg.Length(tiles.Rows*panelHeight+headerHeight))
	page := draw.New(svg)
	page.SetColor(color.White)
	page.Fill(page.Path())
	drawHeader(page, summaries)
	for i, row := range plot.Align(panels, tiles, page) {
		for j, canvas := range row {
			panels[i][j].Draw(canvas)
		}
	}
	_, err := svg.WriteTo(w)
	return err
}

// groupBy splits summaries by a key, in the order of first appearance.
func groupBy[K comparable](summaries []Summary, key func(Summary) K) (groups [][]Summary) {
	for _, s := range summaries {
		i := slices.IndexFunc(groups, func(group []Summary) bool { return key(group[0]) == key(s) })
		if i < 0 {
			i, groups = len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], s)
	}
	return groups
}

func drawHeader(page draw.Canvas, summaries []Summary) {
	style := text.Style{Color: color.Black, Font: sans(10), Handler: plot.DefaultTextHandler, YAlign: text.YCenter}
	at := vg.Point{X: 12, Y: page.Max.Y - 12}
	page.FillText(style, at, fmt.Sprintf("Median best value so far, cut off at %g (runs: %d, dimension: %d)",
		floor, summaries[0].Runs, summaries[0].Dimension))
	at.Y -= 16
	for _, group := range groupBy(summaries, func(s Summary) string { return s.Algorithm }) {
		name := group[0].Algorithm
		page.StrokeLine2(lineStyles[name], at.X, at.Y, at.X+26, at.Y)
		page.FillText(style, vg.Point{X: at.X + 31, Y: at.Y}, name)
		at.X += 70
	}
}

// plotRow returns the panels of one function, which share their vertical axis.
func plotRow(summaries []Summary) (row []*plot.Plot, err error) {
	for _, group := range groupBy(summaries, func(s Summary) float64 { return s.Shift }) {
		title := group[0].Function + ", plain"
		if shift := group[0].Shift; shift != 0 {
			title = fmt.Sprintf("%s, shifted by %g", group[0].Function, shift)
		}
		byGeneration, byEvaluation := newPanel(title, "generations"), newPanel(title, "evaluations")
		byGeneration.X.Min, byGeneration.X.Max = 0, 1
		byEvaluation.X.Min, byEvaluation.X.Max = 10, 100
		byEvaluation.X.Scale, byEvaluation.X.Tick.Marker = plot.LogScale{}, plot.TickerFunc(decades)
		for _, s := range group {
			if err := addCurve(byGeneration, s.ByGeneration, s.Algorithm); err != nil {
				return nil, err
			}
			if err := addCurve(byEvaluation, s.ByEvaluation, s.Algorithm); err != nil {
				return nil, err
			}
		}
		row = append(row, byGeneration, byEvaluation)
	}
	top := 1.0
	for _, p := range row {
		top = max(top, p.Y.Max)
	}
	for _, p := range row {
		p.Y.Min, p.Y.Max = floor, 10*top
	}
	return row, nil
}

func newPanel(title, xLabel string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.Title.TextStyle.Font, p.Title.Padding = title, sans(10), 3
	p.X.Label.Text, p.X.Label.TextStyle.Font = xLabel, sans(9)
	p.X.Tick.Label.Font, p.Y.Tick.Label.Font = sans(8), sans(8)
	p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, plot.TickerFunc(decades)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 0xdd}, color.Gray{Y: 0xdd}
	p.Add(grid)
	return p
}

func addCurve(p *plot.Plot, curve Curve, algorithm string) error {
	if len(curve) == 0 {
		return nil
	}
	points := make(plotter.XYs, len(curve))
	for i, mark := range curve {
		points[i] = plotter.XY{X: float64(mark.At), Y: max(mark.Best, floor)}
	}
	line, err := plotter.NewLine(points)
	if err != nil {
		return err
	}
	line.LineStyle = lineStyles[algorithm]
	p.Add(line)
	return nil
}

// decades marks up to six powers of ten.
func decades(low, high float64) (ticks []plot.Tick) {
	first, last := int(math.Ceil(math.Log10(low)-1e-9)), int(math.Floor(math.Log10(high)+1e-9))
	step := (last-first)/6 + 1
	for power := first; power <= last; power++ {
		switch {
		case power == 0:
			ticks = append(ticks, plot.Tick{Value: 1, Label: "1"})
		case power%step == 0:
			ticks = append(ticks, plot.Tick{Value: math.Pow10(power), Label: fmt.Sprint("1e", power)})
		}
	}
	return ticks
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}
