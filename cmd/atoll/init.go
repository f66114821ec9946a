package main

import (
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/internal/parse/pest"
	"github.com/atoll-opt/atoll/schema"
)

const schemaFileName = "job.schema.json"

//go:embed init.yaml
var starterJob string

func initCommand() *cobra.Command {
	var withSchema bool
	var interpreter string
	cmd := &cobra.Command{
		Use:   "init [MODEL.py:FUNCTION | CASE.pst] [FILE]",
		Short: "Write a commented job file to start from",
		Long: `Write a commented job file, job.yaml by default. It runs as it is, and shows
how to put your own simulator in. No file is ever overwritten.

Given a Python function, init imports its file and writes a job whose variables are
the function's parameters. It does not call the function.

Given a PEST control file, init writes a job that refers to that project.`,
		Example: `  atoll init
  atoll init model.py:simulate
  atoll init case.pst`,
		Args: cobra.MaximumNArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			var control string
			if len(args) > 0 && pest.IsControlFile(args[0]) {
				control, args = args[0], args[1:]
			}
			file, function, args, err := splitFunction(args)
			if err != nil {
				return usageError(err)
			}
			path, err := starterPath(args)
			if err != nil {
				return usageError(err)
			}
			if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
				return err
			}
			if control != "" {
				job, err := projectJob(control, path)
				if err != nil {
					return usageError(err)
				}
				return writeStarter(cmd, path, job, "after adding any other keys that you want", withSchema)
			}
			if function == "" {
				job := strings.ReplaceAll(starterJob, "FILE", strings.Join(strings.Fields(filepath.Base(path)), " "))
				return writeStarter(cmd, path, job, "then edit it to put your own simulator in", withSchema)
			}
			job, err := pythonJob(cmd.Context(), file, function, interpreter, path)
			if err != nil {
				return usageError(err)
			}
			return writeStarter(cmd, path, job, "and correct any range in it that is marked as guessed", withSchema)
		},
	}
	cmd.Flags().StringVar(&interpreter, "interpreter", "", "the `python` for a function (default: the active virtual environment's, or python3)")
	cmd.Flags().BoolVar(&withSchema, "schema", false, "also write "+schemaFileName+" beside it, for an editor to complete and check keys")
	return cmd
}

// starterPath returns the file to write: the one named, or job.yaml in the folder named.
func starterPath(args []string) (string, error) {
	path := "."
	if len(args) > 0 && args[0] != "" {
		path = args[0]
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() || os.IsPathSeparator(path[len(path)-1]) {
		return filepath.Join(path, "job.yaml"), nil
	}
	switch extension := filepath.Ext(path); strings.ToLower(extension) {
	case "":
		return path + ".yaml", nil
	case ".json":
		return "", fmt.Errorf("the job file has comments, so it is YAML: name it %s.yaml", strings.TrimSuffix(path, extension))
	}
	return path, nil
}

func writeStarter(cmd *cobra.Command, path, job, advice string, withSchema bool) error {
	if withSchema {
		job = "# yaml-language-server: $schema=" + schemaFileName + "\n" + job
		if err := writeSchema(cmd, filepath.Join(filepath.Dir(path), schemaFileName)); err != nil {
			return err
		}
	}
	if err := createFile(path, job); errors.Is(err, fs.ErrExist) {
		return usageError(fmt.Errorf("%s already exists, and is left as it is; give another name: atoll init NAME.yaml", path))
	} else if err != nil {
		return err
	}
	_, err := fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. Run it with `atoll run %[1]s`, %s.\n", path, advice)
	return err
}

func writeSchema(cmd *cobra.Command, path string) error {
	err := createFile(path, schema.Job())
	if err == nil {
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s.\n", path)
	} else if old, _ := os.ReadFile(path); errors.Is(err, fs.ErrExist) {
		if string(old) != schema.Job() {
			return usageError(fmt.Errorf("%s already exists and is not this release's schema; delete it first", path))
		}
		return nil
	}
	return err
}

// createFile writes a new file whole, or leaves none.
func createFile(path, content string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.WriteString(content)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
