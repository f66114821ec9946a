package process

import (
	"slices"
	"strings"
)

// CmdLine returns the command line for Windows' cmd, which takes no backslash before a quote as other programs do,
// but strips one pair of quotes from all that follows /C. It is empty for any other command.
func CmdLine(path string, args []string) string {
	program := strings.ToLower(path[strings.LastIndexAny(path, `\/`)+1:])
	run := slices.IndexFunc(args, func(arg string) bool { return strings.EqualFold(arg, "/c") })
	if program != "cmd.exe" || run < 0 {
		return ""
	}
	line := strings.Join(args[run+1:], " ")
	if len(args) > run+2 {
		line = joinQuoted(args[run+1:])
	}
	return joinQuoted(args[:run+1]) + ` "` + line + `"`
}

func joinQuoted(args []string) string {
	quoted := slices.Clone(args)
	for i, arg := range quoted {
		if arg == "" || strings.ContainsAny(arg, " \t") && !strings.Contains(arg, `"`) {
			quoted[i] = `"` + arg + `"`
		}
	}
	return strings.Join(quoted, " ")
}
