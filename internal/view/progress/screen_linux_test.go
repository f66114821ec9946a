package progress

import (
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

func TestScreenOfATerminal(t *testing.T) {
	terminal, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Skip(err)
	}
	defer terminal.Close()
	for _, c := range []struct {
		term, noColor string
		size          uint16
		want          screen
	}{
		{"xterm", "", 60, screen{live: true, color: true, width: 60}},
		{"xterm", "1", 60, screen{live: true, width: 60}},
		{"dumb", "", 60, screen{}},
		{"xterm", "", 0, screen{}},
	} {
		t.Setenv("TERM", c.term)
		t.Setenv("NO_COLOR", c.noColor)
		if err := unix.IoctlSetWinsize(int(terminal.Fd()), unix.TIOCSWINSZ, &unix.Winsize{Row: c.size, Col: c.size}); err != nil {
			t.Fatal(err)
		}
		if got := screenOf(terminal); got != c.want {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
}
