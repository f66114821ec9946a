package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
)

const (
	// entryPointVariable holds the entry point of the simulator's image, which Atoll's takes the place of.
	entryPointVariable = "ATOLL_SIMULATOR_ENTRYPOINT"
	// environmentFileVariable tells the atoll which that entry point starts where to write its environment.
	// It is no argument, since an entry point such as `bash -lc` passes on only one word.
	environmentFileVariable = "ATOLL_ENVIRONMENT_FILE"
)

// adoptEntryPoint gives a command that may start a simulator the environment that the image's entry point sets up.
// Atoll does not run below it, since one such as `conda run` passes on no signal, and others change the folder or print banners.
func adoptEntryPoint(command string) error {
	switch command {
	case "run", "worker", "check", "init":
	default:
		return nil
	}
	given := os.Getenv(entryPointVariable)
	words, err := entryPointWords(given)
	if err != nil {
		return usageError(fmt.Errorf("%s must be a command or a JSON list of its words, got %s", entryPointVariable, given))
	}
	if len(words) == 0 {
		return nil
	}
	settings, err := environmentAfter(words)
	if err != nil {
		return fmt.Errorf("the entry point %s, from %s: %w", shellWords(words), entryPointVariable, err)
	}
	os.Clearenv()
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		if name != environmentFileVariable && name != entryPointVariable {
			_ = os.Setenv(name, value) // only a setting without a name fails
		}
	}
	return nil
}

// entryPointWords also reads what `docker inspect` prints, which is null for an image without an entry point.
func entryPointWords(text string) (words []string, err error) {
	if text = strings.TrimSpace(text); text != "null" && !strings.HasPrefix(text, "[") {
		return strings.Fields(text), nil
	}
	err = json.Unmarshal([]byte(text), &words)
	return words, err
}

func environmentAfter(entryPoint []string) ([]string, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	file, err := os.CreateTemp("", "atoll-environment-")
	if err != nil {
		return nil, err
	}
	defer os.Remove(file.Name())
	defer file.Close()
	cmd := exec.Command(entryPoint[0], append(entryPoint[1:], self)...)
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), environmentFileVariable+"="+file.Name()), os.Stderr, os.Stderr
	if err := cmd.Run(); err != nil {
		return nil, err
	}
	written, err := os.ReadFile(file.Name())
	if err == nil && len(written) == 0 {
		err = errors.New(`it does not run the command that it is given, as a script does that ends with exec "$@"`)
	}
	return strings.Split(string(written), "\x00"), err
}

// writeEnvironment is all that the atoll does which an entry point starts.
func writeEnvironment(path string) error {
	return os.WriteFile(path, []byte(strings.Join(os.Environ(), "\x00")), 0o600)
}
