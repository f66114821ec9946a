package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"

	"github.com/atoll-opt/atoll/optimizer"
)

// equalityTolerance is the one that CEC 2006 prescribes.
const equalityTolerance = 1e-4

// A problem is a test problem that a process serves over the stream protocol.
type problem struct {
	Lower, Upper             []float64
	Equalities, Inequalities int
	Minimum                  float64

	server *exec.Cmd
	in     io.WriteCloser
	out    *bufio.Scanner
}

// withProblem serves a problem for as long as use runs.
func (b bench) withProblem(s suite, number int, use func(*problem) (float64, error)) (float64, error) {
	program := filepath.Join(b.work, "objective")
	description, err := exec.Command(program, append(s.arguments(number), "describe")...).Output()
	if err != nil {
		return 0, fmt.Errorf("describing %s problem %d: %w", s.name, number, err)
	}
	p := &problem{server: exec.Command(program, s.arguments(number)...)}
	if err := errors.Join(json.Unmarshal(description, p), p.start()); err != nil {
		return 0, err
	}
	figure, err := use(p)
	return figure, errors.Join(err, p.in.Close(), p.server.Wait())
}

func (p *problem) start() (err error) {
	if p.in, err = p.server.StdinPipe(); err != nil {
		return err
	}
	out, err := p.server.StdoutPipe()
	if err != nil {
		return err
	}
	p.out, p.server.Stderr = bufio.NewScanner(out), os.Stderr
	return p.server.Start()
}

// configure adds the problem's variables and constraints to c.
func (p *problem) configure(c optimizer.Config) optimizer.Config {
	c.Variables = variables(len(p.Lower), func(j int) (float64, float64) { return p.Lower[j], p.Upper[j] })
	for k := range p.Equalities + p.Inequalities {
		constraint := optimizer.Constraint{Name: fmt.Sprint("c", k+1), Max: new(0.0)}
		if k < p.Equalities {
			constraint.Max, constraint.Equals, constraint.Tolerance = nil, new(0.0), equalityTolerance
		}
		c.Constraints = append(c.Constraints, constraint)
	}
	return c
}

func variables(dimension int, bounds func(axis int) (float64, float64)) []optimizer.Variable {
	list := make([]optimizer.Variable, dimension)
	for j := range list {
		list[j].Name = fmt.Sprint("x", j+1)
		list[j].Min, list[j].Max = bounds(j)
	}
	return list
}

// evaluate returns the values of each candidate in a batch.
func (p *problem) evaluate(batch optimizer.Batch) ([][]float64, error) {
	var lines []byte
	for i, x := range batch.X {
		lines = append(strconv.AppendFloat(lines, x, 'g', -1, 64), ' ')
		if (i+1)%len(p.Lower) == 0 {
			lines[len(lines)-1] = '\n'
		}
	}
	if _, err := p.in.Write(lines); err != nil {
		return nil, err
	}
	results := make([][]float64, len(batch.Islands))
	for i := range results {
		if !p.out.Scan() {
			return nil, fmt.Errorf("%s ended early", p.server)
		}
		values, err := parseNumbers(p.out.Text())
		if err != nil {
			return nil, err
		}
		results[i] = values
	}
	return results, nil
}
