package sql

import (
	"context"

	"github.com/tpgwire/tpgwire/internal/sql/lock"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
)

// sessionLocks is the catalog.Locks of a session.
type sessionLocks struct {
	*lock.Manager
	*lock.Owner
	s *Session
}

// Acquire lets a transaction that starts by taking a lock see what the last holder
// committed. That is what the lock is taken for, and the snapshot is older than the wait.
func (l sessionLocks) Acquire(ctx context.Context, r lock.Request) (bool, error) {
	ok, err := l.s.tx.Acquire(ctx, r)
	if results := l.s.results; ok && len(results) == 1 {
		if q := results[0].out.Statement.Query; q != nil && !syntax.HasFrom(q) {
			l.s.tx.ForgetSnapshot()
		}
	}
	return ok, err
}
