package protocol

import (
	"errors"
	"fmt"
	"io/fs"
)

// Settings are the job file's keys that say what to run.
type Settings struct {
	Command             []string
	Python, Interpreter string
	// Source returns where a path of the job file leads.
	Source func(path string) string
}

// Command is what a protocol makes of the Settings.
type Command struct {
	// Words may have placeholders. Literal follows them as it is.
	Words, Literal []string
	// Files are staged, hashed and watched like the job file's own.
	Files []string
	// Function is the one that is called, if any. It is hashed in place of Settings.Python, which has a path.
	Function string
}

// CommandFor checks the settings, and returns what to run.
func (p *Protocol) CommandFor(s Settings) (Command, error) {
	switch {
	case p.Command != nil:
		return p.Command(s)
	case len(s.Command) == 0 || s.Command[0] == "":
		return Command{}, Invalid("objective.command", "command needs a program to run")
	case s.Interpreter != "":
		return Command{}, Invalid("objective.interpreter", "interpreter needs python")
	}
	return Command{Words: s.Command}, nil
}

// ConfigError is a fault in a job file's objective.
type ConfigError struct {
	// Field is the path to the offender as a job file spells it, such as "objective.files[2]".
	Field   string
	Message string
	cause   error
}

func (e *ConfigError) Error() string { return e.Message }
func (e *ConfigError) Unwrap() error { return e.cause }

// Invalid returns a *ConfigError.
func Invalid(field, format string, args ...any) error {
	err := fmt.Errorf(format, args...)
	return &ConfigError{Field: field, Message: err.Error(), cause: err}
}

// NotAFile says why a path cannot be read as a file, given the error of os.Stat.
func NotAFile(path string, err error) string {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return path + " does not exist"
	case err != nil:
		return err.Error()
	}
	return path + " is not a plain file"
}
