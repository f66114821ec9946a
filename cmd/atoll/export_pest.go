package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/internal/view/bestfit"
	"github.com/atoll-opt/atoll/internal/view/export"
)

var pestFormats = []string{"par", "rei"}

// printPEST prints the file that --format names.
func (e *exporter) printPEST(cmd *cobra.Command, file *jobfile.File) error {
	p, err := e.point(cmd.Context())
	if err != nil {
		return err
	}
	warn(cmd, p.Warnings)
	var announceRun func(string) // without which nothing is run: a stored command may be anyone's
	if e.jobFile != "" {
		announceRun = func(note string) { printNotes(cmd, []string{note}) }
	}
	text, err := e.pestFile(cmd.Context(), e.format, file, p, announceRun)
	if errors.Is(err, export.ErrNeedsRun) {
		return usageError(fmt.Errorf("%w, so the .rei file needs a run of the model, and export runs only a project that you name with --job FILE; "+
			"`atoll export %s --record FOLDER` writes the job's own", err, e.job.GetId()))
	}
	if err == nil {
		_, err = cmd.OutOrStdout().Write(text)
	}
	return err
}

// writePEST adds PEST's files to the folder of --best. It never runs the model, which may take hours.
func (e *exporter) writePEST(cmd *cobra.Command, file *jobfile.File, p export.Selection) error {
	for _, kind := range pestFormats {
		text, err := e.pestFile(cmd.Context(), kind, file, p, nil)
		if errors.Is(err, export.ErrNeedsRun) {
			warn(cmd, []string{fmt.Sprintf("there is no .rei file, as %v; --format rei with --job runs the model for it", err)})
			continue
		}
		path := filepath.Join(e.best, file.Simulator.Project.Case()+"."+kind)
		if err == nil {
			err = os.WriteFile(path, text, 0o666)
		}
		if err != nil {
			return err
		}
		fmt.Fprintln(cmd.OutOrStdout(), path)
	}
	return nil
}

func (e *exporter) pestFile(ctx context.Context, kind string, file *jobfile.File, p export.Selection, say func(string)) ([]byte, error) {
	var stored bestfit.Fit
	if kind == "rei" {
		finder, err := e.findFit(ctx, p)
		if err != nil {
			return nil, err
		}
		if fit, err := finder.Fit(p.Best); err == nil && slices.Equal(fit.X, p.GetX()) {
			stored = fit
		}
	}
	var text bytes.Buffer
	err := export.PEST(ctx, &text, kind, file, e.spec, p.GetX(), stored, say)
	return text.Bytes(), err
}
