package command

import (
	"github.com/tpgwire/tpgwire/internal/sql/lock"
	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/stream"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/transaction"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// lockRows serves a query's locking clauses by the writer's turn, which locks every row.
// It comes before the snapshot, so that the query sees the commits that it waited for.
func (r *Runner) lockRows(out *stream.Output, q *syntax.Select) error {
	if q == nil || q.RowLock.Strength == "" {
		return nil
	}
	ok, err := r.tx.KeepOutWriters(out.Context(), "SELECT "+q.RowLock.Strength, q.RowLock.NoWait)
	if err == nil && !ok {
		return sqlerr.New(sqlerr.LockNotAvailable, "could not obtain lock on row").
			WithDetail("Another transaction writes or has locked rows, and a lock covers all rows.")
	}
	return err
}

var lockModes = map[string]lock.Mode{
	"access share": lock.AccessShare, "row share": lock.RowShare, "row exclusive": lock.RowExclusive,
	"share update exclusive": lock.ShareUpdateExclusive, "share": lock.Share, "share row exclusive": lock.ShareRowExclusive,
	"exclusive": lock.Exclusive, "access exclusive": lock.AccessExclusive,
}

func (r *Runner) lockTables(out *stream.Output, tree *syntax.Lock) error {
	if r.tx.Scope() < transaction.WholeScript {
		return transaction.NeedsBlock("LOCK TABLE")
	}
	mode := lockModes[tree.Mode]
	if mode > lock.RowExclusive {
		if err := r.tx.MayWrite("LOCK TABLE"); err != nil {
			return err
		}
	}
	for _, name := range tree.Tables {
		relation, err := r.relation(name)
		if err != nil {
			return err
		}
		tag := lock.Tag{Kind: lock.Relation, Key: int64(relation.OID)}
		ok, err := r.tx.Acquire(out.Context(), lock.Request{Lock: lock.Lock{Tag: tag, Mode: mode}, NoWait: tree.NoWait})
		if ok && mode.Conflicts(lock.RowExclusive) {
			ok, err = r.tx.KeepOutWriters(out.Context(), "LOCK TABLE", tree.NoWait)
		}
		if err != nil {
			return err
		}
		if !ok {
			return sqlerr.New(sqlerr.LockNotAvailable, `could not obtain lock on relation "%s"`, name)
		}
	}
	if mode == lock.AccessExclusive {
		r.tx.Notify(settings.Warning, sqlerr.Warning, "the lock keeps out writers and other locks, but queries go on reading their snapshots")
	}
	return nil
}
