package sentjob

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/job/jobfile"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// The limits of a record, which keep it from delaying its job.
const (
	largestKept   = 10_000_000
	mostKeptBytes = 50_000_000
	mostKeptFiles = 1000
	// mostHashed is how much is read of the files that are not kept. {{job_dir}} may be a whole home folder.
	mostHashed = 2_000_000_000
)

// Record packs what a job keeps of itself: its job file, its tables and its small files, and the hashes of the
// rest. It leaves out credentials as [Pack] does. If the job is also sent, sent spares reading large files again.
func Record(ctx context.Context, file *jobfile.File, tokens []string, sent *Packed) (*Packed, error) {
	r := newReach(file)
	r.lenient = true
	jobFile := filepath.Base(file.Path)
	first := append([]string{jobFile}, file.Tables...)
	if c := file.Simulator; c != nil {
		first = slices.Concat(first, c.Definitions, c.Templates)
	}
	r.addInputs(first)
	if err := r.addJob(file); err != nil {
		return nil, err
	}
	k := &recorder{
		Packed: &Packed{root: r.commonFolder(), contents: map[string][]byte{}}, list: &atollv1.Manifest{Record: true},
		tokens: tokens, sent: sent.hashes(),
	}
	var err error
	if k.list.JobFile, err = k.place(r.source(jobFile)); err != nil {
		return nil, err
	}
	listed := map[string]bool{".": true}
	for _, name := range r.byImportance(first) {
		place, err := k.place(r.source(name))
		if err != nil || listed[place] || strings.Contains(place, `\`) { // a manifest cannot hold every name
			continue
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		listed[place] = true
		k.add(r.source(name), place, r.found[name])
	}
	k.addOthers(r)
	if slices.Contains(k.list.Withheld, k.list.JobFile) {
		return nil, fmt.Errorf("%s holds a credential", jobFile)
	}
	return k.Packed, k.seal(k.list)
}

// byImportance returns what was found: the paths of first in their order, and then the smallest.
func (r *reach) byImportance(first []string) []string {
	ranks := map[string]int{}
	for i, name := range slices.Backward(first) {
		ranks[r.source(name)] = i - len(first)
	}
	return slices.SortedFunc(maps.Keys(r.found), func(a, b string) int {
		return cmp.Or(cmp.Compare(ranks[r.source(a)], ranks[r.source(b)]), cmp.Compare(r.found[a].Size(), r.found[b].Size()), cmp.Compare(a, b))
	})
}

// hashes returns the hash of each file by its full path.
func (p *Packed) hashes() map[string]string {
	hashes := map[string]string{}
	if p != nil {
		for _, file := range p.Files {
			hashes[filepath.Join(p.root, file.Path)] = file.Hash
		}
	}
	return hashes
}

type recorder struct {
	*Packed
	list         *atollv1.Manifest
	tokens       []string
	sent         map[string]string
	kept, hashed int64 // bytes
}

// add holds a small file in memory, as one that the simulator writes to may change before it is stored.
func (k *recorder) add(path, place string, info fs.FileInfo) {
	if info.IsDir() {
		k.list.Folders = append(k.list.Folders, place)
		return
	}
	if info.Size() > largestKept || k.kept+info.Size() > mostKeptBytes || len(k.list.Files) == mostKeptFiles {
		k.describe(path, place, info)
		return
	}
	content, err := os.ReadFile(path)
	if err != nil {
		k.describe(path, place, info)
		return
	}
	sniffed := sniffer{tokens: k.tokens}
	_, _ = sniffed.Write(content)
	if sniffed.private() {
		k.list.Withheld = append(k.list.Withheld, place)
		return
	}
	sum := sha256.Sum256(content)
	file := describeFile(place, info, sniffed.head)
	file.Hash, file.Size = hex.EncodeToString(sum[:]), int64(len(content))
	k.list.Files, k.contents[file.Hash] = append(k.list.Files, file), content
	k.kept += file.Size
}

// describe lists a file that is not kept.
func (k *recorder) describe(path, place string, info fs.FileInfo) {
	file := describeFile(place, info, nil)
	file.Hash = k.sent[path]
	if file.Hash == "" && k.hashed+info.Size() <= mostHashed {
		k.hashed += info.Size()
		if hash, _, err := hashFile(path, io.Discard); err == nil {
			file.Hash = hash
		}
	}
	k.list.Unkept = append(k.list.Unkept, file)
}

// addOthers lists the files that the job names by their full paths, and those whose names mark them as private.
func (k *recorder) addOthers(r *reach) {
	for _, path := range slices.Compact(slices.Sorted(slices.Values(r.absolute))) {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && !privateByName(filepath.Dir(path), filepath.Base(path)) {
			k.describe(path, strings.ToValidUTF8(path, "?"), info)
		}
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(r.private))) {
		if place, err := k.place(r.source(name)); err == nil {
			k.list.Withheld = append(k.list.Withheld, place)
		}
	}
}
