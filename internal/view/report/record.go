package report

import (
	"github.com/atoll-opt/atoll/internal/view/describe"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// recordView is what a job was run with.
type recordView struct {
	Release, Note string
	Files         []fileRow
	Kept          bool // the job has a record of its files
}

type fileRow struct{ Path, Hash string }

func recordOf(s *atollv1.JobSpec, mostFiles int) recordView {
	view, files := recordView{Release: describe.Short(s.GetRelease(), 80), Kept: s.GetRecord() != ""}, s.GetObjective().GetFiles()
	for _, file := range files[:min(len(files), mostFiles)] {
		view.Files = append(view.Files, fileRow{describe.Short(file.GetPath(), 120), describe.Short(file.GetHash(), 80)})
	}
	if len(files) > mostFiles {
		view.Note = "Not all files are shown: `atoll status --json` lists them."
	}
	return view
}
