package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"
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
	var group errgroup.Group
	group.SetLimit(b.jobs)
	rows = make([][]float64, len(s.numbers()))
	for i, number := range s.numbers() {
		arguments := append(s.arguments(number), strconv.Itoa(budget), strconv.Itoa(b.seeds))
		command := exec.Command(filepath.Join(b.work, "peers"), append([]string{peer}, arguments...)...)
		if strings.HasPrefix(peer, "scipy") {
			command = b.sciPy(peer, arguments...)
		}
		group.Go(func() (err error) {
			rows[i], err = readNumbers(command)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	data, err := json.Marshal(rows)
	if err != nil {
		return nil, err
	}
	return rows, os.WriteFile(kept, data, 0o600)
}

func (b bench) sciPy(mode string, arguments ...string) *exec.Cmd {
	return exec.Command(python, append([]string{filepath.Join(b.work, "scipy_de.py"), mode}, arguments...)...)
}

// readNumbers runs a command that prints numbers.
func readNumbers(command *exec.Cmd) ([]float64, error) {
	command.Stderr = os.Stderr
	output, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", command, err)
	}
	return parseNumbers(string(output))
}

func parseNumbers(text string) ([]float64, error) {
	var numbers []float64
	// C++ prints a NaN with its sign, which Go does not read.
	for field := range strings.FieldsSeq(strings.ReplaceAll(text, "-nan", "nan")) {
		number, err := strconv.ParseFloat(field, 64)
		if err != nil {
			return nil, err
		}
		numbers = append(numbers, number)
	}
	return numbers, nil
}
