package wire

import (
	"bytes"
	"errors"
	"io"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// copyStallLimit is how long a COPY may wait for data, since its transaction
// may be keeping other writers waiting.
const copyStallLimit = 10 * time.Minute

// copyFormats returns the format of all the data, and that of each column.
func copyFormats(shape sql.CopyShape) (overall byte, columns []uint16) {
	if shape.Binary {
		overall = 1
	}
	return overall, slices.Repeat([]uint16{uint16(overall)}, shape.Columns)
}

func (c *conn) sendCopyOutResponse(shape sql.CopyShape) {
	overall, columns := copyFormats(shape)
	c.out.send(&pgproto3.CopyOutResponse{OverallFormat: overall, ColumnFormatCodes: columns})
}

// startCopy asks the client for the data of COPY FROM STDIN.
func (c *conn) startCopy(shape sql.CopyShape) (io.Reader, error) {
	if err := c.endCopy(); err != nil {
		return nil, err
	}
	overall, columns := copyFormats(shape)
	c.out.send(&pgproto3.CopyInResponse{OverallFormat: overall, ColumnFormatCodes: columns})
	if err := c.out.flush(); err != nil {
		return nil, err
	}
	c.copying = &copyReader{conn: c}
	return c.copying, nil
}

// endCopy takes the input back from the last COPY, if there was one. Its error
// ends the connection.
func (c *conn) endCopy() error {
	r := c.copying
	if r == nil {
		return nil
	}
	c.copying = nil
	r.stopped.Store(true)
	// A loader that failed may have left a goroutine waiting for the client.
	if !r.mu.TryLock() {
		c.setReadDeadline(time.Unix(1, 0))
		r.mu.Lock()
	}
	defer r.mu.Unlock()
	c.setReadDeadline(time.Time{})
	return r.broken
}

// copyReader joins CopyData messages into a stream. Any goroutine may read it.
type copyReader struct {
	conn    *conn
	stopped atomic.Bool

	mu sync.Mutex
	// err ends the stream; broken is set as well if the connection cannot go on.
	err, broken error
}

var errCopyOver = errors.New("the COPY is over")

func (r *copyReader) Read(p []byte) (n int, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for r.err == nil && n == 0 && len(p) > 0 {
		n, r.err = r.step(p)
	}
	return n, r.err
}

// step reads some data, or moves on to the next message.
func (r *copyReader) step(p []byte) (int, error) {
	in := &r.conn.in
	if in.Buffered() < 5 && !r.stopped.Load() {
		r.conn.setReadDeadline(time.Now().Add(copyStallLimit))
	}
	if r.stopped.Load() {
		return 0, errCopyOver
	}
	if in.remaining > 0 {
		n, err := in.readBody(p)
		return n, r.readFailed(err)
	}
	kind, err := in.next()
	if err != nil {
		return 0, r.readFailed(err)
	}
	switch kind {
	case 'd':
		return 0, nil
	case 'H', 'S':
		// Clients send these after any Execute, before they learn that it is a COPY.
		return 0, r.readFailed(in.skip())
	case 'c':
		return 0, io.EOF
	case 'f':
		reason, err := in.Peek(min(in.remaining, inputBufferSize))
		if err != nil {
			return 0, r.readFailed(err)
		}
		return 0, sqlerr.New(sqlerr.QueryCanceled, "COPY from stdin failed: %s", bytes.TrimRight(reason, "\x00"))
	}
	r.broken = violation("unexpected message type 0x%02X during COPY from stdin", kind)
	return 0, r.broken
}

// readFailed never returns io.EOF, since a lost client must not pass for the end of the data.
func (r *copyReader) readFailed(err error) error {
	switch timedOut := errors.Is(err, os.ErrDeadlineExceeded); {
	case err == nil:
		return nil
	case timedOut && r.stopped.Load():
		return errCopyOver
	case timedOut:
		r.broken = sqlerr.New(sqlerr.QueryCanceled, "COPY received no data within the limit of %v", copyStallLimit)
	default:
		r.broken = sqlerr.New(sqlerr.ConnectionFailure, "connection lost during COPY from stdin: %v", err)
	}
	return r.broken
}
