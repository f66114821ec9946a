package jobfile

import (
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

var (
	// commandPiece is text in quotes, a placeholder, white space, or any one character.
	commandPiece = lazy.Regexp(`(?s)'[^']*'|"[^"]*"|\{\{[^{}]*\}\}|\\?\s+|.`)
	assignment   = lazy.Regexp(`^\w+=`)
)

// command reads a list of arguments, or one line that needs no shell.
func (f field) command() (arguments []string) {
	if f.is(scalar) {
		return f.splitCommand(f.text())
	}
	for _, item := range f.items("python3, simulate.py, '{{x}}'") {
		arguments = append(arguments, item.verbatim())
	}
	if len(arguments) == 0 {
		f.fail("is empty")
	}
	return arguments
}

// splitCommand splits at white space outside quotes. It refuses whatever only a shell
// would understand, since the program would get it as an argument, and misread it.
func (f field) splitCommand(line string) (arguments []string) {
	needsShell := func(what string) {
		f.fail("is not given to a shell, so %s would not work; write it as a list, or ask for a shell: [sh, -c, '%s']",
			text.Quote(what), strings.ReplaceAll(strings.Join(strings.Fields(line), " "), "'", "''"))
	}
	if name := assignment().FindString(line); name != "" {
		needsShell(name)
	}
	var word []string
	for _, piece := range commandPiece().FindAllString(line+" ", -1) {
		switch {
		case f.err != nil:
			return nil
		case strings.TrimSpace(piece) == "":
			if word != nil {
				arguments, word = append(arguments, strings.Join(word, "")), nil
			}
		case piece == `"` || piece == "'":
			f.fail("has a %s that is never closed, in %s", piece, text.Quote(line))
		case piece[0] == '"' || piece[0] == '\'':
			word = append(word, piece[1:len(piece)-1])
		case strings.Contains("|&;<>$`*", piece), piece == "~" && word == nil, piece[0] == '\\' && len(piece) > 1:
			needsShell(piece)
		default:
			word = append(word, piece)
		}
	}
	return arguments
}
