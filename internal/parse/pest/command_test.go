//go:build unix

package pest

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/atoll-opt/atoll/internal/atolltest"
)

func TestCommandsFromWindows(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{
		"Model.bat": "", "model.sh": "#!/usr/bin/env bash\r\n", "lone.bat": "", "own.bat": "#!/bin/sh\n", "mf.exe": "MZ", "Elf.exe": "\x7fELF", "my model": "",
	} {
		atolltest.Write(t, dir, name, content)
	}
	for lines, want := range map[string][2]string{
		`python .\bin\run.py "a b"`:                {"python|./bin/run.py|a b", ""},
		`run --deck="m.in" --in=out\a.txt 'b c'd`:  {"run|--deck=m.in|--in=out/a.txt|b cd", ""},
		`tr -d '\r' "%g\n" s/a\.b/c/ ".\my model"`: {`tr|-d|\r|%g\n|s/a\.b/c/|./my model`, ""},
		`bin\awk '{printf "%g\n", $1}' >out\m.out`: {`sh|-c|PATH=.:$PATH; (bin/awk '{printf "%g\n", $1}' >out/m.out)`, ""},
		`"python run.py"`:                          {"python|run.py", ""},
		`"My Model"`:                               {"my model", ""},
		"MODEL.BAT x > nul":                        {"/usr/bin/env|bash|model.sh|x", "model.sh runs in place of the batch file MODEL.BAT"},
		"model >NUL 2>&1":                          {"/usr/bin/env|bash|model.sh", "in place of the batch file model.bat"},
		"lone.bat":                                 {"lone.bat", "put a script lone.sh beside it"},
		`.\own.bat`:                                {"./own.bat", ""},
		"mf.exe a.nam":                             {"mf|a.nam", "mf runs in place of the Windows program mf.exe"},
		"elf.exe":                                  {"Elf.exe", ""},
		"a < in > null\nb":                         {"sh|-c|PATH=.:$PATH; (a < in > null) && (b)", ""},
	} {
		arguments, notes := (&Project{Path: filepath.Join(dir, "case.pst"), Commands: strings.Split(lines, "\n")}).Command()
		if note := strings.Join(notes, ""); strings.Join(arguments, "|") != want[0] || !strings.Contains(note, want[1]) || want[1] == "" && note != "" {
			t.Errorf("%q gives %q, %q", lines, arguments, notes)
		}
	}
}
