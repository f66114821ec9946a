package simulator

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
)

// digests returns a hash of each job-file key that defines the objective, with the files' contents
// converted. Stored jobs hold these, so a job file that uses no newer key must keep its digests.
func (p *plan) digests(convert func([]byte) []byte) (_ map[string]string, err error) {
	templates, outputs := map[string][]byte{}, map[string]any{}
	for _, d := range p.decks {
		templates[filepath.ToSlash(d.name)] = convert(d.data)
	}
	if len(p.Responses) > 0 {
		outputs["responses"] = p.responses
	}
	for i, o := range p.outputs {
		var observations []byte
		if o.Observations != "" {
			if observations, err = os.ReadFile(o.ObservationsPath(p.JobDir)); err != nil {
				return nil, err
			}
			observations = convert(observations)
		}
		outputs[p.names[i]] = []any{o, observations}
	}
	files := []string{}
	for _, path := range p.Files {
		files = append(files, filepath.ToSlash(p.place(path)))
	}
	slices.Sort(files)

	digests := map[string]string{}
	for key, content := range map[string]any{
		"command": p.Command, "protocol": p.Protocol, "templates": templates, "files": files, "outputs": outputs,
	} {
		encoded, err := json.Marshal(content)
		if err != nil {
			return nil, err
		}
		sum := sha256.Sum256(encoded)
		digests[key] = hex.EncodeToString(sum[:16])
	}
	return digests, nil
}
