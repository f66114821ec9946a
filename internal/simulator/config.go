// Package simulator evaluates candidates by running a user's external program.
package simulator

import (
	"time"

	"github.com/atoll-opt/atoll/internal/parse/pest"
	"github.com/atoll-opt/atoll/internal/problem"
	"github.com/atoll-opt/atoll/internal/simulator/output"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// The values of Config.Protocol.
const (
	Once   = "once"
	Stream = "stream"
	Dakota = "dakota"
	Nomad  = "nomad"

	// function is the protocol of a Config that has Python.
	function = "python"
)

// The values of Config.Keep.
const (
	KeepNone   = "none"
	KeepFailed = "failed"
	KeepBest   = "best"
	KeepAll    = "all"
)

// defaultGrace is enough for Open MPI's mpirun, which waits a second before each of its two signals to the ranks.
const defaultGrace = 5 * time.Second

// deckWidth is how many characters of a number Fortran programs such as CalculiX read.
const deckWidth = 20

// Output says where an output of the Problem is read from.
type Output = output.Spec

// Config is the objective of a job file, as a worker's operator wrote it.
type Config struct {
	Name, Version string
	// JobDir is the job file's folder, to which every path here is relative.
	JobDir string
	// JobFile is that file, if there is one.
	JobFile string
	// Command is the program and its arguments. It is never given to a shell.
	Command []string
	// Python is FILE:FUNCTION, in place of Command. Interpreter runs it, and defaults to python3.
	Python, Interpreter string
	// Protocol defaults to Once.
	Protocol string
	// Stdin names a file of the evaluation's folder that is the program's standard input.
	Stdin string
	// Env is added to the program's environment, with its placeholders filled in.
	Env map[string]string
	// ExitCodes are the exit statuses that mean success. Empty is the protocol's default.
	ExitCodes []int
	// FailOn is a pattern that fails an evaluation if a line of standard output or error has it,
	// and Require one that does so if no line has it.
	FailOn, Require string
	// Residuals is how many residuals the program gives in place of the value.
	Residuals int
	// Templates are copied to the evaluation's folder with their placeholders filled in.
	Templates []string
	// Targets says, by its place in Templates, to which file one is written if not to that of its own name.
	Targets map[int]string
	// Files are files and folders that are copied as they are.
	Files []string
	// Outputs says by name where the Problem's outputs come from. The program gives those that
	// it lacks, or leaves empty, in order.
	Outputs map[string]Output
	// Responses says what a Dakota or NOMAD driver gives, in its order and its words.
	Responses []string
	// Grace is how long a program has between SIGTERM and SIGKILL. 0 is the default.
	Grace time.Duration
	// Timeout applies to a job that has none of its own. 0 is no limit.
	Timeout time.Duration
	// Keep says which evaluations' folders are kept. It defaults to KeepNone.
	Keep string
	// KeepDir receives them, in a folder for each job. It defaults to "kept" beside the job file.
	KeepDir string
	// Project is the PEST project, if any, whose folder the evaluation's stands for. Its parameters are
	// the first Variables, and its templates the first Templates.
	Project *pest.Project
	// Definitions are the files that the Config was made from, besides JobFile.
	Definitions []string

	Variables []*atollv1.Variable
	// Problem is what the program measures. Only its goals, constraints and recorded outputs are
	// read: its residuals and series follow from the rest of the Config.
	Problem *problem.Problem
}

// ConfigError is a fault in a Config.
type ConfigError struct {
	// Field is the path to the offender as a job file spells it, such as "objective.files[2]".
	Field   string
	Message string
	cause   error
}

func (e *ConfigError) Error() string { return e.Message }
func (e *ConfigError) Unwrap() error { return e.cause }
