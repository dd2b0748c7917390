package sql

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/binary"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/sqlerr"
	"github.com/tpgwire/tpgwire/internal/sql/value"
)

// defaultName is the user and the database of a client that names none.
const defaultName = "tpgwire"

var (
	errTerminated = sqlerr.New(sqlerr.AdminShutdown, "terminating connection due to administrator command")
	errIdle       = sqlerr.New(sqlerr.IdleInTransactionSessionTimeout, "terminating connection due to idle-in-transaction timeout")
	errClosed     = sqlerr.New(sqlerr.AdminShutdown, "the session is closed")
)

// SessionOptions describe a connection.
type SessionOptions struct {
	User, Database string
	// ReadOnly makes every write fail with 42501.
	ReadOnly bool
	// Settings are the client's startup parameters other than user and database,
	// "options" included.
	Settings map[string]string
	// ClientAddr is the peer's host:port, for pg_stat_activity.
	ClientAddr string
	// CopyIn starts COPY FROM STDIN and returns its data, which the session reads
	// to the end unless it fails.
	CopyIn func() (io.Reader, error)
	// Notice receives warnings and notices; severity is "WARNING" or "NOTICE".
	Notice func(severity, code, message string)
	// Terminate is called from another goroutine when pg_terminate_backend or an
	// idle timeout ends the session. The front end reports err as FATAL and
	// calls Close.
	Terminate func(err error)
}

// Session is one connection's state.
type Session struct {
	engine      *Engine
	options     SessionOptions
	pid, secret uint32
	opened      time.Time
	clock       time.Time // the last full reading

	// settings are in effect, and lasting are those without SET LOCAL. RESET goes
	// back to initial, and the client has been told of reported.
	settings, lasting, initial, reported *settings.Values

	env     function.Env
	catalog *catalog.Catalog
	tx      transaction
	// running is the stream on whose behalf env is in use.
	running   *stream
	idleTimer *time.Timer

	// kept is charged for the named statements and the parameters of named portals.
	kept         *budget.Budget
	prepared     map[string]*prepared
	portals      map[string]*portal // the named ones
	unnamed      *portal
	portalSerial uint64
	results      []*Result // the unfinished ones

	// What the last statement used, so that the next need not allocate.
	spareResult *Result
	spareStream *stream
	sparePortal *portal
	script      Script
	argTypes    []*value.Type
	argValues   []value.Value

	fatal atomic.Pointer[sqlerr.Error]

	mu       sync.Mutex
	activity activity
}

// activity is what other sessions may see of this one.
type activity struct {
	// execution is nil between statements.
	execution          *execution
	status             TxStatus
	application, query string

	transactionStart, queryStart time.Time
	queryTime                    time.Duration
}

// NewSession opens a session.
func (e *Engine) NewSession(opts SessionOptions) (*Session, error) {
	opts.User = cmp.Or(opts.User, defaultName)
	opts.Database = cmp.Or(opts.Database, defaultName)
	initial, err := e.defaults.Fix(settings.SessionAuthorization, opts.User).WithStartup(opts.Settings)
	if err != nil {
		return nil, err
	}
	var secret [4]byte
	rand.Read(secret[:])
	s := &Session{
		engine:   e,
		options:  opts,
		secret:   binary.LittleEndian.Uint32(secret[:]),
		opened:   time.Now(),
		initial:  initial,
		kept:     budget.New("", 0, e.memory),
		prepared: map[string]*prepared{},
		portals:  map[string]*portal{},
		activity: activity{status: Idle},
	}
	s.catalog, s.env.Context = catalog.New(catalogSource{s}), context.Background()
	s.resetAll()
	e.register(s)
	return s, nil
}

// Close rolls back, and closes every open result.
func (s *Session) Close() {
	s.fatal.CompareAndSwap(nil, errClosed)
	s.endTransaction(false)
	for len(s.results) > 0 {
		s.results[0].finish(errClosed)
	}
	s.dropPortals(func(*portal) bool { return true })
	s.kept.Reset()
	s.wake()
	s.engine.unregister(s)
}

// Key returns what Engine.Cancel needs.
func (s *Session) Key() (pid, secret uint32) { return s.pid, s.secret }

// Cancel stops the running statement with 57014. Any goroutine may call it.
func (s *Session) Cancel() { s.interrupt(errCanceled) }

func (s *Session) interrupt(cause *sqlerr.Error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.activity.execution != nil {
		s.activity.execution.cancel(cause)
	}
}

// terminate may be called from any goroutine.
func (s *Session) terminate(reason *sqlerr.Error) {
	if s.fatal.CompareAndSwap(nil, reason) {
		s.interrupt(reason)
		if s.options.Terminate != nil {
			s.options.Terminate(reason)
		}
	}
}

// Err reports why the session was terminated, or nil while it can be used.
func (s *Session) Err() error {
	if reason := s.fatal.Load(); reason != nil {
		return reason
	}
	return nil
}

// now is time.Now at half the cost, which shows in a point look-up. It reads the
// monotonic clock, and the wall clock only every so often.
func (s *Session) now() time.Time {
	if passed := time.Since(s.clock); passed < 10*time.Millisecond {
		return s.clock.Add(passed)
	}
	s.clock = time.Now()
	return s.clock
}

// wake notes that the client has been heard from.
func (s *Session) wake() {
	if s.idleTimer != nil {
		s.idleTimer.Stop()
		s.idleTimer = nil
	}
}

// rest notes that the session now waits for its client.
func (s *Session) rest() {
	s.setWorking(false)
	status := s.Status()
	if status != s.activity.status { // only this goroutine writes it
		s.mu.Lock()
		s.activity.status = status
		s.mu.Unlock()
	}
	s.wake()
	if limit := s.settings.IdleInTransactionTimeout; limit > 0 && status != Idle && len(s.results) == 0 {
		s.idleTimer = time.AfterFunc(limit, func() { s.terminate(errIdle) })
	}
}

func (s *Session) notify(severity settings.Severity, code sqlerr.Code, message string) {
	if s.options.Notice != nil && severity >= s.settings.Quiet {
		s.options.Notice([...]string{settings.Notice: "NOTICE", settings.Warning: "WARNING"}[severity], string(code), message)
	}
}
