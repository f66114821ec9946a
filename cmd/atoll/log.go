package main

import (
	"cmp"
	"errors"
	"io"
	"strings"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"
)

var logFlags struct {
	level hclog.Level
	json  bool
}

func addLogFlags(root *cobra.Command) {
	flags := root.PersistentFlags()
	flags.Func("log-level", "`level` of the log: trace, debug, info, warn, error or off (default info; warn for run)", func(name string) error {
		if logFlags.level = hclog.LevelFromString(name); logFlags.level == hclog.NoLevel {
			return errors.New("it must be trace, debug, info, warn, error or off")
		}
		return nil
	})
	flags.BoolVar(&logFlags.json, "log-json", false, "write all of standard error as JSON lines")
}

func logger(cmd *cobra.Command) hclog.Logger { return loggerTo(cmd.ErrOrStderr(), hclog.Info) }

func loggerTo(w io.Writer, usual hclog.Level) hclog.Logger {
	return hclog.New(&hclog.LoggerOptions{Output: w, Level: cmp.Or(logFlags.level, usual), JSONFormat: logFlags.json})
}

// remarks returns where to write progress and other text for people: standard
// error, by way of the log if that is JSON.
func remarks(cmd *cobra.Command) io.Writer {
	if logFlags.json {
		return logWriter{logger(cmd)}
	}
	return cmd.ErrOrStderr()
}

type logWriter struct{ hclog.Logger }

func (w logWriter) Write(p []byte) (int, error) {
	w.Info(strings.TrimSpace(string(p)))
	return len(p), nil
}
