package web

import (
	"net"
	"sync"
	"time"
)

// What one client, or all together, can cost the server.
const (
	largestHeader   = 16 << 10
	largestBody     = 16 << 10
	mostConnections = 256
	// sendBuffer is a few pictures. Left alone, the kernel would hold seconds of them for a slow viewer.
	sendBuffer = 128 << 10

	readTimeout  = 10 * time.Second // for a whole request
	stallTimeout = 20 * time.Second // for one write
	idleTimeout  = time.Minute

	cookieAge = 30 * 24 * 60 * 60 // seconds
)

// listener turns away connections beyond a number, and drops those that stop reading.
type listener struct {
	*net.TCPListener
	places chan struct{}
	stall  time.Duration
}

func (l listener) Accept() (net.Conn, error) {
	for {
		c, err := l.AcceptTCP()
		if err != nil {
			return nil, err
		}
		select {
		case l.places <- struct{}{}:
			_ = c.SetWriteBuffer(sendBuffer) // it works with any
			return &conn{c, l.stall, sync.OnceFunc(func() { <-l.places })}, nil
		default:
			_ = c.Close()
		}
	}
}

// conn gives each write a deadline of its own. One for the whole response
// would end a live view, or the download of a DNG over a slow link.
type conn struct {
	net.Conn
	stall time.Duration
	leave func()
}

func (c *conn) Write(p []byte) (int, error) {
	if err := c.SetWriteDeadline(time.Now().Add(c.stall)); err != nil {
		return 0, err
	}
	return c.Conn.Write(p)
}

// CloseWrite lets net/http get its refusal through to a client that is still sending.
func (c *conn) CloseWrite() error { return c.Conn.(*net.TCPConn).CloseWrite() }

func (c *conn) Close() error {
	c.leave()
	return c.Conn.Close()
}
