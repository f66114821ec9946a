package join

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const minTokenLength = 16

// Token returns the token kept in dir for role. It makes a new one the first
// time, and when rotate is set.
func Token(dir, role string, rotate bool) (string, error) {
	path := filepath.Join(dir, role+".token")
	data, err := os.ReadFile(path)
	if rotate || errors.Is(err, fs.ErrNotExist) {
		token := rand.Text()
		return token, writeSecret(path, []byte(token+"\n"))
	}
	if err != nil {
		return "", err
	}
	token := strings.TrimSpace(string(data))
	if len(token) < minTokenLength {
		return "", fmt.Errorf("%s: a token needs at least %d characters, got %d; delete the file to get a new one",
			path, minTokenLength, len(token))
	}
	return token, nil
}
