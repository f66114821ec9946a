package process

import (
	"strings"
	"testing"
)

func TestCmdGetsItsLineUnescaped(t *testing.T) {
	for args, want := range map[string]string{
		`cmd|/c|type "my deck.txt"`:               `cmd /c "type "my deck.txt""`,
		`cmd|/D|/C|my model.bat|my file.in|>|out`: `cmd /D /C ""my model.bat" "my file.in" > out"`,
		`cmd|/c|model|--deck="m.in"|`:             `cmd /c "model --deck="m.in" """`,
		`cmd|/?`:                                  "",
	} {
		if got := CmdLine(`C:\Windows\system32\CMD.exe`, strings.Split(args, "|")); got != want {
			t.Errorf("%s gives %s", args, got)
		}
	}
	if got := CmdLine(`C:\model.exe`, []string{"model", "/c", "a b"}); got != "" {
		t.Errorf("another program gets %s", got)
	}
}
