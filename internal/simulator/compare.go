package simulator

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/parse/number"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
	"github.com/atoll-opt/atoll/worker"
)

// compare returns an error if this worker's model is not the one that was submitted. It only
// notes what may rightly differ between machines: the command, its environment, and binary files.
func (e *evaluator) compare(job *atollv1.Objective) error {
	own, err := e.hashFiles()
	if err != nil || len(job.GetDigests()) == 0 && len(job.GetFiles()) == 0 {
		return err
	}
	differs, err := e.differingKeys(job.GetDigests())
	if err != nil {
		return err
	}
	// A job that an earlier release submitted has only digests.
	if len(job.GetFiles()) > 0 {
		differs["templates"], differs["files"] = false, false
		if e.Project != nil {
			own = e.excuseAdditions(job.GetFiles(), own)
		}
		texts, binaries := differingFiles(job.GetFiles(), own)
		if len(texts) > 0 {
			return errors.New(summary(texts))
		}
		if len(binaries) > 0 {
			e.note("%s (binary files may differ)", summary(binaries))
		}
	}
	for _, key := range []string{"pest", "templates", "outputs", "python", "residuals", "stdin", "exit_codes", "fail_on", "require"} {
		if differs[key] {
			return fmt.Errorf("objective.%s is not as in the submitted job: give this worker the same job file and files", key)
		}
	}
	for _, key := range []string{"command", "interpreter", "env", "protocol", "files"} {
		if differs[key] {
			e.note("objective.%s is not as in the submitted job", key)
		}
	}
	return nil
}

// differingKeys tells which digests are not the job's, with either kind of line ends in the files.
func (p *plan) differingKeys(theirs map[string]string) (map[string]bool, error) {
	differs := map[string]bool{}
	for key := range theirs {
		differs[key] = true
	}
	for key := range p.optionalKeys() {
		differs[key] = true
	}
	for _, convert := range []func([]byte) []byte{nil, withLF, withCRLF} {
		own, err := p.digests(convert)
		if err != nil {
			return nil, err
		}
		for key, digest := range own {
			differs[key] = differs[key] && digest != theirs[key]
		}
		if !differs["templates"] && !differs["outputs"] { // which alone hold files
			break
		}
	}
	return differs, nil
}

// compareFit returns an error if the job asks for residuals or series that are not this worker's. It need ask for none.
func (p *plan) compareFit(job *atollv1.Problem) error {
	residuals, series := p.fitSize()
	switch {
	case job.GetResiduals() > 0 && job.GetResiduals() != residuals:
		return fmt.Errorf("the job has %d residuals, but this worker's job file gives %d", job.GetResiduals(), residuals)
	case len(job.GetSeries()) > 0 && !slices.Equal(job.GetSeries(), series):
		return fmt.Errorf("the job's series have %d observations, but those of this worker's job file have %d", job.GetSeries(), series)
	}
	return nil
}

// differingFiles has a sentence for each file that is not the same in both lists.
func differingFiles(theirs, own []*atollv1.FileHash) (texts, binaries []string) {
	same, paths := map[string]int{}, map[string]int{}
	const inJob, inOwn, inBoth = 1, 2, 3
	isText := map[string]bool{}
	for side, hashes := range map[int][]*atollv1.FileHash{inJob: theirs, inOwn: own} {
		for _, h := range hashes {
			same[identity(h)] |= side
			paths[h.GetPath()] |= side
			isText[h.GetPath()] = isText[h.GetPath()] || !h.GetBinary()
		}
	}
	words := map[int]string{
		inJob: " of the submitted job is missing here", inOwn: " is not in the submitted job", inBoth: " differs from the submitted job's",
	}
	for _, h := range slices.Concat(theirs, own) {
		path := h.GetPath()
		switch {
		case same[identity(h)] == inBoth || paths[path] == 0:
			continue
		case isText[path]:
			texts = append(texts, path+words[paths[path]])
		default:
			binaries = append(binaries, path+words[paths[path]])
		}
		paths[path] = 0
	}
	return texts, binaries
}

func summary(differences []string) string {
	const shown = 3
	if len(differences) > shown {
		return fmt.Sprintf("%s; and %d more", strings.Join(differences[:shown], "; "), len(differences)-shown)
	}
	return strings.Join(differences, "; ")
}

// noteRounding says so if the job would report other digits than a format lets the program see.
func (e *evaluator) noteRounding(theirs []*atollv1.Variable) {
	for i, own := range e.roundings() {
		asked := theirs[e.mapping.inputs[i].from].GetRounding()
		if own.Width = 0; own != (number.Rounding{}) && asked.GetDigits() == 0 && (asked == nil || asked.Decimals == nil) {
			e.note("a format rounds %q for the program, but this job reports it unrounded: submit it anew from this job file", e.Variables[i].Name)
		}
	}
}

// verify checks that a file's copy is still what the job began with. copyErr is the error, if any, in making it.
func (e *evaluator) verify(c copied, path string, copyErr error) error {
	const small = 64 << 10 // bytes that cost less to hash than an edit that keeps the size and the time
	now, err := os.Stat(c.source)
	switch {
	case errors.Is(err, fs.ErrNotExist) && c.hash == nil && e.Project != nil:
		return nil
	case errors.Is(err, fs.ErrNotExist) && !c.info.IsDir():
		return &worker.Refusal{Cause: c.name + " was removed while the job ran"}
	case copyErr != nil || c.hash == nil:
		return copyErr
	case err == nil && now.Size() > small && now.Size() == c.info.Size() && now.ModTime().Equal(c.info.ModTime()):
		return nil
	}
	hash, err := hashFile(c.name, path)
	switch {
	case err != nil || hash.Hash == c.hash.Hash:
		return err
	case c.hash.Binary:
		e.note("the binary file %s changed while the job ran", c.name)
		return nil
	}
	return &worker.Refusal{Cause: c.name + " was edited while the job ran: put it back, or begin a new job"}
}
