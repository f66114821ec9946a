package coordinator

import (
	"cmp"
	"net"
	"sync"

	"google.golang.org/grpc/credentials"
)

// coalescing sends all the TLS records of one write in one system call. A
// record holds 16 KiB, so a batch of vectors would wake its worker several times.
type coalescing struct {
	credentials.TransportCredentials
}

func (c coalescing) ServerHandshake(raw net.Conn) (net.Conn, credentials.AuthInfo, error) {
	below := &holdingConn{Conn: raw}
	secure, info, err := c.TransportCredentials.ServerHandshake(below)
	if err != nil {
		return nil, nil, err
	}
	return coalescedConn{secure, below}, info, nil
}

func (c coalescing) Clone() credentials.TransportCredentials {
	return coalescing{c.TransportCredentials.Clone()}
}

// coalescedConn lies above TLS, and holdingConn below it.
type coalescedConn struct {
	net.Conn
	below *holdingConn
}

func (c coalescedConn) Write(p []byte) (int, error) {
	const recordBytes = 16 << 10
	if len(p) <= recordBytes {
		return c.Conn.Write(p)
	}
	c.below.hold()
	n, err := c.Conn.Write(p)
	return n, cmp.Or(c.below.release(), err)
}

// Close does without TLS's farewell, which would wait behind a write to a frozen worker.
func (c coalescedConn) Close() error { return c.below.Close() }

type holdingConn struct {
	net.Conn
	mu      sync.Mutex // TLS also writes as it reads, to renew its keys
	holding bool
	held    []byte
}

func (c *holdingConn) Write(p []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.holding {
		return c.Conn.Write(p)
	}
	c.held = append(c.held, p...)
	return len(p), nil
}

func (c *holdingConn) hold() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.holding = true
}

func (c *holdingConn) release() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	_, err := c.Conn.Write(c.held)
	c.holding, c.held = false, c.held[:0]
	return err
}
