package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/encoding/protojson"

	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/parse/realpath"
	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/sentjob"
	"github.com/atoll-opt/atoll/internal/view/export"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// writeRecord writes a folder in which `atoll run` repeats the job.
func (e *exporter) writeRecord(cmd *cobra.Command) error {
	if !e.keptFiles() {
		return usageError(fmt.Errorf("job %s has no record: an earlier release or a program began it, or its coordinator could keep none", e.job.GetId()))
	}
	folder := realpath.Follow(".", e.record)
	if entries, err := os.ReadDir(folder); len(entries) > 0 || err != nil && !errors.Is(err, fs.ErrNotExist) {
		return usageError(fmt.Errorf("--record needs a folder that is new or empty, and %s is neither", e.record))
	}
	whole, err := e.specWithWarmStart(cmd.Context())
	if err != nil {
		return err
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	list, err := sentjob.Restore(cmd.Context(), e.shelf(e.source), whole, folder)
	if err != nil {
		return err
	}
	jobFile := filepath.Join(folder, list.GetJobFile())
	dir := filepath.Dir(jobFile)
	if err := cmp.Or(e.writeResults(cmd, filepath.Join(dir, resultsFile)), e.describeRecord(filepath.Join(dir, recordFile), whole, list)); err != nil {
		return err
	}
	warn(cmd, recordWarnings(jobFile, whole, list))
	_, _ = fmt.Fprintf(remarks(cmd), "To repeat job %s:\n  atoll run %s\n", e.job.GetId(), shellWord(jobFile))
	_, err = fmt.Fprintln(cmd.OutOrStdout(), jobFile)
	return err
}

func (e *exporter) keptFiles() bool {
	return e.spec.GetRecord() != "" || e.spec.GetObjective().GetBundle() != ""
}

func (e *exporter) writeResults(cmd *cobra.Command, path string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out := export.CSV(file, e.spec)
	return cmp.Or(e.source.Evaluations(cmd.Context(), e.job.GetId(), out.Write), out.Flush(), file.Close())
}

func (e *exporter) describeRecord(to string, s *atollv1.JobSpec, list *atollv1.Manifest) (err error) {
	record := exportedRecord{Job: e.job.GetId(), Release: s.GetRelease(), JobFile: path.Base(list.GetJobFile()), Seed: s.GetSeed(), Withheld: list.GetWithheld()}
	for _, file := range list.GetFiles() {
		record.Files = append(record.Files, recordedFile{file.GetPath(), file.GetSize(), file.GetHash(), true})
		if file.GetPath() == list.GetJobFile() {
			record.JobFileHash = file.GetHash()
		}
	}
	for _, file := range list.GetUnkept() {
		record.Files = append(record.Files, recordedFile{file.GetPath(), file.GetSize(), file.GetHash(), false})
	}
	settings := &atollv1.JobSpec{Stop: s.GetStop(), Concurrency: s.GetConcurrency(), FollowSlots: s.GetFollowSlots()}
	if points := s.GetWarmStart().GetPoints(); len(points) > 0 { // an earlier job that gave them is not in the new folder
		settings.WarmStart = &atollv1.WarmStart{Points: points}
	}
	if record.Settings, err = (protojson.MarshalOptions{UseProtoNames: true}).Marshal(settings); err != nil {
		return err
	}
	content, err := json.MarshalIndent(record, "", "  ")
	if err != nil {
		return err
	}
	return os.WriteFile(to, append(content, '\n'), 0o666)
}

// recordWarnings says what keeps the written job file from repeating the job s.
func recordWarnings(jobFile string, s *atollv1.JobSpec, list *atollv1.Manifest) (warnings []string) {
	var unkept []string
	for _, file := range list.GetUnkept() {
		unkept = append(unkept, file.GetPath())
	}
	if len(unkept) > 0 {
		warnings = append(warnings, fmt.Sprintf("files that are large or named by their full paths were not kept, so put these in place; %s has their hashes: %s", recordFile, text.List(unkept)))
	}
	if len(list.GetWithheld()) > 0 {
		warnings = append(warnings, "credentials, .atoll and .git are never kept, so these are left out: "+text.List(list.GetWithheld()))
	}
	if s.GetAsync() || s.GetFollowSlots() || s.FirstConcurrency != nil || s.GetStop().GetTime() != nil {
		warnings = append(warnings, "the job's schedule, concurrency or stop.time depended on the clock, so a repeat may differ")
	}
	switch file, err := jobfile.Load(jobFile); {
	case err != nil:
		warnings = append(warnings, "the folder does not run as it is: "+err.Error())
	case len(spec.Stages(file.Spec)) < len(spec.Stages(s)):
		warnings = append(warnings, "`atoll resume` appended stages that the kept job file lacks")
	}
	return warnings
}
