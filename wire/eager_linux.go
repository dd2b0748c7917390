package wire

import (
	"io"
	"net"
	"os"
	"runtime"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"
)

const (
	// spinTime covers the round trip to a client on the same machine.
	spinTime = 100 * time.Microsecond
	// maxRest bounds the reads that pass without spinning after it was in vain.
	maxRest = 1024
)

// eagerConn answers a lone, quick client sooner. Putting a thread to sleep and
// waking it takes longer than a point look-up does, so it first spins for the
// next message. It makes its system calls behind the scheduler's back, as they
// never block and would otherwise keep waking the runtime's monitor.
type eagerConn struct {
	net.Conn
	raw syscall.RawConn
	// lastHeard is shared by a server's connections, and names the latest to read.
	lastHeard *atomic.Uint64
	identity  uint64
	// rest counts down the reads that do not spin, and doubles with each failure.
	rest, lastRest int

	in, out transfer
}

var identities atomic.Uint64

// transfer is a system call under way. Keeping it spares each call an allocation.
type transfer struct {
	step     func(fd uintptr) bool
	buf      []byte
	n        int
	errno    syscall.Errno
	spinning bool
}

// eager wraps the kinds of connection whose bytes are the socket's own.
func eager(conn net.Conn, lastHeard *atomic.Uint64) net.Conn {
	var raw syscall.RawConn
	switch conn := conn.(type) {
	case *net.TCPConn:
		raw, _ = conn.SyscallConn()
	case *net.UnixConn:
		raw, _ = conn.SyscallConn()
	}
	if raw == nil || runtime.GOMAXPROCS(0) < 2 {
		return conn
	}
	c := &eagerConn{Conn: conn, raw: raw, lastHeard: lastHeard, identity: identities.Add(1)}
	c.in.step, c.out.step = c.receive, c.send
	return c
}

func (t *transfer) call(trap, fd uintptr) (done bool) {
	for t.errno = syscall.EINTR; t.errno == syscall.EINTR; {
		var n uintptr
		if n, _, t.errno = syscall.RawSyscall(trap, fd, uintptr(unsafe.Pointer(&t.buf[0])), uintptr(len(t.buf))); t.errno == 0 {
			t.n = int(n)
		}
	}
	return t.errno != syscall.EAGAIN
}

func (c *eagerConn) Read(p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	t := &c.in
	c.rest = max(0, c.rest-1)
	t.buf, t.n, t.spinning = p, 0, c.rest == 0 && c.lastHeard.Load() == c.identity
	err := c.raw.Read(t.step)
	c.lastHeard.Store(c.identity)
	switch t.buf = nil; {
	case err != nil:
		return 0, err
	case t.errno != 0:
		return 0, os.NewSyscallError("read", t.errno)
	case t.n == 0:
		return 0, io.EOF
	}
	return t.n, nil
}

func (c *eagerConn) receive(fd uintptr) bool {
	t := &c.in
	if !t.spinning {
		return t.call(syscall.SYS_READ, fd)
	}
	t.spinning = false
	for start := time.Now(); time.Since(start) < spinTime && c.lastHeard.Load() == c.identity; {
		if t.call(syscall.SYS_READ, fd) {
			c.lastRest /= 2
			return true
		}
	}
	c.lastRest = min(2*c.lastRest+1, maxRest)
	c.rest = c.lastRest
	return t.call(syscall.SYS_READ, fd)
}

// maxRawWrite keeps a call short, since the collector cannot interrupt it.
const maxRawWrite = 16 << 10

func (c *eagerConn) Write(p []byte) (int, error) {
	if len(p) == 0 || len(p) > maxRawWrite {
		return c.Conn.Write(p)
	}
	t := &c.out
	t.buf, t.n = p, 0
	err := c.raw.Write(t.step)
	if t.buf = nil; err == nil && t.errno != 0 {
		err = os.NewSyscallError("write", t.errno)
	}
	if err != nil || t.n == len(p) {
		return t.n, err
	}
	n, err := c.Conn.Write(p[t.n:])
	return t.n + n, err
}

func (c *eagerConn) send(fd uintptr) bool { return c.out.call(syscall.SYS_WRITE, fd) }
