//go:build unix

package e2e

import (
	"maps"
	"path/filepath"
	"testing"

	"github.com/atoll-opt/atoll/internal/job/jobfile"
)

// jobFiles holds a job for each protocol. Between them they use templates, files and every key of outputs.
const jobFiles = "testdata/jobs"

// releasedDigests are the hashes that the released binary stores for each of jobFiles. A job
// resumes only while its file gives the same hashes, so neither these nor the files may change.
var releasedDigests = map[string]map[string]string{
	"once.yaml": {
		"command":   "41c008f07c298fb9ab8c60a3001da61d",
		"files":     "06678cbb757e803f955bd268bca9c87b",
		"outputs":   "5d0ab0db9f915548b90e554730255c0d",
		"protocol":  "6688889cb7c04bc82356b104bba40412",
		"templates": "20daaf4262654d70167c2132f81d7709",
	},
	"stream.yaml": {
		"command":   "a43cefc40e15e3838b4dc264a0be805c",
		"files":     "53856bc8ac02f93304da73203d33064e",
		"outputs":   "44136fa355b3678a1146ad16f7e8649e",
		"protocol":  "8c84653fcbdf66d732a9c8fcb96c8f6f",
		"templates": "44136fa355b3678a1146ad16f7e8649e",
	},
	"dakota.yaml": {
		"command":   "3c5395bac4308bcf6c28067ef324e0c2",
		"files":     "53856bc8ac02f93304da73203d33064e",
		"outputs":   "44136fa355b3678a1146ad16f7e8649e",
		"protocol":  "f0f553e0c76518df81c9b20777c844f7",
		"templates": "44136fa355b3678a1146ad16f7e8649e",
	},
	"nomad.yaml": {
		"command":   "dd2c887f111526998234cfbf0bf9f6fd",
		"files":     "53856bc8ac02f93304da73203d33064e",
		"outputs":   "44136fa355b3678a1146ad16f7e8649e",
		"protocol":  "9e697e31fd9a1cef7fe1fd0a01135759",
		"templates": "44136fa355b3678a1146ad16f7e8649e",
	},
}

func TestUnchangedJobFilesKeepTheirReleasedDigests(t *testing.T) {
	for job, want := range releasedDigests {
		file, err := jobfile.Load(filepath.Join(jobFiles, job))
		if err != nil {
			t.Fatal(err)
		}
		if got := file.Spec.GetObjective().GetDigests(); !maps.Equal(got, want) {
			t.Errorf("%s:\n got %v\nwant %v", job, got, want)
		}
	}
}
