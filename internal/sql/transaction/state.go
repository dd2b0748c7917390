// Package transaction holds what a session's COMMIT keeps and its ROLLBACK
// undoes: the writes, the locks and the settings. Every snapshot that a statement reads, and
// every leave to write, comes from here.
package transaction

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/tpgwire/tpgwire/internal/sql/fault"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/lock"
	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/table"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
)

// Options describe the client of a State.
type Options struct {
	User     string
	ReadOnly bool
	Notice   func(severity, code, message string)
	// IDs is shared with the other sessions.
	IDs *IDs
}

// State is one session's open transaction, if any, and its settings.
type State struct {
	// Env is what the session's functions see. Its format follows the settings.
	Env function.Env

	store   *store.Store
	options Options
	tx      transaction
	locks   *lock.Owner
	// settings are in effect, and lasting are those without SET LOCAL. RESET goes back to initial.
	settings, lasting, initial *settings.Values
	application                atomic.Pointer[string]

	drawn drawn

	// The last answer of ChangeID, guarded by the mutex of IDs.
	changeVersion uint64
	changeID      int64
}

// NewState returns the state of a session that starts with the given settings.
func NewState(st *store.Store, initial *settings.Values, locks *lock.Owner, opts Options) *State {
	s := &State{store: st, options: opts, locks: locks, initial: initial}
	s.Env.Context = context.Background()
	s.ResetAll()
	return s
}

// Status is the transaction status, with the values of ReadyForQuery.
type Status byte

// The statuses.
const (
	Idle          Status = 'I'
	InTransaction Status = 'T'
	Failed        Status = 'E'
)

// Scope says how far a transaction reaches.
type Scope uint8

// The scopes, from the shortest.
const (
	None         Scope = iota
	OneStatement       // it ends with its statement
	UntilSync          // the extended protocol's
	WholeScript        // that of several statements sent as one text
	Block              // BEGIN … COMMIT
)

// transaction is the open one.
//
// Every transaction reads one snapshot, taken by its first query. There is one
// writer at a time, and it may write only if its snapshot is still the latest.
// So each runs as if alone, at the time of its snapshot or of its commit.
type transaction struct {
	scope  Scope
	failed bool
	modes  settings.Modes
	serial uint64
	id     int64 // 0 until someone asks
	start  time.Time
	// data is nil until the store is needed, and stays so if one statement only reads.
	data    *store.Tx
	queries int
	writing bool // it has the writer's turn
	// willWrite takes the writer's turn before the first read, so as not to conflict.
	willWrite bool

	deferral table.Deferral
	// counted tells that it has changed a sequence.
	counted bool

	before     *settings.Values
	savepoints []savepoint
}

// Status tells whether a transaction block is open or has failed.
func (s *State) Status() Status {
	switch {
	case s.tx.failed:
		return Failed
	case s.tx.scope == Block:
		return InTransaction
	}
	return Idle
}

// Scope returns how far the transaction reaches.
func (s *State) Scope() Scope { return s.tx.scope }

// Failed reports whether the transaction is a block that has met an error.
func (s *State) Failed() bool { return s.tx.failed }

// Serial tells the transaction from the session's earlier ones.
func (s *State) Serial() uint64 { return s.tx.serial }

// Start returns the time of the transaction's first statement, and zero before it.
func (s *State) Start() time.Time { return s.tx.start }

// NoteStatement tells that a statement starts.
func (s *State) NoteStatement(now time.Time) {
	if s.tx.start.IsZero() {
		s.tx.start = now
	}
}

// Open opens a transaction, unless one is open.
func (s *State) Open(reach Scope) {
	if s.tx.scope == None {
		s.tx = transaction{scope: reach, modes: s.settings.Transaction, serial: s.tx.serial + 1, before: s.settings}
	}
}

// SpanScript makes an implicit transaction reach over several statements.
func (s *State) SpanScript(willWrite bool) { s.tx.scope, s.tx.willWrite = WholeScript, willWrite }

// EndWithStatement makes the running statement the last of an implicit transaction.
func (s *State) EndWithStatement() { s.tx.scope = OneStatement }

// Commit ends the transaction, and keeps its work unless that fails.
func (s *State) Commit() (err error) {
	if s.tx.data != nil {
		err = s.commitData()
	}
	s.End(err == nil)
	if err != nil {
		return fault.Classify(err)
	}
	return nil
}

func (s *State) commitData() (err error) {
	defer fault.Recover(&err)
	s.SetWorking(true)
	if err := s.tx.deferral.Check(context.Background(), s.tx.data, &s.Env, true); err != nil {
		return err
	}
	return s.tx.data.Commit()
}

// End drops whatever writes were not committed, and keeps or undoes the rest.
func (s *State) End(keep bool) {
	if s.tx.scope == None {
		return
	}
	if s.tx.data != nil {
		s.tx.data.Rollback()
	}
	if s.tx.counted && (!keep || !s.tx.writing) {
		_ = s.store.SaveCounters() // or else the next commit does
	}
	if s.locks.EndTransaction(); s.tx.id != 0 {
		s.options.IDs.end(s.tx.id, keep)
	}
	if !keep {
		s.lasting = s.tx.before
	}
	s.use(s.lasting)
	s.tx = transaction{serial: s.tx.serial}
}

// Fail marks a block as failed. It stays until its client ends it, but holds up
// other writers only if a savepoint could revive it.
func (s *State) Fail() {
	s.tx.failed = true
	if n := len(s.tx.savepoints); n > 0 {
		s.locks.ReleaseAfter(s.tx.savepoints[n-1].locks)
		return
	}
	if s.tx.data != nil {
		s.tx.data.Rollback()
		s.tx.data, s.tx.writing = nil, false
	}
	s.locks.EndTransaction()
}

// Notify sends the client a notice or a warning, if its settings ask for it.
func (s *State) Notify(severity settings.Severity, code sqlerr.Code, message string) {
	if s.options.Notice != nil && severity >= s.settings.Quiet {
		s.options.Notice([...]string{settings.Notice: "NOTICE", settings.Warning: "WARNING"}[severity], string(code), message)
	}
}
