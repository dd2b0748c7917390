package endpoint

import (
	"io"
	"net/http"
	"time"
)

// A slow client must take this much of an answer within the stall limit.
const writePiece = 64 << 10

// paced drops a client that stops sending or reading. A deadline stands only
// while the client is waited for, since HTTP/2 would end a long query at it.
// Setting one fails only where there is no connection to stall.
type paced struct {
	http.ResponseWriter
	controller *http.ResponseController
	limit      time.Duration
	body       io.ReadCloser
	unread     bool
}

// pace returns what stands for both the body of r and the writer of its answer.
func pace(w http.ResponseWriter, r *http.Request, limit time.Duration) *paced {
	p := &paced{w, http.NewResponseController(w), limit, r.Body, r.ContentLength != 0}
	// To keep the connection, net/http would wait for the rest of the body before it answers.
	if p.unread && r.ProtoMajor == 1 {
		w.Header().Set("Connection", "close")
	}
	return p
}

func (p *paced) Unwrap() http.ResponseWriter { return p.ResponseWriter }

func (p *paced) Read(buf []byte) (int, error) {
	if !p.unread {
		return 0, io.EOF
	}
	_ = p.controller.SetReadDeadline(time.Now().Add(p.limit))
	n, err := p.body.Read(buf)
	switch err {
	case io.EOF:
		p.unread = false
		p.Header().Del("Connection")
	case nil:
	default:
		// The deadline stays, so that nothing waits for this client again.
		p.unread = false
		p.Header().Set("Connection", "close")
		return n, err
	}
	_ = p.controller.SetReadDeadline(time.Time{})
	return n, err
}

func (p *paced) Close() error { return nil }

func (p *paced) Write(buf []byte) (written int, err error) {
	for more := true; more; more = err == nil && written < len(buf) {
		_ = p.controller.SetWriteDeadline(time.Now().Add(p.limit))
		var n int
		n, err = p.ResponseWriter.Write(buf[written:min(written+writePiece, len(buf))])
		written += n
	}
	if err == nil {
		_ = p.controller.SetWriteDeadline(time.Time{})
	}
	return written, err
}

// FlushError is what a ResponseController calls.
func (p *paced) FlushError() error {
	_ = p.controller.SetWriteDeadline(time.Now().Add(p.limit))
	err := p.controller.Flush()
	if err == nil {
		_ = p.controller.SetWriteDeadline(time.Time{})
	}
	return err
}

// leave bounds what net/http does after the handler: it sends the rest of the
// answer, and reads the rest of the body.
func (p *paced) leave() {
	deadline := time.Now().Add(p.limit)
	_ = p.controller.SetWriteDeadline(deadline)
	if p.unread {
		_ = p.controller.SetReadDeadline(deadline)
	}
}
