package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

// python is Debian's, which has SciPy whatever else is on the path.
const python = "/usr/bin/python3"

// peerErrors runs an outside peer on a suite. Its results do not depend on Atoll's code, so they
// are kept for the next time.
func (b bench) peerErrors(peer string, s suite, budget int) (rows [][]float64, err error) {
	kept := filepath.Join(b.work, fmt.Sprintf("%s-%s-%dd-%d-%d.json", peer, s.name, s.dimension, budget, b.seeds))
	if data, err := os.ReadFile(kept); err == nil && json.Unmarshal(data, &rows) == nil {
		return rows, nil
	}
	rows, err = b.eachSeed(s.numbers(), func(number int, seed uint64) (float64, error) {
		run := append(s.arguments(number), strconv.Itoa(budget), strconv.FormatUint(seed, 10))
		if peer == "scipy" {
			return b.runSciPy(append([]string{"error", filepath.Join(b.work, "objective")}, run...)...)
		}
		return readNumber(exec.Command(filepath.Join(b.work, "peers"), append([]string{peer}, run...)...))
	})
	if err != nil {
		return nil, err
	}
	data, err := json.Marshal(rows)
	if err != nil {
		return nil, err
	}
	return rows, os.WriteFile(kept, data, 0o600)
}

func (b bench) runSciPy(arguments ...string) (float64, error) {
	return readNumber(exec.Command(python, append([]string{filepath.Join(b.work, "scipy_de.py")}, arguments...)...))
}

// readNumber runs a command that prints one number.
func readNumber(command *exec.Cmd) (float64, error) {
	command.Stderr = os.Stderr
	output, err := command.Output()
	if err != nil {
		return 0, fmt.Errorf("%s: %w", command, err)
	}
	return strconv.ParseFloat(strings.TrimSpace(string(output)), 64)
}
