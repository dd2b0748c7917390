package sql

import (
	"cmp"
	"crypto/rand"
	"encoding/binary"
	"io"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/command"
	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/stream"
	"github.com/tpgwire/tpgwire/internal/sql/transaction"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/charset"
)

// defaultName is the user and the database of a client that names none.
const defaultName = "tpgwire"

var (
	errTerminated  = sqlerr.New(sqlerr.AdminShutdown, "terminating connection due to administrator command")
	errIdle        = sqlerr.New(sqlerr.IdleInTransactionSessionTimeout, "terminating connection due to idle-in-transaction timeout")
	errIdleSession = sqlerr.New(sqlerr.IdleSessionTimeout, "terminating connection due to idle-session timeout")
	errClosed      = sqlerr.New(sqlerr.AdminShutdown, "the session is closed")
	errAborted     = sqlerr.New(sqlerr.InFailedSQLTransaction, "current transaction is aborted, commands ignored until end of transaction block")
)

// SessionOptions describe a connection.
type SessionOptions struct {
	User, Database string
	// ReadOnly makes every write fail with 42501.
	ReadOnly bool
	// Settings are the client's startup parameters other than user and database,
	// "options" included.
	Settings map[string]string
	// Network is zero for a session in the program itself.
	Network Network
	// CopyIn starts COPY FROM STDIN and returns its data, which the session reads
	// to the end unless it fails.
	CopyIn func(CopyShape) (io.Reader, error)
	// Notice receives warnings and notices; severity is "WARNING" or "NOTICE".
	Notice func(severity, code, message string)
	// Terminate is called from another goroutine when pg_terminate_backend or an
	// idle timeout ends the session. The front end reports err as FATAL and
	// calls Close.
	Terminate func(err error)
}

// Network describes a session's connection and the server at its end.
type Network = catalog.Network

// facts returns the settings that describe the session.
func (opts *SessionOptions) facts() map[string]string {
	facts := map[string]string{settings.SessionAuthorization: opts.User}
	if n := opts.Network; n.MaxConnections > 0 {
		facts["max_connections"], facts["ssl"] = strconv.Itoa(n.MaxConnections), settings.OnOff(n.OffersTLS)
	}
	if server := opts.Network.Server; server.IsValid() {
		facts["listen_addresses"], facts["port"] = server.Addr().Unmap().String(), strconv.Itoa(int(server.Port()))
	}
	return facts
}

// Session is one connection's state.
type Session struct {
	engine      *Engine
	options     SessionOptions
	pid, secret uint32
	opened      time.Time
	clock       time.Time // the last full reading

	runner  *command.Runner
	streams *stream.Set
	tx      *transaction.State

	// reported are the settings that the client has been told of.
	reported  *settings.Values
	idleTimer *time.Timer
	// kept is charged for the named statements and the parameters of named portals.
	kept    *budget.Budget
	results []*Result // the unfinished ones

	// What the last statement used, so that the next need not allocate.
	spareResult *Result
	script      Script
	argTypes    []*value.Type
	argValues   []value.Value

	fatal atomic.Pointer[sqlerr.Error]
	// restStatus is the status when the session last came to rest, for other sessions to read.
	restStatus atomic.Uint32
}

// NewSession opens a session.
func (e *Engine) NewSession(opts SessionOptions) (*Session, error) {
	opts.User = cmp.Or(opts.User, defaultName)
	opts.Database = cmp.Or(opts.Database, defaultName)
	initial, err := e.defaults.Fix(opts.facts()).WithStartup(opts.Settings)
	if err != nil {
		return nil, err
	}
	var secret [4]byte
	rand.Read(secret[:])
	s := &Session{
		engine:  e,
		options: opts,
		secret:  binary.LittleEndian.Uint32(secret[:]),
		opened:  time.Now(),
		pid:     e.newPID(),
		kept:    budget.New("", 0, e.limits.Total),
	}
	s.tx = transaction.NewState(e.store, initial, e.locks.NewOwner(int32(s.pid)),
		transaction.Options{User: opts.User, ReadOnly: opts.ReadOnly, Notice: opts.Notice, IDs: e.ids})
	s.streams = stream.NewSet(s.tx, e.plans, e.limits, s.kept)
	s.runner = command.NewRunner(s.tx, s.streams, command.Options{MaxStatements: e.options.MaxStatements, Kept: s.kept, CopyIn: opts.CopyIn})
	s.tx.Env.Objects = catalog.New(catalogSource{s}, &e.catalogs)
	s.restStatus.Store(uint32(Idle))
	e.register(s)
	s.rest()
	return s, nil
}

// Close rolls back, and closes every open result.
func (s *Session) Close() {
	s.fatal.CompareAndSwap(nil, errClosed)
	s.runner.Rollback()
	for len(s.results) > 0 {
		s.results[0].finish(errClosed)
	}
	s.streams.ClosePortalsAfter(0)
	s.tx.Locks().EndTransaction()
	s.tx.Locks().UnlockAll()
	s.kept.Reset()
	s.wake()
	s.engine.unregister(s)
}

// Key returns what Engine.Cancel needs.
func (s *Session) Key() (pid, secret uint32) { return s.pid, s.secret }

// Cancel stops the running statement with 57014. Any goroutine may call it.
func (s *Session) Cancel() { s.streams.Interrupt(stream.ErrCanceled) }

// terminate may be called from any goroutine.
func (s *Session) terminate(reason *sqlerr.Error) {
	if s.fatal.CompareAndSwap(nil, reason) {
		s.streams.Interrupt(reason)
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

// Idle is the Status of a session that is in no transaction block.
const Idle = transaction.Idle

// Status tells whether a transaction block is open or has failed.
func (s *Session) Status() transaction.Status { return s.tx.Status() }

// Encoding returns client_encoding. The session itself takes and gives only UTF-8.
func (s *Session) Encoding() *charset.Charset { return s.tx.Settings().Encoding }

// Setting is a run-time parameter and its value.
type Setting struct{ Name, Value string }

// ChangedSettings returns the reported parameters that changed since the last
// call. The first call returns them all.
func (s *Session) ChangedSettings() []Setting {
	current := s.tx.Settings()
	if s.reported == current {
		return nil
	}
	var changed []Setting
	for _, p := range settings.All() {
		if text := current.Of(p); p.Reported && (s.reported == nil || text != s.reported.Of(p)) {
			changed = append(changed, Setting{p.Name, text})
		}
	}
	s.reported = current
	return changed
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
	s.tx.SetWorking(false)
	status := s.Status()
	if uint32(status) != s.restStatus.Load() {
		s.restStatus.Store(uint32(status))
	}
	s.wake()
	limit, reason := s.tx.Settings().IdleInTransactionTimeout, errIdle
	if status == Idle {
		limit, reason = s.tx.Settings().IdleSessionTimeout, errIdleSession
	}
	if limit > 0 && len(s.results) == 0 {
		s.endAfter(limit, reason)
	}
}

func (s *Session) endAfter(limit time.Duration, reason *sqlerr.Error) {
	s.idleTimer = time.AfterFunc(limit, func() { s.terminate(reason) })
}
