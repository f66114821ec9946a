package join

import (
	"cmp"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// ownName is the name in a certificate that Atoll makes. It is not the host's,
// so the coordinator may move.
const ownName = "atoll"

// Identity is a coordinator's certificate, and what its join files say of it.
type Identity struct {
	Certificate tls.Certificate
	ServerName  string
	Trusted     string // PEM
}

// OwnIdentity returns the self-signed identity kept in dir, made on first use.
func OwnIdentity(dir string) (Identity, error) {
	path := filepath.Join(dir, "tls.pem")
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		pair, err := selfSign()
		if err != nil {
			return Identity{}, err
		}
		if err := writeSecret(path, pair); err != nil {
			return Identity{}, err
		}
	}
	return LoadIdentity(path, path, "")
}

// LoadIdentity reads an operator's certificate and key. Join files trust
// authorityFile, or without one the certificates in certFile.
func LoadIdentity(certFile, keyFile, authorityFile string) (Identity, error) {
	pair, err := tls.LoadX509KeyPair(certFile, keyFile)
	if err != nil {
		return Identity{}, fmt.Errorf("certificate %s with key %s: %w", certFile, keyFile, err)
	}
	trusted, err := readCertificates(cmp.Or(authorityFile, certFile))
	if err != nil {
		return Identity{}, err
	}
	id := Identity{Certificate: pair, Trusted: string(trusted)}
	switch leaf := pair.Leaf; {
	case len(leaf.DNSNames) > 0:
		id.ServerName = strings.Replace(leaf.DNSNames[0], "*", ownName, 1)
	case len(leaf.IPAddresses) > 0:
		id.ServerName = leaf.IPAddresses[0].String()
	default:
		return Identity{}, fmt.Errorf("certificate %s needs a subject alternative name", certFile)
	}
	if err := id.verify(); err != nil {
		return Identity{}, fmt.Errorf("workers would refuse certificate %s: %w", certFile, err)
	}
	return id, nil
}

// verify makes the check that every client will make.
func (id Identity) verify() error {
	options := x509.VerifyOptions{DNSName: id.ServerName, Roots: x509.NewCertPool(), Intermediates: x509.NewCertPool()}
	options.Roots.AppendCertsFromPEM([]byte(id.Trusted))
	for _, der := range id.Certificate.Certificate[1:] {
		intermediate, err := x509.ParseCertificate(der)
		if err != nil {
			return err
		}
		options.Intermediates.AddCert(intermediate)
	}
	_, err := id.Certificate.Leaf.Verify(options)
	return err
}

// readCertificates returns the certificates of a PEM file, and never a key beside them.
func readCertificates(path string) ([]byte, error) {
	rest, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var certificates []byte
	for {
		var block *pem.Block
		if block, rest = pem.Decode(rest); block == nil {
			return certificates, nil
		}
		if block.Type == "CERTIFICATE" {
			certificates = append(certificates, pem.EncodeToMemory(block)...)
		}
	}
}

// selfSign returns a new certificate and its key, in PEM.
func selfSign() ([]byte, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	template := &x509.Certificate{
		Subject:               pkix.Name{CommonName: ownName},
		DNSNames:              []string{ownName},
		NotBefore:             time.Now().AddDate(-1, 0, 0), // a node's clock may be far behind
		NotAfter:              time.Now().AddDate(100, 0, 0),
		KeyUsage:              x509.KeyUsageDigitalSignature | x509.KeyUsageCertSign,
		ExtKeyUsage:           []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
		BasicConstraintsValid: true,
		IsCA:                  true,
	}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return nil, err
	}
	private, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		return nil, err
	}
	pair := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})
	return append(pair, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})...), nil
}
