package progress

import (
	"io"
	"os"
	"strings"

	"github.com/mattn/go-runewidth"
	"golang.org/x/term"
)

// screen is what a writer can show.
type screen struct {
	live  bool // it can redraw a line
	color bool
	width int // 0 if lines may be of any length
}

func screenOf(w io.Writer) screen {
	file, ok := w.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" {
		return screen{}
	}
	width, height, err := term.GetSize(int(file.Fd()))
	if err != nil || width == 0 || height == 0 {
		return screen{}
	}
	return screen{live: true, color: os.Getenv("NO_COLOR") == "", width: width}
}

// style is the parameter of an SGR escape.
type style string

const (
	normal style = ""
	bold   style = "1"
	faint  style = "2"
	red    style = "31"
	green  style = "32"
	yellow style = "33"
	cyan   style = "36"
)

func (s screen) paint(with style, text string) string {
	if !s.color || with == normal {
		return text
	}
	return "\x1b[" + string(with) + "m" + text + "\x1b[0m"
}

func clip(text string, width int) string { return runewidth.Truncate(text, max(width, 1), "…") }

// wrap breaks text at spaces into lines of the given width, if that is not 0.
func wrap(text string, width int) []string {
	var lines []string
	for word := range strings.FieldsSeq(text) {
		last := len(lines) - 1
		if last >= 0 && (width <= 0 || runewidth.StringWidth(lines[last]+" "+word) <= width) {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
