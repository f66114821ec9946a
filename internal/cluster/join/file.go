// Package join makes and reads join files, which tell a worker or a client
// where its coordinator is and let each side trust the other.
package join

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// The usual state folder, and the join files that a coordinator writes in it.
const (
	DefaultStateDir = ".atoll"
	AdminFile       = "admin.join"
	WorkerFile      = "worker.join"
)

// File is the content of a join file, which is JSON.
type File struct {
	Address string `json:"address"`
	// ServerName is the name that the coordinator's certificate must hold.
	ServerName string `json:"server_name,omitempty"`
	// Certificate is what to trust, in PEM: the coordinator's own, or its authority's.
	Certificate string `json:"certificate,omitempty"`
	Token       string `json:"token,omitempty"`
	// Insecure means neither TLS nor a token.
	Insecure bool `json:"insecure,omitempty"`
}

// Path returns given if it is set, else $ATOLL_JOIN, else name in the usual state folder.
func Path(given, name string) string {
	return cmp.Or(given, os.Getenv("ATOLL_JOIN"), filepath.Join(DefaultStateDir, name))
}

// Read reads the join file at path.
func Read(path string) (File, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return File{}, fmt.Errorf("join file: %w", err)
	}
	var f File
	// The decoder's own message is left out: it may quote the token.
	if json.Unmarshal(bytes.TrimPrefix(data, []byte("\ufeff")), &f) != nil || f.Address == "" {
		return File{}, fmt.Errorf("%s is not a join file; copy one from the coordinator's state folder", path)
	}
	return f, nil
}

// Write replaces the file at path with f.
func (f File) Write(path string) error {
	data, err := json.MarshalIndent(f, "", "  ")
	if err != nil {
		return err
	}
	return writeSecret(path, append(data, '\n'))
}

// writeSecret replaces path in one step, so that no reader sees half a file.
// Only its owner can read the result.
func writeSecret(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	temp, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+"-*")
	if err != nil {
		return err
	}
	_, err = temp.Write(data)
	if err = errors.Join(err, temp.Sync(), temp.Close()); err == nil {
		err = os.Rename(temp.Name(), path)
	}
	if err != nil {
		_ = os.Remove(temp.Name())
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}
