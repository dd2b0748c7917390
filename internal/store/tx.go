package store

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"
)

// TxOptions say how a transaction begins.
type TxOptions struct {
	ReadOnly bool
	// Write waits for the turn at once, so that the transaction cannot conflict.
	Write bool
}

// Tx is a serializable transaction. It takes its snapshot when it first reads,
// and the store's one turn to write when it first writes; if another has
// committed between the two, that write fails with ErrConflict.
//
// A write that fails part of the way leaves the transaction unusable until
// RollbackTo or Rollback.
type Tx struct {
	store    *Store
	readOnly bool

	// mu guards against the idle timer and the store's Close.
	mu     sync.Mutex
	ended  error
	failed error
	// base is the snapshot that the transaction started from, and view has its
	// writes. Both are retained, or both nil.
	base, view *Snapshot
	hasTurn    bool
	// record leads from base to view, unless they differ in their generation.
	record []byte
	// overlays are those since the last savepoint.
	overlays
	savepoints    []savepoint
	lastSavepoint Savepoint

	idleSince time.Time // zero while it is busy
	idleTimer *time.Timer
}

// Savepoint identifies a state of a transaction.
type Savepoint uint64

type savepoint struct {
	id Savepoint
	// view is retained, or nil if nothing had been written.
	view         *Snapshot
	recordLength int
	// earlier has the overlays between the previous savepoint and this one.
	earlier overlays
}

var errNoSavepoint = errors.New("the savepoint does not exist")

// Begin starts a transaction, which must end with Commit or Rollback. The context
// bounds only the wait that TxOptions.Write asks for.
func (s *Store) Begin(ctx context.Context, options TxOptions) (*Tx, error) {
	if s.open.Err() != nil {
		return nil, ErrClosed
	}
	tx := &Tx{store: s, readOnly: options.ReadOnly || s.ReadOnly()}
	if options.Write {
		if err := tx.Lock(ctx); err != nil {
			return nil, err
		}
	}
	return tx, nil
}

func (tx *Tx) usableLocked() error {
	if tx.ended != nil {
		return tx.ended
	}
	return tx.failed
}

// Snapshot returns what the transaction sees now, its own writes included. The
// snapshot must be released, and may outlive the transaction.
func (tx *Tx) Snapshot() (*Snapshot, error) {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	if err := tx.usableLocked(); err != nil {
		return nil, err
	}
	if tx.base == nil {
		base, err := tx.store.Snapshot()
		if err != nil {
			return nil, err
		}
		tx.base, tx.view = base, base.Retain()
	}
	return tx.view.Retain(), nil
}

// Lock waits for the turn to write, as every write does. The transaction's
// snapshot may have other ids afterwards.
func (tx *Tx) Lock(ctx context.Context) error {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	return tx.lockLocked(ctx)
}

// mayWriteLocked finds, without waiting, what already rules a write out.
func (tx *Tx) mayWriteLocked() error {
	if err := tx.usableLocked(); err != nil || tx.hasTurn {
		return err
	}
	switch current := tx.store.current.Load(); {
	case tx.readOnly:
		return ErrReadOnly
	case current == nil:
		return ErrClosed
	case tx.base != nil && tx.base.commit != current.commit:
		return ErrConflict
	}
	return nil
}

func (tx *Tx) lockLocked(ctx context.Context) error {
	if err := tx.mayWriteLocked(); err != nil || tx.hasTurn {
		return err
	}
	s := tx.store
	s.yieldToMerge(ctx)
	if err := s.awaitTurn(ctx); err != nil {
		return err
	}
	if tx.base != nil {
		// The commits under way decide whether it is stale, and a retry should see them.
		s.drain()
	}
	// This comes first, as the commits that head includes may yet fail.
	s.releaseUnneeded()
	s.mu.Lock()
	head, err := s.head, error(nil)
	switch {
	case s.open.Err() != nil:
		err = ErrClosed
	case tx.base != nil && tx.base.commit != head.commit:
		err = ErrConflict
	default:
		s.writer = tx
	}
	s.mu.Unlock()
	if err != nil {
		s.endTurn()
		return err
	}
	tx.releaseSnapshotsLocked()
	tx.base, tx.view, tx.hasTurn = head.Retain(), head.Retain(), true
	return nil
}

func (tx *Tx) releaseSnapshotsLocked() {
	if tx.base != nil {
		tx.base.Release()
		tx.view.Release()
	}
	tx.base, tx.view = nil, nil
}

// setViewLocked takes over a reference.
func (tx *Tx) setViewLocked(view *Snapshot) {
	tx.view.Release()
	tx.view = view
}

// SetIdle says whether the transaction is waiting for its client. One that has
// the turn and stays idle for Options.IdleTimeout is rolled back as soon as
// another wants to write, and then fails with ErrIdleTimeout.
func (tx *Tx) SetIdle(idle bool) {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	if tx.idleSince = (time.Time{}); !idle || !tx.hasTurn {
		return
	}
	tx.idleSince = time.Now()
	if tx.idleTimer == nil {
		tx.idleTimer = time.AfterFunc(tx.store.options.IdleTimeout, tx.checkIdle)
	}
}

func (tx *Tx) checkIdle() {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	timeout := tx.store.options.IdleTimeout
	switch {
	case tx.ended != nil:
	case tx.idleSince.IsZero():
		tx.idleTimer = nil
	case time.Since(tx.idleSince) >= timeout && tx.store.waiters.Load() > 0:
		tx.endLocked(ErrIdleTimeout)
	default:
		tx.idleTimer.Reset(max(timeout-time.Since(tx.idleSince), min(timeout, 100*time.Millisecond)))
	}
}

// Savepoint marks the transaction's present state.
func (tx *Tx) Savepoint() (Savepoint, error) {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	if err := tx.usableLocked(); err != nil {
		return 0, err
	}
	tx.lastSavepoint++
	p := savepoint{id: tx.lastSavepoint, recordLength: len(tx.record), earlier: tx.overlays}
	if tx.view != tx.base {
		p.view = tx.view.Retain()
	}
	tx.savepoints, tx.overlays = append(tx.savepoints, p), overlays{}
	return p.id, nil
}

func (tx *Tx) findLocked(id Savepoint) (int, error) {
	if tx.ended != nil {
		return 0, tx.ended
	}
	at, found := slices.BinarySearchFunc(tx.savepoints, id, func(p savepoint, id Savepoint) int { return int(p.id) - int(id) })
	if !found {
		return 0, errNoSavepoint
	}
	return at, nil
}

// forgetLocked drops the savepoints from the given position on, and keeps the writes.
func (tx *Tx) forgetLocked(from int) {
	if from == len(tx.savepoints) {
		return
	}
	all := tx.savepoints[from].earlier
	for i, p := range tx.savepoints[from:] {
		if i > 0 {
			all.absorb(p.earlier)
		}
		if p.view != nil {
			p.view.Release()
		}
	}
	all.absorb(tx.overlays)
	tx.overlays, tx.savepoints = all, slices.Delete(tx.savepoints, from, len(tx.savepoints))
}

// RollbackTo undoes the writes since a savepoint, which stays. Later ones go.
func (tx *Tx) RollbackTo(id Savepoint) error {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	at, err := tx.findLocked(id)
	if err != nil {
		return err
	}
	tx.forgetLocked(at + 1)
	tx.undo()
	p := tx.savepoints[at]
	tx.record, tx.failed = tx.record[:p.recordLength], nil
	if p.view != nil {
		tx.setViewLocked(p.view.Retain())
	} else if tx.base != nil {
		tx.setViewLocked(tx.base.Retain())
	}
	if tx.hasTurn {
		tx.view.forgetLaterTerms()
	}
	return nil
}

// ReleaseSavepoint forgets a savepoint and the later ones, and keeps the writes.
func (tx *Tx) ReleaseSavepoint(id Savepoint) error {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	at, err := tx.findLocked(id)
	if err == nil {
		tx.forgetLocked(at)
	}
	return err
}

// Commit returns once the writes are durable. It ends the transaction, also when
// it fails.
func (tx *Tx) Commit() error {
	tx.mu.Lock()
	c, err := tx.commitLocked()
	tx.endLocked(ErrTxDone)
	tx.mu.Unlock()
	if c == nil {
		return err
	}
	return tx.store.awaitSync(c)
}

// commitLocked returns the commit to wait for, if any.
func (tx *Tx) commitLocked() (*commit, error) {
	if err := tx.usableLocked(); err != nil || !tx.hasTurn {
		return nil, err
	}
	tx.forgetLocked(0)
	if err := tx.addCountersLocked(); err != nil {
		return nil, err
	}
	if version := tx.view.format(); version != tx.base.format() {
		if err := tx.store.folder.raiseFormat(version); err != nil {
			return nil, err
		}
	}
	// Even without writes it must wait for the commits that it has read.
	c := &commit{snapshot: tx.view, record: tx.record, overlays: tx.overlays}
	var err error
	if tx.view.main != tx.base.main {
		c, err = nil, tx.store.commitMain(tx.base, tx.view)
	} else {
		err = tx.store.enqueue(tx.base, c)
	}
	if err != nil {
		return nil, err
	}
	// From here on there is nothing to undo.
	tx.overlays = overlays{}
	tx.base.Release()
	tx.base = tx.view.Retain()
	return c, nil
}

// Rollback ends the transaction, unless it has ended, and undoes its writes.
func (tx *Tx) Rollback() { tx.abort(ErrTxDone) }

func (tx *Tx) abort(reason error) {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	tx.endLocked(reason)
}

func (tx *Tx) endLocked(reason error) {
	if tx.ended != nil {
		return
	}
	tx.ended, tx.record = reason, nil
	if tx.idleTimer != nil {
		tx.idleTimer.Stop()
	}
	tx.forgetLocked(0)
	tx.undo()
	if s := tx.store; tx.hasTurn {
		tx.base.forgetLaterTerms()
		s.mu.Lock()
		s.writer, tx.hasTurn = nil, false
		s.mu.Unlock()
		s.endTurn()
	}
	tx.releaseSnapshotsLocked()
}
