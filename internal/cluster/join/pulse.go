package join

import (
	"context"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc/credentials"
)

const (
	// A side that has read pulseBytes and written nothing sends a pulse, at most every pulseInterval.
	pulseBytes    = 4 << 10
	pulseInterval = 250 * time.Millisecond

	// The layout of HTTP/2, from RFC 9113.
	prefaceBytes, frameHeaderBytes  = 24, 9
	headersFrame, continuationFrame = 0x1, 0x9
	endHeadersFlag                  = 0x4
)

// pulseFrame is empty and of a type that HTTP/2 does not define, which every peer must ignore.
var pulseFrame = [frameHeaderBytes]byte{3: 0xfa}

// WithPulse makes a side that is receiving show that it is alive. On a slow link a sender's ping waits
// behind its own data, and gRPC's receiver is silent for a quarter of a window, so the sender would hang up.
func WithPulse(inner credentials.TransportCredentials) credentials.TransportCredentials {
	return pulsing{inner}
}

type pulsing struct {
	credentials.TransportCredentials
}

func (p pulsing) ClientHandshake(ctx context.Context, authority string, raw net.Conn) (net.Conn, credentials.AuthInfo, error) {
	conn, info, err := p.TransportCredentials.ClientHandshake(ctx, authority, raw)
	if err != nil {
		return nil, nil, err
	}
	return &pulsingConn{Conn: conn, written: frameTracker{rest: prefaceBytes}}, info, nil
}

func (p pulsing) ServerHandshake(raw net.Conn) (net.Conn, credentials.AuthInfo, error) {
	conn, info, err := p.TransportCredentials.ServerHandshake(raw)
	if err != nil {
		return nil, nil, err
	}
	return &pulsingConn{Conn: conn}, info, nil
}

func (p pulsing) Clone() credentials.TransportCredentials {
	return pulsing{p.TransportCredentials.Clone()}
}

type pulsingConn struct {
	net.Conn
	unanswered atomic.Int64 // bytes read since the last write
	lastPulse  time.Time    // only Read uses it

	writing sync.Mutex
	written frameTracker
}

func (c *pulsingConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	unanswered := c.unanswered.Add(int64(n))
	if unanswered >= pulseBytes && time.Since(c.lastPulse) >= pulseInterval {
		c.lastPulse = time.Now()
		go c.pulse() // reading must never wait for a write
	}
	return n, err
}

func (c *pulsingConn) pulse() {
	if !c.writing.TryLock() { // that write is as good
		return
	}
	defer c.writing.Unlock()
	if c.written.atBoundary() {
		c.unanswered.Store(0)
		_, _ = c.Conn.Write(pulseFrame[:]) // a failure shows in Read
	}
}

func (c *pulsingConn) Write(p []byte) (int, error) {
	c.writing.Lock()
	defer c.writing.Unlock()
	c.unanswered.Store(0)
	n, err := c.Conn.Write(p)
	c.written.advance(p[:n])
	return n, err
}

// frameTracker follows a stream of HTTP/2, to know where another frame may go.
type frameTracker struct {
	header   [frameHeaderBytes]byte
	filled   int  // of header
	rest     int  // bytes before the next header
	complete bool // there has been a frame, and it needs no continuation
}

func (t *frameTracker) advance(p []byte) {
	for len(p) > 0 {
		skipped := min(t.rest, len(p))
		copied := copy(t.header[t.filled:], p[skipped:])
		t.rest, t.filled, p = t.rest-skipped, t.filled+copied, p[skipped+copied:]
		if t.filled == frameHeaderBytes {
			kind, flags := t.header[3], t.header[4]
			t.rest, t.filled = int(t.header[0])<<16|int(t.header[1])<<8|int(t.header[2]), 0
			t.complete = kind != headersFrame && kind != continuationFrame || flags&endHeadersFlag != 0
		}
	}
}

func (t *frameTracker) atBoundary() bool { return t.complete && t.rest == 0 && t.filled == 0 }

// patientConn hides a TCP connection from gRPC, which would have the kernel drop it whenever
// a slow peer's buffer stays full for some seconds. Pings notice a dead peer all the same.
type patientConn struct{ net.Conn }

func dialPatiently(ctx context.Context, address string) (net.Conn, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	return patientConn{conn}, nil
}

// PatientListener accepts connections that only unanswered pings end, however slow the peer.
type PatientListener struct{ net.Listener }

// Accept implements net.Listener.
func (l PatientListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return patientConn{conn}, nil
}
