package pest

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/lazy"
)

var (
	// discard is Windows' way to hide output, which is better kept for when a run fails.
	discard     = lazy.Regexp(`(?i)(\s+[12]|\s*)>\s*nul\b:?(\s+2>&1)?`)
	firstWord   = lazy.Regexp(`^("[^"]*"|'[^']*'|[^\s<>|&;]+)`)
	shellSyntax = lazy.Regexp(`[<>|&;$]`)
)

// Command returns the program and arguments that run the model on this system, and notes on any
// program that has to stand in for one of Windows. Several commands, or one that needs it, get a shell.
func (p *Project) Command() (arguments, notes []string) {
	var lines []string
	for _, line := range p.Commands {
		// PEST++ drops all quotes, so its users may have put them around the whole line.
		if all, _ := words(line); len(all) == 1 && !exists(Locate(p.Dir(), all[0])) {
			line = all[0]
		}
		line = strings.TrimSpace(discard().ReplaceAllString(line, ""))
		if runtime.GOOS != "windows" {
			line = firstWord().ReplaceAllStringFunc(p.turnPaths(line), func(word string) string {
				program, note := p.program(strings.ReplaceAll(strings.Trim(word, `"'`), `\`, "/"))
				if note != "" {
					notes = append(notes, note)
				}
				return program
			})
		}
		lines = append(lines, line)
	}
	line := strings.Join(lines, " && ")
	arguments = splitLine(line)
	plain := !shellSyntax().MatchString(line)
	switch onWindows := runtime.GOOS == "windows"; {
	case onWindows && (!plain || len(arguments) > 0 && slices.Contains(cmdBuiltins, Key(arguments[0]))):
		return forCmd(line), notes
	case plain:
		return arguments, notes
	}
	return []string{"sh", "-c", "PATH=.:$PATH; (" + strings.Join(lines, ") && (") + ")"}, notes
}

// program returns the words that run a command's program on a system other than Windows.
func (p *Project) program(name string) (line, note string) {
	find := func(name string) (string, bool) {
		found := Find(p.Dir(), name)
		info, err := os.Stat(Locate(p.Dir(), name))
		if err != nil || info.IsDir() {
			found = name
		} else if strings.HasPrefix(name, "./") {
			found = "./" + found
		}
		if strings.Contains(found, " ") {
			found = `"` + found + `"`
		}
		return found, err == nil && !info.IsDir()
	}
	own, present := find(name)
	stem, extension := strings.TrimSuffix(name, filepath.Ext(name)), filepath.Ext(name)
	if _, implied := find(name + ".bat"); implied && !present {
		stem, extension = name, ".bat"
	}
	begins := func(name, mark string) bool { return bytes.HasPrefix(head(Locate(p.Dir(), name)), []byte(mark)) }
	switch script, scripted := find(stem + ".sh"); {
	case IsBatchFile(extension) && begins(name, "#!"):
	case IsBatchFile(extension) && scripted:
		interpreter, _, _ := strings.Cut(string(head(Locate(p.Dir(), stem+".sh"))), "\n")
		if !strings.HasPrefix(interpreter, "#!") {
			interpreter = ""
		}
		// By its interpreter, since a file that was made on Windows has no run bit.
		line = cmp.Or(strings.TrimSpace(strings.TrimPrefix(interpreter, "#!")), "sh") + " " + script
		return line, fmt.Sprintf("%s runs in place of the batch file %s", script, stem+extension)
	case IsBatchFile(extension):
		return own, fmt.Sprintf("only Windows can run the batch file %s: elsewhere, put a script %s beside it, which then runs in its place", stem+extension, script)
	case Key(extension) == ".exe" && (!present || begins(name, "MZ")):
		line, _ = find(stem)
		return line, fmt.Sprintf("%s runs in place of the Windows program %s", line, name)
	}
	return own, ""
}

// IsBatchFile reports whether a path has the extension of a script for Windows.
func IsBatchFile(path string) bool {
	return Key(filepath.Ext(path)) == ".bat" || Key(filepath.Ext(path)) == ".cmd"
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// head returns the start of a file, if it can be read.
func head(path string) []byte {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	data, _ := io.ReadAll(io.LimitReader(file, 256))
	return data
}
