package text

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestEveryEncodingGivesTheSameText(t *testing.T) {
	want := strings.Repeat("débit;coût €\n1,5;2 µF\n", 500)
	for name, e := range map[string]encoding.Encoding{
		"UTF-8":              unicode.UTF8,
		"UTF-8 with mark":    unicode.UTF8BOM,
		"UTF-16LE":           unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":           unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-16LE with mark": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE with mark": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-32LE with mark": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE with mark": utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		"Windows-1252":       charmap.Windows1252,
	} {
		data, err := e.NewEncoder().Bytes([]byte(want))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := Decode(data); got != want || err != nil {
			t.Errorf("%s: Decode gives %s, %v", name, Quote(got), err)
		}
		if got, err := io.ReadAll(NewReader(iotest.OneByteReader(bytes.NewReader(data)))); string(got) != want || err != nil {
			t.Errorf("%s: a byte at a time gives %s, %v", name, Quote(string(got)), err)
		}
	}
}

func TestReaderDoesNotWaitPastALine(t *testing.T) {
	pipe, program := io.Pipe()
	defer pipe.Close()
	lines := bufio.NewReader(NewReader(pipe))
	for _, want := range []string{"1\n", "2.5\n"} {
		go func() { _, _ = io.WriteString(program, want) }()
		if got, err := lines.ReadString('\n'); got != want || err != nil {
			t.Fatalf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestReaderPassesOnAnEarlyError(t *testing.T) {
	broken := errors.New("broken")
	got, err := io.ReadAll(NewReader(io.MultiReader(strings.NewReader("7"), iotest.ErrReader(broken))))
	if string(got) != "7" || !errors.Is(err, broken) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestDecodeNamesWhatIsNotText(t *testing.T) {
	for data, want := range map[string]string{
		"PK\x03\x04\x14\x00\x06\x00[Content_Types].xml": "workbook",
		"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\x00\x00":      "workbook",
		"\x1f\x8b\x08\x00\x00\x00\x00\x00":              "gzip",
		"\x7fELF\x02\x01\x01\x00\x00\x00":               "NUL",
	} {
		if _, err := Decode([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", data, err, want)
		}
	}
}

func TestFold(t *testing.T) {
	for a, b := range map[string]string{" Flow Rate\u00a0": "flowrate", "DE\u0301BIT": "débit", "\u00b5F": "\u03bcf"} {
		if Fold(a) != Fold(b) {
			t.Errorf("%q and %q differ", a, b)
		}
	}
}

func TestNearest(t *testing.T) {
	known := []string{"variables", "evaluations", "min", "max", "warm_start", "f", "w"}
	for typed, want := range map[string]string{
		"variabels": "variables", "variable": "variables", "eval": "evaluations", "mni": "min",
		"maximum": "max", "Warm-Satrt": "warm_start", "x": "", "colour": "", "": "",
	} {
		if got := Nearest(typed, known); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", typed, got, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"", "a", "\xff\xfea\x00", "\xfe\xff\xd8", "caf\xe9", "1\x002\x00", "\xef\xbb\xbf\xc3"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		whole, err := Decode(data)
		if err != nil {
			return
		}
		streamed, err := io.ReadAll(NewReader(bytes.NewReader(data)))
		if !utf8.ValidString(whole) || string(streamed) != whole || err != nil {
			t.Errorf("Decode gives %q, NewReader %q, %v", whole, streamed, err)
		}
	})
}
