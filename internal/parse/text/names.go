package text

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

const (
	quotedRunes = 60 // of a value in a message
	listedNames = 12
)

var newlines = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Newlines returns s with every kind of line end as "\n".
func Newlines(s string) string {
	if !strings.Contains(s, "\r") {
		return s
	}
	return newlines.Replace(s)
}

// Trim removes white space, visible or not, from both ends of s.
func Trim(s string) string { return strings.TrimFunc(s, isBlank) }

func isBlank(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' }

// Fold returns a form of name that is blind to letter case, white space and
// the way in which accents are composed.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if isBlank(r) {
			return -1
		}
		return unicode.ToLower(unicode.ToUpper(r)) // Both ways, so that µ is μ.
	}, norm.NFC.String(name))
}

// FoldWords is [Fold], and also blind to underscores and hyphens, so that
// warm_start, warm-start and WarmStart are one name.
func FoldWords(name string) string {
	return strings.ReplaceAll(strings.ReplaceAll(Fold(name), "_", ""), "-", "")
}

// Quote quotes s for a message, cut short if it is long.
func Quote(s string) string {
	runes := 0
	for i := range s {
		if runes++; runes > quotedRunes {
			return strconv.Quote(s[:i]) + "..."
		}
	}
	return strconv.Quote(s)
}

// List quotes the first few names for a message.
func List(names []string) string {
	var quoted []string
	for _, name := range names[:min(len(names), listedNames)] {
		quoted = append(quoted, Quote(name))
	}
	if len(names) > listedNames {
		quoted = append(quoted, fmt.Sprintf("and %d more", len(names)-listedNames))
	}
	return strings.Join(quoted, ", ")
}

// Nearest returns the known name that word is most likely a slip for, or "".
func Nearest(word string, known []string) string {
	typed := []rune(FoldWords(word))
	if len(typed) == 0 || len(typed) > quotedRunes {
		return ""
	}
	nearest, least := "", 0
	for _, name := range known {
		meant := []rune(FoldWords(name))
		shorter := min(len(typed), len(meant))
		allowed := min(max(len(typed), len(meant))/3, 3)
		edits := distance(typed, meant)
		if shorter >= 3 && string(typed[:shorter]) == string(meant[:shorter]) {
			edits = min(edits, allowed) // One abbreviates the other.
		}
		if edits <= allowed && (nearest == "" || edits < least) {
			nearest, least = name, edits
		}
	}
	return nearest
}

// distance counts the insertions, deletions, changes and swaps of neighbours that turn a into b.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			change := old[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
