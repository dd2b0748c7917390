package transaction

import (
	"context"
	"io"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
)

// storeTx returns the store's side of the transaction.
func (s *State) storeTx(ctx context.Context) (_ *store.Tx, err error) {
	if s.tx.data == nil {
		s.tx.data, err = s.store.Begin(ctx, store.TxOptions{})
	}
	return s.tx.data, err
}

// Snapshot returns what a query of the transaction reads. The caller releases it.
func (s *State) Snapshot(ctx context.Context) (*store.Snapshot, error) {
	if s.tx.willWrite && s.tx.queries == 0 && s.MayWrite("") == nil {
		if err := s.lock(ctx); err != nil {
			return nil, err
		}
	}
	s.tx.queries++
	if s.tx.scope == OneStatement && s.tx.data == nil {
		return s.store.Snapshot()
	}
	tx, err := s.storeTx(ctx)
	if err != nil {
		return nil, err
	}
	return tx.Snapshot()
}

// Preview returns the snapshot that a query would get now, without tying the
// transaction to it. A statement is planned on it, to learn whether it writes.
func (s *State) Preview() (*store.Snapshot, error) {
	if s.tx.data != nil && (s.tx.queries > 0 || s.tx.writing) {
		return s.tx.data.Snapshot()
	}
	return s.store.Snapshot()
}

// MayWrite fails if the transaction may not do what the words name.
func (s *State) MayWrite(what string) error {
	switch {
	case s.options.ReadOnly:
		return sqlerr.New(sqlerr.InsufficientPrivilege, `permission denied for %s: user "%s" is read-only`, what, s.options.User)
	case s.store.ReadOnly():
		return sqlerr.New(sqlerr.ReadOnlySQLTransaction, "cannot execute %s: the store was opened read-only", what)
	case s.tx.modes.ReadOnly:
		return sqlerr.New(sqlerr.ReadOnlySQLTransaction, "cannot execute %s in a read-only transaction", what)
	}
	return nil
}

// Write returns the transaction once it has the writer's turn.
func (s *State) Write(ctx context.Context, what string) (*store.Tx, error) {
	if err := s.MayWrite(what); err != nil {
		return nil, err
	}
	if err := s.lock(ctx); err != nil {
		return nil, err
	}
	s.tx.queries++
	return s.tx.data, nil
}

// Load returns the transaction for a load, and the data, which it asks for only when
// nothing else can refuse. The store takes the writer's turn once it has read them.
func (s *State) Load(ctx context.Context, open func() (io.Reader, error)) (tx *store.Tx, data io.Reader, err error) {
	if err := s.MayWrite("COPY FROM"); err != nil {
		return nil, nil, err
	}
	if s.locks.HoldsAny() { // the wait could be part of a deadlock, which the store would not see
		if err := s.lock(ctx); err != nil {
			return nil, nil, err
		}
	}
	if tx, err = s.storeTx(ctx); err == nil {
		data, err = open()
	}
	if err == nil {
		s.tx.queries, s.tx.writing = s.tx.queries+1, true
	}
	return tx, data, err
}

// Writing reports whether the transaction has the writer's turn.
func (s *State) Writing() bool { return s.tx.writing }

// SetWorking tells the store whether the writer is busy or waits for its
// client, who must not keep other writers waiting for ever.
func (s *State) SetWorking(working bool) {
	if s.tx.writing {
		s.tx.data.SetIdle(!working)
	}
}
