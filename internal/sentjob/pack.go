// Package sentjob takes a job's files, to be run or as its record, from its folder to a coordinator, and from there to whoever needs them.
package sentjob

import (
	"bytes"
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
	"runtime"
	"slices"
	"strings"
	"unicode/utf8"

	"google.golang.org/protobuf/proto"

	"github.com/atoll-opt/atoll/internal/cluster/bundle"
	"github.com/atoll-opt/atoll/internal/job/jobfile"
	"github.com/atoll-opt/atoll/internal/parse/text"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// Packed is a job whose files have been listed and hashed.
type Packed struct {
	*bundle.Manifest
	// Notes tell what is not sent, and what is sent that the user may not expect.
	Notes []string
	root  string
	// contents holds the files of a record, by their hashes.
	contents map[string][]byte
}

// Pack lists the files of a job that has a simulator. It leaves out credentials, and any file that holds one of tokens.
func Pack(ctx context.Context, file *jobfile.File, tokens []string) (*Packed, error) {
	r, c := newReach(file), file.Simulator
	err := r.addJob(file)
	if err != nil {
		return nil, err
	}
	p, list := &Packed{root: r.commonFolder()}, &atollv1.Manifest{Partial: len(r.absolute) > 0}
	if list.JobFile, err = p.place(r.source(filepath.Base(file.Path))); err != nil {
		return nil, err
	}
	if err := p.hashAll(ctx, r, list, tokens); err != nil {
		return nil, err
	}
	for _, name := range slices.Concat([]string{filepath.Base(file.Path)}, c.Templates, c.Files) {
		if slices.ContainsFunc(r.private, func(private string) bool { return r.source(private) == r.source(name) }) {
			return nil, fmt.Errorf("%s is a credential or holds one, and those are never sent; put it on the workers, and give the program its full path", name)
		}
	}
	p.Notes = slices.Compact(r.notes)
	p.noteSome("credentials, .atoll and .git are never sent, so these stay here: ", r.private)
	p.noteSome("files that the job names by their full paths are not sent, so each worker needs its own copy there: ", r.absolute)
	return p, p.seal(list)
}

func (p *Packed) seal(list *atollv1.Manifest) error {
	encoded, err := proto.Marshal(list)
	if err == nil {
		p.Manifest, err = bundle.Decode(encoded)
	}
	return err
}

func (p *Packed) noteSome(beginning string, names []string) {
	if len(names) > 0 {
		p.Notes = append(p.Notes, beginning+text.List(slices.Compact(slices.Sorted(slices.Values(names)))))
	}
}

// commonFolder returns the folder that holds all that was found. It is the top of the
// bundle, so that a path such as ../data stays within a worker's copy.
func (r *reach) commonFolder() string {
	up := 0
	for name := range r.found {
		elements := strings.Split(filepath.ToSlash(name), "/")
		up = max(up, len(elements)-len(slices.DeleteFunc(elements, func(element string) bool { return element == ".." })))
	}
	return filepath.Join(r.dir, strings.Repeat("../", up))
}

// place returns the path of a file in the bundle.
func (p *Packed) place(path string) (string, error) {
	name, err := filepath.Rel(p.root, path)
	if err == nil && !utf8.ValidString(name) {
		err = fmt.Errorf("the name %q is not UTF-8; rename it", name)
	}
	return filepath.ToSlash(name), err
}

// hashAll fills list with what was found, but for the files that turn out to be private.
func (p *Packed) hashAll(ctx context.Context, r *reach, list *atollv1.Manifest, tokens []string) error {
	listed := map[string]bool{".": true} // a path may leave the job's folder and come back
	for _, name := range slices.Sorted(maps.Keys(r.found)) {
		path, info := filepath.Join(r.dir, name), r.found[name]
		place, err := p.place(path)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if listed[place] {
			continue
		}
		if listed[place] = true; info.IsDir() {
			list.Folders = append(list.Folders, place)
			continue
		}
		content := sniffer{tokens: tokens}
		hash, size, err := hashFile(path, &content)
		if err != nil {
			return err
		}
		file := describeFile(place, info, content.head)
		file.Hash, file.Size = hash, size
		if content.private() {
			r.private = append(r.private, name)
		} else {
			list.Files = append(list.Files, file)
		}
	}
	return nil
}

// describeFile returns a manifest's entry without its hash. head is how the file begins.
func describeFile(place string, info fs.FileInfo, head []byte) *atollv1.SentFile {
	file := &atollv1.SentFile{Path: place, Size: info.Size(), Executable: info.Mode()&0o111 != 0, ModifiedMicros: info.ModTime().UnixMicro()}
	if runtime.GOOS == "windows" { // which has no run bits
		file.Executable = bytes.HasPrefix(head, []byte("#!")) || bytes.HasPrefix(head, []byte("\x7fELF"))
	}
	return file
}

func hashFile(path string, also io.Writer) (hash string, size int64, err error) {
	file, err := os.Open(path)
	if err != nil {
		return "", 0, err
	}
	defer file.Close()
	sum := sha256.New()
	size, err = io.Copy(io.MultiWriter(sum, also), file)
	return hex.EncodeToString(sum.Sum(nil)), size, err
}
