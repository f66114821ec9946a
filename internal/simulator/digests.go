package simulator

import (
	"bufio"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// digests returns a hash of each job-file key that defines the objective, with the files' line ends
// converted, unless convert is nil. Stored jobs hold these, so a job file that uses no newer key
// must keep its digests.
func (p *plan) digests(convert func([]byte) []byte) (map[string]string, error) {
	templates := map[string][]byte{}
	for _, d := range p.decks {
		name := filepath.ToSlash(d.name)
		if templates[name] = d.data; convert != nil {
			templates[name] = convert(d.data)
		}
	}
	files := []string{}
	for _, path := range p.Files {
		files = append(files, filepath.ToSlash(p.place(path)))
	}
	slices.Sort(files)
	contents := map[string]any{"command": p.Command, "protocol": p.Protocol, "templates": templates, "files": files}
	maps.Copy(contents, p.optionalKeys())

	digests := map[string]string{}
	for key, content := range contents {
		encoded, err := json.Marshal(content)
		if err != nil {
			return nil, err
		}
		sum := sha256.Sum256(encoded)
		digests[key] = hex.EncodeToString(sum[:16])
	}
	sum := sha256.New()
	err := p.writeOutputs(bufio.NewWriter(sum), convert)
	digests["outputs"] = hex.EncodeToString(sum.Sum(nil)[:16])
	return digests, err
}

// optionalKeys returns those that are set of the keys that the first release lacked.
func (p *plan) optionalKeys() map[string]any {
	keys := map[string]any{
		"python": p.Python, "interpreter": p.Interpreter, "stdin": p.Stdin, "fail_on": p.FailOn, "require": p.Require, "residuals": p.Residuals,
	}
	maps.DeleteFunc(keys, func(_ string, content any) bool { return content == "" || content == 0 })
	if p.Project != nil {
		keys["pest"] = p.Project
	}
	if len(p.Env) > 0 {
		keys["env"] = p.Env
	}
	if len(p.ExitCodes) > 0 {
		keys["exit_codes"] = slices.Sorted(slices.Values(p.ExitCodes))
	}
	return keys
}

// writeOutputs writes what json.Marshal would for a map from each output's name to a list of its
// spec and each part's observations as bytes, without holding those.
func (p *plan) writeOutputs(w *bufio.Writer, convert func([]byte) []byte) (err error) {
	put := func(before string, content any) {
		encoded, fault := json.Marshal(content)
		_, _ = w.WriteString(before + string(encoded)) // Flush reports it
		err = errors.Join(err, fault)
	}
	separator := ""
	_ = w.WriteByte('{')
	if len(p.Responses) > 0 {
		put(`"responses":`, p.responses)
		separator = ","
	}
	for _, o := range slices.SortedFunc(slices.Values(p.outputs), func(a, b located) int { return strings.Compare(a.name, b.name) }) {
		if o.Project != nil { // which has a digest of its own
			continue
		}
		put(separator, o.name)
		put(":[", o.Output)
		for _, part := range o.Parts() {
			if part.Observations == "" {
				put(",", nil)
				continue
			}
			_, _ = w.WriteString(`,"`)
			err = errors.Join(err, writeBase64(w, part.ObservationsPath(p.JobDir), convert))
			_ = w.WriteByte('"')
		}
		_ = w.WriteByte(']')
		separator = ","
	}
	_ = w.WriteByte('}')
	return errors.Join(err, w.Flush())
}

func writeBase64(w io.Writer, path string, convert func([]byte) []byte) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	encoder := base64.NewEncoder(base64.StdEncoding, w)
	var sink io.Writer = encoder
	if convert != nil {
		sink = &lineEnds{w: encoder, convert: convert}
	}
	_, err = io.Copy(sink, file)
	return errors.Join(err, encoder.Close())
}
