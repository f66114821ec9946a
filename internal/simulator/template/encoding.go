package template

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	xencoding "golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// encoding is how a template spells its placeholders, and so how values are written in
// it. The rest of the template is never decoded.
type encoding struct {
	codec xencoding.Encoding // nil for UTF-8
	width int                // bytes in a code unit
	low   int                // the place of its low byte
	bom   string
}

// UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
var wideEncodings = []encoding{
	{utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), 4, 0, "\xff\xfe\x00\x00"},
	{utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), 4, 3, "\x00\x00\xfe\xff"},
	{unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), 2, 0, "\xff\xfe"},
	{unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2, 1, "\xfe\xff"},
}

func detect(data []byte) encoding {
	for _, e := range wideEncodings {
		if bytes.HasPrefix(data, []byte(e.bom)) {
			return e
		}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		for _, e := range wideEncodings {
			if bytes.Contains(e.narrow(data), []byte("{{")) {
				return e
			}
		}
	}
	if utf8.Valid(data) {
		return encoding{width: 1}
	}
	return encoding{codec: charmap.Windows1252, width: 1}
}

// narrow returns a byte for each code unit: the character if it is ASCII, or else "?".
func (e encoding) narrow(data []byte) []byte {
	if e.width == 1 {
		return data
	}
	units := make([]byte, len(data)/e.width)
	for i := range units {
		unit := data[i*e.width : (i+1)*e.width]
		units[i] = unit[e.low]
		for j, b := range unit {
			if b >= utf8.RuneSelf || j != e.low && b != 0 {
				units[i] = '?'
			}
		}
	}
	return units
}

func (e encoding) decode(b []byte) string {
	// One stray byte elsewhere does not stop a name from being UTF-8.
	if e.codec != nil && (e.width > 1 || !utf8.Valid(b)) {
		b, _ = e.codec.NewDecoder().Bytes(b) // it replaces what it cannot read
	}
	return string(b)
}

func (e encoding) append(b []byte, text string) ([]byte, error) {
	if e.codec == nil {
		return append(b, text...), nil
	}
	encoded, err := e.codec.NewEncoder().String(text)
	if err != nil {
		return nil, fmt.Errorf("%q cannot be written in %s: save the template as UTF-8", text, e.codec)
	}
	return append(b, encoded...), nil
}
