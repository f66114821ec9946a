package join

import (
	"bytes"
	"context"
	"crypto/tls"
	"os"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
)

const (
	expiryNotice   = 14 * 24 * time.Hour
	expiryReminder = 24 * time.Hour
)

// Renewal serves an operator's certificate, and follows its files as they are renewed.
type Renewal struct {
	certFile, keyFile, authorityFile string
	publish                          func(Identity) error
	log                              hclog.Logger

	mu             sync.Mutex
	content        []byte // of the files, when last read
	served, latest Identity
	reminded       time.Time
}

// NewRenewal begins with what LoadIdentity made of the files. It calls publish to write the join files anew.
func NewRenewal(id Identity, certFile, keyFile, authorityFile string, publish func(Identity) error, log hclog.Logger) *Renewal {
	r := &Renewal{certFile: certFile, keyFile: keyFile, authorityFile: authorityFile, publish: publish, log: log, served: id, latest: id}
	r.content = r.read()
	return r
}

// Follow keeps the join files and the warnings up to date while no one connects, until ctx ends.
func (r *Renewal) Follow(ctx context.Context) {
	for {
		select {
		case <-time.After(time.Second):
			r.Current()
		case <-ctx.Done():
			return
		}
	}
}

// Current looks at the files, and returns the certificate to serve now.
func (r *Renewal) Current() *tls.Certificate {
	r.mu.Lock()
	defer r.mu.Unlock()
	if content := r.read(); !bytes.Equal(content, r.content) {
		r.content = content
		if err := r.renew(); err != nil {
			r.log.Warn("the certificate's files have changed but cannot be used, so the earlier one stays", "error", err)
		}
	}
	if time.Now().After(r.served.expiry()) && r.latest.expiry().After(r.served.expiry()) {
		r.serveLatest()
	}
	r.remind()
	certificate := r.served.Certificate
	return &certificate
}

// read leaves it to LoadIdentity to say what is wrong with a file.
func (r *Renewal) read() (all []byte) {
	for _, path := range []string{r.certFile, r.keyFile, r.authorityFile} {
		content, _ := os.ReadFile(path)
		all = append(all, content...)
	}
	return all
}

// renew keeps the earlier certificate in service while it lasts, if the copies of the join files would refuse the new one.
func (r *Renewal) renew() error {
	next, err := LoadIdentity(r.certFile, r.keyFile, r.authorityFile)
	if err != nil {
		return err
	}
	published, asCopiesSeeIt := next, r.served
	asCopiesSeeIt.Certificate = next.Certificate
	accepted := asCopiesSeeIt.verify() == nil
	waits := !accepted && next.ServerName == r.served.ServerName
	if waits {
		published.Trusted += r.served.Trusted
	}
	if err := r.publish(published); err != nil {
		return err
	}
	if !accepted {
		r.log.Warn("earlier join files do not trust the renewed certificate; copy the new ones out, and give --tls-ca to avoid this")
	}
	r.latest, r.reminded = next, time.Time{}
	if !waits {
		r.serveLatest()
	}
	return nil
}

func (r *Renewal) serveLatest() {
	r.served = r.latest
	r.log.Info("serving the renewed certificate", "expires", r.served.expiry())
}

func (r *Renewal) remind() {
	expiry := r.latest.expiry()
	left := time.Until(expiry)
	switch reminded := time.Since(r.reminded) < expiryReminder; {
	case left < 0 && (!reminded || r.reminded.Before(expiry)):
		r.log.Error("the certificate has expired, so no one can connect; renew it, which needs no restart", "file", r.certFile, "expired", expiry)
	case left < expiryNotice && !reminded:
		r.log.Warn("the certificate expires soon; renew it, which needs no restart", "file", r.certFile, "expires", expiry)
	default:
		return
	}
	r.reminded = time.Now()
}

func (id Identity) expiry() time.Time { return id.Certificate.Leaf.NotAfter }
