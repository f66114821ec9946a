package report

import (
	"html/template"

	"github.com/atoll-opt/atoll/internal/view/chart"
)

// The sizes at which figures are drawn, which are those of a full-width page.
const (
	fullWidth, halfWidth, thirdWidth, quarterWidth = 1080, 530, 349, 258
	curveHeight, panelHeight                       = 280, 190
)

const (
	inkColor        chart.Color = 0x16202eff
	whiteColor      chart.Color = 0xffffffff
	goodColor       chart.Color = 0x1463b8ff
	otherColor      chart.Color = 0xa5c3e3d0
	infeasibleColor chart.Color = 0xe8a33dc0
	outsideColor    chart.Color = 0x7357d2e0
	limitColor      chart.Color = 0x8a5a00ff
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

// panels is a group of small figures under a title. Some may be folded away.
type panels struct {
	group
	ID, Title string
}

// sizeFor returns the size of each of n figures, which are set up to four to a row.
func sizeFor(n int) (width, height int) {
	switch n {
	case 1:
		return fullWidth, curveHeight
	case 2:
		return halfWidth, curveHeight
	case 3:
		return thirdWidth, curveHeight
	}
	return quarterWidth, panelHeight
}

func axisOf(label string, s chart.Scale, ticks int) chart.Axis {
	return chart.Axis{Label: labelOn(s, label), Ticks: s.Ticks(ticks), Grid: true}
}

func labelOn(s chart.Scale, label string) string {
	if label != "" && s.IsLog() {
		return label + " (log scale)"
	}
	return label
}
