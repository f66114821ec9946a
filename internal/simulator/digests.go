package simulator

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
)

// Digests returns a hash of each job-file key that defines the objective, so that a
// resumed job can name what changed. Moving the job's folder changes none of them.
func (c *Config) Digests() (map[string]string, error) {
	p, err := c.compile()
	if err != nil {
		return nil, err
	}
	templates, outputs := map[string][]byte{}, map[string]any{}
	for i, d := range p.decks {
		if templates[filepath.ToSlash(d.name)], err = os.ReadFile(p.source(p.Templates[i])); err != nil {
			return nil, err
		}
	}
	for i, o := range p.outputs {
		var observations []byte
		if o.Observations != "" {
			if observations, err = os.ReadFile(o.ObservationsPath(p.JobDir)); err != nil {
				return nil, err
			}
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
