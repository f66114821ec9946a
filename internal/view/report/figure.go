package report

import (
	"html/template"

	"github.com/atoll-opt/atoll/internal/view/chart"
)

// The sizes at which figures are drawn, which are those of a full-width page.
const (
	fullWidth, halfWidth, quarterWidth = 1080, 530, 258
	curveHeight, panelHeight           = 280, 190
)

const (
	inkColor        chart.Color = 0x16202eff
	whiteColor      chart.Color = 0xffffffff
	goodColor       chart.Color = 0x1463b8ff
	otherColor      chart.Color = 0xa5c3e3d0
	infeasibleColor chart.Color = 0xe8a33dc0
	failedColor     chart.Color = 0xd1352bff
)

// palette tells jobs or islands apart.
var palette = [MaxJobs]chart.Color{
	goodColor, 0xe07b12ff, 0x1d9a6cff, 0xb8429cff, 0x52b4e0ff,
	0x8a6240ff, 0x7357d2ff, 0xb3a712ff, 0xee7f95ff, 0x6b7785ff,
}

func faded(c chart.Color, alpha uint8) chart.Color { return c&^0xff | chart.Color(alpha) }

type figure struct {
	Title, Note string
	SVG         template.HTML
}

// key is one entry of a legend.
type key struct {
	Color chart.Color
	Label string
}

// group is figures that share a legend.
type group struct {
	Figures []figure
	Legend  []key
	Note    string
}

func axisOf(label string, s chart.Scale, ticks int) chart.Axis {
	if label != "" && s.IsLog() {
		label += " (log scale)"
	}
	return chart.Axis{Label: label, Ticks: s.Ticks(ticks), Grid: true}
}

// widthFor returns the width of each of n figures that are set two to a row.
func widthFor(n int) int {
	if n == 1 {
		return fullWidth
	}
	return halfWidth
}
