package main

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/encoding/protojson"

	"github.com/atoll-opt/atoll/internal/cluster/wire"
	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/internal/job/spec"
	"github.com/atoll-opt/atoll/internal/sentjob"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// The files that export --record writes beside the job file.
const (
	recordFile  = "atoll-record.json"
	resultsFile = "atoll-results.csv"
)

// exportedRecord is the content of recordFile.
type exportedRecord struct {
	Job         string `json:"job"`
	Release     string `json:"release"`
	JobFile     string `json:"job_file"`
	JobFileHash string `json:"job_file_sha256"`
	Seed        uint64 `json:"seed"`
	// Settings is the part of a JobSpec that flags, a resume or an earlier job may have set.
	Settings json.RawMessage `json:"settings"`
	Files    []recordedFile  `json:"files"`
	Withheld []string        `json:"withheld,omitempty"`
}

type recordedFile struct {
	Path string `json:"path"`
	Size int64  `json:"size"`
	Hash string `json:"sha256,omitempty"`
	Kept bool   `json:"kept"`
}

// keepRecord gives the coordinator a job's record, which it holds until ctx ends, and names it in the job's spec.
func (c client) keepRecord(ctx context.Context, cmd *cobra.Command, file *jobfile.File, tokens []string, sent *sentjob.Packed) error {
	const noticeable = 1_000_000
	r, err := c.ListWorkers(ctx, &atollv1.ListWorkersRequest{})
	if err != nil {
		return err
	}
	if !slices.Contains(r.GetFeatures(), wire.Records) {
		return errors.New("the coordinator is of an earlier release")
	}
	record, err := sentjob.Record(ctx, file, tokens, sent)
	if err != nil {
		return err
	}
	err = record.Send(ctx, atollv1.NewFileServiceClient(c.conn), func(_ int, bytes int64) {
		if bytes > noticeable && c.remote() {
			_, _ = fmt.Fprintf(remarks(cmd), "Sending the job's record (%v).\n", byteSize(bytes))
		}
	})
	if err == nil {
		file.Spec.Record = record.Hash
	}
	return err
}

// repeatRecord gives a job file that export --record wrote the seed and the settings with which it ran.
func repeatRecord(file *jobfile.File) error {
	dir, name := filepath.Split(file.Path)
	path := dir + recordFile
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	var record exportedRecord
	settings := &atollv1.JobSpec{}
	if err == nil {
		err = json.Unmarshal(content, &record)
	}
	if err == nil {
		err = protojson.UnmarshalOptions{DiscardUnknown: true}.Unmarshal(record.Settings, settings)
	}
	if err != nil {
		return fmt.Errorf("%s cannot be read; export it again, or delete it to run the job file as it is: %w", path, err)
	}
	if record.JobFile != name {
		return nil
	}
	source, err := os.ReadFile(file.Path)
	if err != nil {
		return err
	}
	if sum := sha256.Sum256(source); hex.EncodeToString(sum[:]) != record.JobFileHash {
		file.Notes = append(file.Notes, fmt.Sprintf("%s was edited, so it runs as it is, without the seed and the settings in %s", name, recordFile))
		return nil
	}
	s := file.Spec
	s.Seed, s.Concurrency, s.FollowSlots = &record.Seed, settings.GetConcurrency(), settings.GetFollowSlots()
	if spec.Searches(s) && settings.GetStop() != nil {
		s.Stop, s.WarmStart, file.BudgetNote = settings.GetStop(), settings.GetWarmStart(), ""
	}
	file.Notes = append(file.Notes, fmt.Sprintf("repeating job %s, with the seed and the settings in %s", record.Job, recordFile))
	if record.Release != version() {
		file.Notes = append(file.Notes, fmt.Sprintf("that job ran with release %q, and this is %q, which may choose other points", record.Release, version()))
	}
	if err := spec.Validate(s); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}
