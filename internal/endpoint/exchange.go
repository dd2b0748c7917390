package endpoint

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	"github.com/tpgwire/tpgwire/internal/auth"
	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/warning"
)

// exchange is one request and its answer.
type exchange struct {
	*server
	w   *paced
	r   *http.Request
	ctx context.Context

	user         auth.User
	siteMayWrite bool

	// command, text and rows describe the work, once it is known, to the observer.
	command, text string
	rows          int64
	started       time.Time

	// contentType goes out with the first write; until then an error can still
	// set the status. lastWrite tells that no write follows the next.
	contentType          string
	streaming, lastWrite bool
	err                  error
	warnings             warning.List
}

// root is the server's address as the client knows it.
func (x *exchange) root() string {
	if x.r.TLS != nil || x.r.Header.Get("X-Forwarded-Proto") == "https" {
		return "https://" + x.r.Host
	}
	return "http://" + x.r.Host
}

// Write sends a piece of the answer.
func (x *exchange) Write(p []byte) (int, error) {
	if !x.streaming {
		x.sendWarnings()
		x.streaming = true
		x.w.Header().Set("Content-Type", x.contentType)
		if x.lastWrite {
			x.w.Header().Set("Content-Length", strconv.Itoa(len(p)))
		}
	}
	n, err := x.w.Write(p)
	if err != nil {
		err = fmt.Errorf("%w: %w", errClientGone, err)
	}
	return n, err
}

// sendWarnings puts those raised so far in the header or, once that has gone, in the trailer.
func (x *exchange) sendWarnings() {
	for _, message := range x.warnings.Take() {
		name := "Warning"
		if x.streaming {
			// Only an answer that has left in chunks can have a trailer.
			_ = http.NewResponseController(x.w).Flush()
			name = http.TrailerPrefix + name
		}
		// 199 is HTTP's code for any other warning. Quoting leaves only printable ASCII.
		x.w.Header().Add(name, "199 tpgwire "+strconv.QuoteToASCII(message))
	}
}

// body returns the request's body, which fails beyond limit bytes or when the
// client stalls. The flag that sets the limit goes into the message.
func (x *exchange) body(limit int64, flag string) (io.Reader, error) {
	b := &body{x: x, reader: http.MaxBytesReader(x.w.ResponseWriter, x.w, limit), limit: limit, flag: flag}
	if x.r.ContentLength > limit {
		return nil, b.tooLarge()
	}
	return b, nil
}

// readBody reads a body that is no upload. Only from its end on does net/http
// notice a client that leaves, so even one that means nothing is read.
func (x *exchange) readBody() ([]byte, error) {
	if x.r.ContentLength == 0 {
		return nil, nil
	}
	body, err := x.body(x.MaxRequestBytes, maxRequestFlag)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(body)
}

type body struct {
	x      *exchange
	reader io.Reader
	limit  int64
	flag   string
}

func (b *body) tooLarge() error {
	return refuse(http.StatusRequestEntityTooLarge, "the request exceeds the limit of %d bytes, which %s sets", b.limit, b.flag)
}

func (b *body) Read(p []byte) (int, error) {
	n, err := b.reader.Read(p)
	switch {
	case err == nil || errors.Is(err, io.EOF):
		return n, err
	case has[*http.MaxBytesError](err):
		return n, b.tooLarge()
	case errors.Is(err, os.ErrDeadlineExceeded):
		return n, refuse(http.StatusRequestTimeout, "no more of the request's body came within the limit of %s", b.x.stallLimit)
	}
	return n, refuse(http.StatusBadRequest, "the request's body did not arrive whole: %v", err)
}

func (x *exchange) checkWriter() error {
	switch {
	case x.user.ReadOnly:
		return refuse(http.StatusForbidden, "the user %q may only read", x.user.Name)
	case !x.siteMayWrite:
		return refuse(http.StatusForbidden, "--cors '*' lets other sites only read; to write, a site must be named")
	case x.Store.ReadOnly():
		return store.ErrReadOnly
	}
	return nil
}

// write runs work in a transaction of its own, which waits its turn.
func (x *exchange) write(work func(*store.Tx) error) error {
	defer x.limitTime()()
	tx, err := x.Store.Begin(x.ctx, store.TxOptions{Write: true})
	if err != nil {
		return err
	}
	defer tx.Rollback()
	return sql.CommitStatements(x.ctx, tx, func() error { return work(tx) })
}

// finish is deferred. It reports the request and its error, a panic included.
func (x *exchange) finish() {
	switch recovered := recover().(type) {
	case nil:
	case *store.CorruptError:
		x.err = recovered
	default:
		if recovered == http.ErrAbortHandler { //nolint:errorlint // net/http compares the value itself
			panic(recovered)
		}
		x.Logger.Error("panic in an HTTP request", "panic", recovered, "stack", string(debug.Stack()))
		x.err = fmt.Errorf("internal error: %v", recovered)
	}
	if errors.Is(x.err, context.DeadlineExceeded) {
		x.err = refuse(http.StatusServiceUnavailable, "the request exceeds the statement timeout of %s", x.Engine.Defaults().StatementTimeout)
	}
	if x.command != "" && x.options.Observe != nil {
		x.options.Observe(sql.Event{User: x.user.Name, Text: x.text, Command: x.command, Duration: time.Since(x.started), Rows: x.rows, Err: x.err})
	}
	if x.sendWarnings(); x.err == nil {
		return
	}
	status := statusOf(x.err)
	if status == http.StatusInternalServerError || status == http.StatusUnauthorized && x.user.Name != "" {
		x.Logger.Warn("HTTP request failed", "client", x.r.RemoteAddr, "user", x.user.Name, "status", status, "error", x.err)
	}
	if x.streaming {
		x.abort()
	}
	http.Error(x.w, x.err.Error(), status)
}

var withoutQuotes = strings.NewReplacer(`"`, "'", `\`, "/")

// abort ends an answer whose status has already gone out. It breaks the
// connection, and for the clients that ignore that, first sends a string that
// is never closed, which is an error in every format.
func (x *exchange) abort() {
	// Neither step can fail in a way that makes the answer look complete.
	_, _ = io.WriteString(x, "\n\"ERROR: this answer is incomplete: "+withoutQuotes.Replace(x.err.Error())+"\n")
	_ = http.NewResponseController(x.w).Flush()
	panic(http.ErrAbortHandler)
}
