// Package text reads text as people's editors, spreadsheets and programs save
// it, and compares names as people type them.
package text

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// sniffBytes is how much of the start decides whether text is UTF-16.
const sniffBytes = 512

// Decode returns data as UTF-8, as [NewReader] would, and refuses what is not text.
func Decode(data []byte) (string, error) {
	decoder, mark := sniff(data)
	decoded, _, err := transform.Bytes(decoder, data[mark:])
	if err != nil {
		return "", err
	}
	s := string(decoded)
	if err := Check(s); err != nil {
		return "", err
	}
	return s, nil
}

// Check tells why decoded data is not text, if it is not.
func Check(s string) error {
	switch {
	case !strings.Contains(s, "\x00"):
		return nil
	case strings.HasPrefix(s, "PK\x03\x04"), strings.HasPrefix(s, "ÐÏ\x11"):
		return errors.New("this is a workbook or an archive, not text; save it as CSV or plain text")
	case strings.HasPrefix(s, "\x1f‹"):
		return errors.New("this is compressed with gzip, not text; unpack it first")
	}
	return errors.New("this is not text: it holds NUL bytes")
}

// NewReader returns a reader of r's text as UTF-8, without a byte-order mark.
// It knows UTF-16 by its mark or its zero bytes, and UTF-32 by its mark. In other
// text, each byte that is not part of valid UTF-8 is taken for Windows-1252.
// It waits for no more than the first line, so r may be a pipe.
func NewReader(r io.Reader) *Reader {
	return &Reader{source: bufio.NewReader(r)}
}

// NewByteReader is [NewReader] for a text whose columns count bytes: it decodes only UTF-16 and UTF-32.
func NewByteReader(r io.Reader) *Reader {
	return &Reader{source: bufio.NewReader(r), keepBytes: true}
}

// A Reader decodes text.
type Reader struct {
	keepBytes bool
	source    *bufio.Reader
	decoder   transform.Transformer
	decoded   io.Reader
}

func (r *Reader) Read(p []byte) (int, error) {
	if r.decoded == nil {
		head, err := r.head()
		decoder, mark := sniff(head)
		if _, narrow := decoder.(*lenientUTF8); narrow && r.keepBytes {
			decoder = transform.Nop
		}
		_, _ = r.source.Discard(mark) // The mark is buffered, so this cannot fail.
		var source io.Reader = r.source
		if err != nil { // Peek reports an error only once.
			source = io.MultiReader(bytes.NewReader(head[mark:]), failing{err})
		}
		r.decoder, r.decoded = decoder, transform.NewReader(source, decoder)
	}
	return r.decoded.Read(p)
}

// head returns what has arrived, once that is four bytes or a line.
func (r *Reader) head() ([]byte, error) {
	for want := 1; ; want++ {
		head, err := r.source.Peek(max(want, r.source.Buffered()))
		if err != nil {
			return head, err
		}
		if len(head) >= 4 || len(head) >= 2 && bytes.IndexByte(head, '\n') >= 0 {
			return r.source.Peek(r.source.Buffered())
		}
	}
}

type failing struct{ err error }

func (f failing) Read([]byte) (int, error) { return 0, f.err }

// sniff returns the decoder for text that begins with head, and the length of its mark.
func sniff(head []byte) (decoder transform.Transformer, mark int) {
	little := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	big := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	has := func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) }
	switch {
	case has("\xef\xbb\xbf"):
		return &lenientUTF8{}, 3
	case has("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM).NewDecoder(), 4
	case has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM).NewDecoder(), 4
	case has("\xff\xfe"):
		return little.NewDecoder(), 2
	case has("\xfe\xff"):
		return big.NewDecoder(), 2
	case mostlyASCIIUnits(head, 0):
		return little.NewDecoder(), 0
	case mostlyASCIIUnits(head, 1):
		return big.NewDecoder(), 0
	}
	return &lenientUTF8{}, 0
}

// mostlyASCIIUnits reports whether over half of head's 16-bit units have a
// character in the byte at offset low, and zero in the other.
func mostlyASCIIUnits(head []byte, low int) bool {
	units, ascii := min(len(head), sniffBytes)/2, 0
	for i := range units {
		if head[2*i+low] != 0 && head[2*i+1-low] == 0 {
			ascii++
		}
	}
	return 2*ascii > units
}

// lenientUTF8 passes UTF-8 through, and decodes any other byte as Windows-1252.
// Deciding byte by byte needs no look-ahead, and suits logs that mix the two.
type lenientUTF8 struct {
	transform.NopResetter
	guessed []byte // the first word that is not UTF-8
}

func (l *lenientUTF8) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	if len(src) <= len(dst) && utf8.Valid(src) {
		return copy(dst, src), len(src), nil
	}
	for read < len(src) {
		r, size := utf8.DecodeRune(src[read:])
		if r == utf8.RuneError && size == 1 {
			if !atEOF && !utf8.FullRune(src[read:]) {
				return written, read, transform.ErrShortSrc
			}
			if l.guessed == nil {
				l.guessed = wordAt(src, read)
			}
			r = charmap.Windows1252.DecodeByte(src[read])
		}
		if written+utf8.RuneLen(r) > len(dst) {
			return written, read, transform.ErrShortDst
		}
		written += utf8.EncodeRune(dst[written:], r)
		read += size
	}
	return written, read, nil
}
