package main

import (
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
)

var plainWord = lazy.Regexp(`^[\pL\pN_@%+=:,./-]+$`)

// shellWord quotes text so that it can be pasted into a POSIX shell.
func shellWord(text string) string {
	if plainWord().MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

func shellWords(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = shellWord(word)
	}
	return strings.Join(quoted, " ")
}
