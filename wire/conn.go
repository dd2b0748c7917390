package wire

import (
	"context"
	"errors"
	"fmt"
	"net"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// farewellTime is how long a client gets to take the server's last message.
const farewellTime = time.Second

// A connection's activity tells Shutdown whether closing it would lose work.
const (
	idle int32 = iota
	busy
	closing
)

// conn is one client. A single goroutine reads its messages, runs them and
// writes the answers; others use only terminate, endIfIdle and socket.watch.
type conn struct {
	server *Server
	socket socket
	// stream is the socket, or TLS over it.
	stream net.Conn
	in     input
	out    output

	// ctx is given to every statement, and ends with the connection.
	ctx    context.Context
	cancel context.CancelFunc
	// ended holds the reason why another goroutine ended the connection.
	ended    atomic.Pointer[error]
	activity atomic.Int32
	admitted bool // guarded by server.mu

	session *sql.Session
	// text is the SQL last received in this cycle, where errors have their position.
	text string
	// skipping is set from an error in the extended protocol until Sync.
	skipping bool
	copying  *copyReader
}

func newConn(s *Server, accepted net.Conn) *conn {
	c := &conn{server: s}
	c.ctx, c.cancel = context.WithCancel(context.Background())
	c.socket.Conn, c.socket.gone = eager(accepted, &s.lastHeard), c.cancel
	c.use(&c.socket)
	return c
}

func (c *conn) use(stream net.Conn) {
	c.stream, c.in, c.out.w = stream, newInput(stream), stream
}

func (c *conn) run() {
	err := c.guard(c.serve)
	if reason := c.ended.Load(); reason != nil {
		err = *reason
	}
	c.cancel()
	if c.session != nil {
		_ = c.guard(func() error { c.session.Close(); return nil }) // guard has logged it
	}
	// The place is free before the client can learn that it is.
	c.server.remove(c)

	_ = c.socket.SetWriteDeadline(time.Now().Add(farewellTime)) // fails only when closed
	if fatal, ok := errors.AsType[*sqlerr.Error](err); ok {
		c.server.config.Logger.Info("connection ended", "client", c.socket.RemoteAddr().String(), "code", fatal.Code, "error", fatal.Message)
		c.out.send(c.encodeError(errorResponse("FATAL", fatal, "")))
		_ = c.out.flush() // the client may be gone
	} else if err != nil {
		c.server.config.Logger.Debug("connection lost", "client", c.socket.RemoteAddr().String(), "error", err)
	}
	c.stream.Close()
}

// guard keeps a panic from ending more than this connection.
func (c *conn) guard(f func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			c.server.config.Logger.Error("panic in a connection", "panic", fmt.Sprint(p), "stack", string(debug.Stack()))
			c.out.buf = nil // it may end in half a message
			err = sqlerr.New(sqlerr.InternalError, "internal error: %v", p)
		}
	}()
	return f()
}

// serve returns nil when the client says goodbye, a *sqlerr.Error that the
// client should be told, or the error of a broken connection.
func (c *conn) serve() error {
	if err := c.startUp(); err != nil || c.session == nil {
		return err
	}
	if err := c.ready(); err != nil {
		return err
	}
	for {
		kind, err := c.in.next()
		if err != nil || kind == 'X' {
			return err
		}
		if kind == 'd' || kind == 'c' || kind == 'f' {
			continue // more of a COPY, sent before the client learnt of an error
		}
		if c.activity.Swap(busy) == closing || c.ended.Load() != nil {
			return errShutdown
		}
		if err := c.dispatch(kind); err != nil {
			return err
		}
		if err := c.out.flushIfFull(); err != nil {
			return err
		}
	}
}

// dispatch handles one message. Its error, unlike a statement's, ends the connection.
func (c *conn) dispatch(kind byte) error {
	var handle func(*conn, []byte) error
	switch kind {
	case 'Q':
		handle = (*conn).query
	case 'P':
		handle = (*conn).parse
	case 'B':
		handle = (*conn).bind
	case 'D':
		handle = (*conn).describe
	case 'E':
		handle = (*conn).execute
	case 'C':
		handle = (*conn).closeObject
	case 'F':
		handle = (*conn).functionCall
	case 'H':
		return c.out.flush()
	case 'S':
		return c.sync()
	default:
		return violation("invalid frontend message type %d", kind)
	}
	if c.skipping {
		return nil
	}

	var failure error
	if limit := c.server.config.MaxMessageSize; c.in.remaining > limit {
		failure = errTooLarge(c.in.remaining, limit)
	} else if body, err := c.in.body(); err != nil {
		return err
	} else {
		failure = handle(c, body)
	}

	simple := kind == 'Q' || kind == 'F'
	if failure != nil {
		if c.ctx.Err() != nil || c.out.err != nil {
			return net.ErrClosed
		}
		if err := c.session.Err(); err != nil {
			return err
		}
		c.session.Abort()
		c.sendError(failure)
		// The client may be waiting for an answer before it sends anything else.
		if c.skipping = !simple; c.skipping {
			_ = c.out.flush() // the error is kept, and seen by the caller
		}
	}
	if err := c.endCopy(); err != nil || !simple {
		return err
	}
	return c.ready()
}

// ready ends a cycle of the protocol, in one write.
func (c *conn) ready() error {
	for _, setting := range c.session.ChangedSettings() {
		c.out.send(&pgproto3.ParameterStatus{Name: setting.Name, Value: c.encodeMessage(setting.Value)})
	}
	c.text = ""
	status := c.session.Status()
	c.out.buf = append(c.out.buf, 'Z', 0, 0, 0, 5, byte(status))
	if err := c.out.flush(); err != nil {
		return err
	}
	if status == sql.Idle {
		c.activity.Store(idle)
		if c.server.draining.Load() {
			c.endIfIdle()
		}
	}
	return nil
}

func (c *conn) endIfIdle() {
	if c.activity.CompareAndSwap(idle, closing) {
		c.terminate(errShutdown)
	}
}

// terminate ends the connection from any goroutine, and reports whether it was
// the first to. The client is told the reason.
func (c *conn) terminate(reason error) bool {
	if !c.ended.CompareAndSwap(nil, &reason) {
		return false
	}
	c.cancel()
	c.interrupt()
	return true
}

func (c *conn) interrupt() {
	// These fail only on a closed connection, where nothing is left to wake.
	_ = c.socket.SetReadDeadline(time.Unix(1, 0))
	_ = c.socket.SetWriteDeadline(time.Now().Add(farewellTime))
}

// setReadDeadline never undoes the work of terminate.
func (c *conn) setReadDeadline(t time.Time) {
	_ = c.socket.SetReadDeadline(t) // the next read reports a closed connection
	if c.ended.Load() != nil {
		c.interrupt()
	}
}

// turnAway answers a connection for which there is no room even to log in.
func turnAway(accepted net.Conn, reason error) {
	defer accepted.Close()
	out := output{w: accepted}
	out.send(errorResponse("FATAL", reason, ""))
	if accepted.SetWriteDeadline(time.Now().Add(farewellTime)) == nil {
		_ = out.flush() // the client may be gone
	}
}
