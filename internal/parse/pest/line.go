package pest

import (
	"path"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
)

var (
	// stretch is text in quotes, or else a run of characters that ends no word.
	stretch = lazy.Regexp(`"[^"]*"|'[^']*'|[^\s"'<>|&;=]+`)
	// plainPath would mean nothing to a shell, or to a program that takes patterns.
	plainPath = lazy.Regexp(`^[\pL\pN_.:+-]+(\\+[\pL\pN_.*+-]+)*\\*$`)
	wordPiece = lazy.Regexp(`"[^"]*"|'[^']*'|\s+|.`)
)

// cmdBuiltins are the commands of Windows that are not programs.
var cmdBuiltins = strings.Fields("call cd chdir copy del dir echo erase for if md mkdir move rd ren rename rmdir set start type")

// splitLine splits a command at blanks, and drops the quotes as a shell does, even within a word.
func splitLine(line string) (all []string) {
	var word []string
	for _, piece := range wordPiece().FindAllString(line+" ", -1) {
		switch {
		case strings.TrimSpace(piece) != "":
			word = append(word, unquoted(piece))
		case word != nil:
			all, word = append(all, strings.Join(word, "")), nil
		}
	}
	return all
}

func unquoted(s string) string {
	if len(s) > 1 && (s[0] == '"' || s[0] == '\'') {
		return s[1 : len(s)-1]
	}
	return s
}

// turnPaths gives slashes to the paths in a command. Other backslashes stay, such as that of '%g\n'.
func (p *Project) turnPaths(line string) string {
	return stretch().ReplaceAllStringFunc(line, func(piece string) string {
		name := unquoted(piece)
		turned := strings.ReplaceAll(name, `\`, "/")
		if turned == name || name[0] == '\\' {
			return piece
		}
		known := path.Dir(turned) // It may name a file that is yet to be written.
		if piece[0] == '\'' {
			known = turned
		}
		if exists(Locate(p.Dir(), known)) || plainPath().MatchString(piece) {
			return strings.Replace(piece, name, turned, 1)
		}
		return piece
	})
}

// forCmd returns the arguments that have cmd run a line: its words, unless one of them needs quotes for more than a blank.
func forCmd(line string) []string {
	arguments, _ := words(line)
	if slices.ContainsFunc(arguments, func(word string) bool {
		return strings.ContainsAny(word, "<>|&^") && strings.Contains(line, `"`+word+`"`)
	}) {
		arguments = []string{line}
	}
	return append([]string{"cmd", "/C"}, arguments...)
}
