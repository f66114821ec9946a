package text

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/transform"
)

// EncodingWarning returns a warning if data is not Unicode, so that [Decode] has to guess its code page, or else "".
func EncodingWarning(data []byte) string {
	r := NewReader(bytes.NewReader(data))
	_, _ = io.Copy(io.Discard, r) // Neither end can fail.
	return r.EncodingWarning()
}

// EncodingWarning is the package's [EncodingWarning], for what has been read so far.
func (r *Reader) EncodingWarning() string {
	lenient, ok := r.decoder.(*lenientUTF8)
	if !ok || lenient.guessed == nil {
		return ""
	}
	word, _, _ := transform.Bytes(&lenientUTF8{}, lenient.guessed)
	return fmt.Sprintf("the text is not UTF-8 and was read as Windows-1252, which gives %s; if that is wrong, save it as UTF-8", Quote(string(word)))
}

// wordAt returns a copy of the word that holds data[at].
func wordAt(data []byte, at int) []byte {
	parts := func(r rune) bool { return r <= ' ' || strings.ContainsRune(`,;|"`, r) }
	word := data[bytes.LastIndexFunc(data[:at], parts)+1:]
	if end := bytes.IndexFunc(word, parts); end >= 0 {
		word = word[:end]
	}
	return bytes.Clone(word)
}
