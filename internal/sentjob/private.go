package sentjob

import (
	"bytes"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/atoll-opt/atoll/internal/cluster/bundle"
	"github.com/atoll-opt/atoll/internal/cluster/join"
	"github.com/atoll-opt/atoll/internal/cluster/store"
	"github.com/atoll-opt/atoll/internal/parse/lazy"
	"github.com/atoll-opt/atoll/internal/parse/text"
)

// privateNames has neither *.key nor *.pem: the one is also LS-DYNA's deck, and the other may be a certificate.
var privateNames = []string{
	join.DefaultStateDir, ".git", "*.join", "*.token", "tls.pem", "atoll.db*", "atoll-*.results", bundle.StateFolder,
	".ssh", ".gnupg", ".aws", ".kube", ".docker", ".env", ".netrc", ".pypirc", ".npmrc", ".git-credentials",
	".env.*", ".env-*", ".envrc", ".pgpass", "pgpass.conf", ".my.cnf", "_netrc", ".azure", ".s3cfg", ".boto", ".vault-token", ".htpasswd",
	"*.keytab", "krb5cc_*", "*.jks", "id_*_sk", "id_rsa", "id_dsa", "id_ecdsa", "id_ed25519", "*.p12", "*.pfx", "*.ppk",
}

// headBytes is how much of a text is searched for privateText.
const headBytes = 64 << 10

// privateText matches a private key, also as a string in JSON, and a join file of any coordinator.
var privateText = lazy.Regexp(`PRIVATE KEY( BLOCK)?-----(\\[rn]|\s)+(Proc-Type:|Version:|Comment:|[A-Za-z0-9+/]{40})` +
	`|^PuTTY-User-Key-File|-----END CERTIFICATE-----(\\n)?",\s*"token":`)

// privateByName reports whether a path from the job's folder dir is, or leads by a link to, one that is never sent.
func privateByName(dir, name string) bool {
	names := []string{name}
	if target, err := filepath.EvalSymlinks(filepath.Join(dir, name)); err == nil {
		realDir, _ := filepath.EvalSymlinks(dir)
		target, _ = filepath.Rel(realDir, target)
		names = append(names, target)
	}
	for _, name := range names {
		for ; name != "." && filepath.Base(name) != ".."; name = filepath.Dir(name) {
			base := strings.ToLower(filepath.Base(name))
			if slices.ContainsFunc(privateNames, func(pattern string) bool { matches, _ := path.Match(pattern, base); return matches }) ||
				isStateFolder(filepath.Join(dir, name)) {
				return true
			}
		}
	}
	return false
}

func isStateFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir() && store.Exists(path)
}

// Tokens returns the token of a join file, and that of a worker.join beside it.
func Tokens(joinFile string) (tokens []string) {
	dir := filepath.Dir(joinFile)
	for _, path := range []string{joinFile, filepath.Join(dir, join.WorkerFile)} {
		if file, err := join.Read(path); err == nil && file.Token != "" {
			tokens = append(tokens, file.Token)
		}
	}
	return tokens
}

// sniffer looks for credentials in the content that is written to it.
type sniffer struct {
	tokens []string
	head   []byte
	recent []byte // a token may lie across two writes
	seen   bool
}

func (s *sniffer) Write(p []byte) (int, error) {
	s.head = append(s.head, p[:min(len(p), headBytes-len(s.head))]...)
	s.recent = append(s.recent, p...)
	longest := 0
	for _, token := range s.tokens {
		for _, padding := range []string{"", "\x00", "\x00\x00\x00"} { // as in UTF-8, UTF-16 and UTF-32
			encoded := strings.Join(strings.Split(token, ""), padding)
			s.seen = s.seen || bytes.Contains(s.recent, []byte(encoded))
			longest = max(longest, len(encoded))
		}
	}
	s.recent = append(s.recent[:0], s.recent[max(0, len(s.recent)-longest):]...)
	return len(p), nil
}

// private spares binary files the patterns, since a program may well hold the keys of its library's self-test.
func (s *sniffer) private() bool {
	head, notText := text.Decode(s.head)
	hinted := strings.Contains(head, "-----") || strings.Contains(head, "PuTTY")
	return s.seen || notText == nil && hinted && privateText().MatchString(head)
}
