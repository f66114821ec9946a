package text

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/transform"
)

// Doubt returns a warning if data is not Unicode, so that [Decode] has to guess its code page, or else "".
func Doubt(data []byte) string {
	if decoder, _ := sniff(data); decoder != (lenientUTF8{}) || utf8.Valid(data) {
		return ""
	}
	for word := range bytes.FieldsFuncSeq(data, func(r rune) bool { return r <= ' ' || r == ',' || r == ';' || r == '"' }) {
		if !utf8.Valid(word) {
			guess, _, _ := transform.Bytes(lenientUTF8{}, word)
			return fmt.Sprintf("the text is not UTF-8 and was read as Windows-1252, which gives %s; if that is wrong, save it as UTF-8", Quote(string(guess)))
		}
	}
	return ""
}
