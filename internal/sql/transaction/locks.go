package transaction

import (
	"context"

	"github.com/tpgwire/tpgwire/internal/sql/fault"
	"github.com/tpgwire/tpgwire/internal/sql/lock"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

var errLockTimeout = sqlerr.New(sqlerr.LockNotAvailable, "canceling statement due to lock timeout")

// Locks returns the session's locks. They are taken through Acquire.
func (s *State) Locks() *lock.Owner { return s.locks }

// Acquire reports whether it took a lock. It waits up to lock_timeout.
func (s *State) Acquire(ctx context.Context, r lock.Request) (ok bool, err error) {
	if s.tx.writing { // after a load, the store alone knows that it has the turn
		if err := s.lock(ctx); err != nil {
			return false, err
		}
	}
	err = s.await(ctx, func(wait context.Context) (err error) {
		ok, err = s.locks.Acquire(wait, r)
		return err
	})
	return ok, err
}

// KeepOutWriters takes the writer's turn for a lock on rows or tables. With noWait it
// reports false if another session has the turn.
func (s *State) KeepOutWriters(ctx context.Context, what string, noWait bool) (bool, error) {
	if err := s.MayWrite(what); err != nil {
		return false, err
	}
	return s.takeTurn(ctx, noWait)
}

func (s *State) lock(ctx context.Context) error {
	_, err := s.takeTurn(ctx, false)
	return err
}

func (s *State) takeTurn(ctx context.Context, noWait bool) (bool, error) {
	tx, err := s.storeTx(ctx)
	if err != nil {
		return false, err
	}
	ok, err := s.locks.TakeTurn(noWait, func() error {
		if s.tx.writing {
			return tx.Lock(ctx)
		}
		return s.await(ctx, tx.Lock)
	})
	s.tx.writing = s.tx.writing || ok
	return ok, err
}

// await cuts a wait short at lock_timeout.
func (s *State) await(ctx context.Context, wait func(context.Context) error) error {
	limit := s.settings.LockTimeout
	if limit == 0 {
		return wait(ctx)
	}
	limited, stop := context.WithTimeout(ctx, limit)
	defer stop()
	err := wait(limited)
	if fault.IsInterruption(err) && ctx.Err() == nil {
		return errLockTimeout
	}
	return err
}

// ForgetSnapshot lets the next query take the transaction's snapshot, if the running one
// is its first. The caller vouches that this one reads no table.
func (s *State) ForgetSnapshot() {
	if s.tx.queries == 1 && !s.tx.writing && len(s.tx.savepoints) == 0 {
		if s.tx.data != nil {
			s.tx.data.Rollback()
		}
		s.tx.data, s.tx.queries = nil, 0
	}
}
