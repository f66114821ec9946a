package simulator

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// compare returns an error if this worker's model is not the one that was submitted. It only
// notes what may rightly differ between machines: the command, its environment, and binary files.
func (f fingerprint) compare(job *atollv1.Objective, n *notebook) error {
	own, err := f.hashFiles()
	if err != nil || len(job.GetDigests()) == 0 && len(job.GetFiles()) == 0 {
		return err
	}
	differs, err := f.differingKeys(job.GetDigests())
	if err != nil {
		return err
	}
	// A job that an earlier release submitted has only digests.
	if len(job.GetFiles()) > 0 {
		differs["templates"], differs["files"] = false, false
		if f.folder.project.given() {
			own = f.folder.excuseAdditions(job.GetFiles(), own)
		}
		texts, binaries := differingFiles(job.GetFiles(), own)
		if len(texts) > 0 {
			return errors.New(summary(texts))
		}
		if len(binaries) > 0 {
			n.note("%s (binary files may differ)", summary(binaries))
		}
	}
	for _, key := range digestKeys() {
		switch {
		case !differs[key.name]:
		case key.local:
			n.note("objective.%s is not as in the submitted job", key.name)
		default:
			return fmt.Errorf("objective.%s is not as in the submitted job: give this worker the same job file and files", key.name)
		}
	}
	return nil
}

// differingKeys tells which digests are not the job's, with either kind of line ends in the files.
func (f fingerprint) differingKeys(theirs map[string]string) (map[string]bool, error) {
	differs := map[string]bool{}
	set := f.config.hashedKeys()
	for _, key := range digestKeys() {
		_, submitted := theirs[key.name]
		differs[key.name] = submitted || !key.always && set[key.name] != nil
	}
	for _, convert := range []func([]byte) []byte{nil, withLF, withCRLF} {
		own, err := f.digests(convert)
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
