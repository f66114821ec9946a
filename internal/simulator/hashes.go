package simulator

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/atoll-opt/atoll/internal/parse/text"
	"github.com/atoll-opt/atoll/internal/simulator/process"
	"github.com/atoll-opt/atoll/internal/simulator/protocol"
	atollv1 "github.com/atoll-opt/atoll/proto/atoll/v1"
)

// maxHashes is how many text files, and how many binary ones, a job names. The rest share one hash.
const maxHashes = 1000

// hashFiles hashes the templates, the observations, the instructions and the files. It remembers the files' hashes for staging.
func (f fingerprint) hashFiles() (hashes []*atollv1.FileHash, err error) {
	for _, d := range f.folder.decks {
		hash, _ := hashOf(d.name, bytes.NewReader(d.data))
		hashes = append(hashes, hash)
	}
	hashed := map[string]bool{}
	for _, path := range f.outputs.references() {
		path = f.folder.source(path)
		if !hashed[path] {
			hashed[path] = true
			hash, err := hashFile(f.folder.place(path), path)
			if err != nil {
				return nil, err
			}
			hashes = append(hashes, hash)
		}
	}
	for _, hash := range hashes {
		hash.Binary = false // which would excuse a difference
	}
	logs := process.Logs(os.Stdout, os.Stderr)
	for i := range f.folder.copies {
		if c := &f.folder.copies[i]; !c.info.IsDir() && !f.folder.incidental(c, logs) {
			if c.hash, err = hashFile(c.name, c.source); err != nil {
				return nil, protocol.Invalid("objective.files", "files: %w", err)
			}
			hashes = append(hashes, c.hash)
		}
	}
	return condense(hashes), nil
}

// incidental reports whether a folder or a pattern took in a file that is meant to change: the
// job file, one of the logs that Atoll's output goes to, or results that were saved in a project.
func (f *folder) incidental(c *copied, logs []os.FileInfo) bool {
	is := func(info os.FileInfo) bool { return os.SameFile(info, c.info) }
	jobFile, _ := os.Stat(f.jobFile)
	return !slices.Contains(f.named, c.source) &&
		(is(jobFile) || slices.ContainsFunc(logs, is) || f.project.isPaperwork(f.fromWork(c.name)) || f.project.given() && isOwnOutput(c.source))
}

// condense drops repeats, and keeps the list short enough for a message.
func condense(hashes []*atollv1.FileHash) (kept []*atollv1.FileHash) {
	seen := map[string]bool{}
	for _, binary := range []bool{false, true} {
		var rest strings.Builder
		limit := len(kept) + maxHashes
		for _, h := range hashes {
			switch {
			case h.Binary != binary || seen[identity(h)]:
				continue
			case len(kept) < limit:
				kept = append(kept, h)
			default:
				rest.WriteString(identity(h))
			}
			seen[identity(h)] = true
		}
		if rest.Len() > 0 {
			others, _ := hashOf("a file listed after "+kept[len(kept)-1].Path, strings.NewReader(rest.String()))
			others.Binary = binary
			kept = append(kept, others)
		}
	}
	return kept
}

func identity(h *atollv1.FileHash) string { return h.GetPath() + "\n" + h.GetHash() + "\n" }

func hashFile(name, path string) (*atollv1.FileHash, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return hashOf(name, file)
}

// hashOf hashes a binary file's bytes, or a text file's with every line ending in LF.
func hashOf(name string, content io.Reader) (*atollv1.FileHash, error) {
	const headBytes = 8 << 10 // in which a NUL marks a binary file
	buffered := bufio.NewReaderSize(content, headBytes)
	head, err := buffered.Peek(headBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	sum, binary := sha256.New(), bytes.IndexByte(head, 0) >= 0
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe")), bytes.HasPrefix(head, []byte("\xfe\xff")): // UTF-16
		if _, notText := text.Decode(head); notText == nil {
			sum.Write(head[:2])
			binary = false
			_, err = io.Copy(&lineEnds{w: sum, convert: withLF}, text.NewReader(buffered))
			break
		}
		fallthrough
	case binary:
		_, err = io.Copy(sum, buffered)
	default:
		_, err = io.Copy(&lineEnds{w: sum, convert: withLF}, buffered)
	}
	path := norm.NFC.String(strings.ToValidUTF8(filepath.ToSlash(name), "?")) // as macOS spells it otherwise
	return &atollv1.FileHash{Path: path, Hash: hex.EncodeToString(sum.Sum(nil)[:16]), Binary: binary}, err
}

// lineEnds converts the line ends of what is written to it, even one that two writes share.
type lineEnds struct {
	w       io.Writer
	convert func([]byte) []byte
	afterCR bool
}

func (l *lineEnds) Write(p []byte) (int, error) {
	rest := p
	if l.afterCR {
		rest = bytes.TrimPrefix(p, []byte("\n"))
	}
	if len(p) > 0 {
		l.afterCR = p[len(p)-1] == '\r'
	}
	_, err := l.w.Write(l.convert(rest))
	return len(p), err
}

func withLF(data []byte) []byte { return []byte(text.Newlines(string(data))) }
func withCRLF(data []byte) []byte {
	return bytes.ReplaceAll(withLF(data), []byte("\n"), []byte("\r\n"))
}
