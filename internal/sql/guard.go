package sql

import (
	"context"

	"github.com/tpgwire/tpgwire/internal/sql/fault"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/table"
	"github.com/tpgwire/tpgwire/internal/store"
)

// CommitStatements is for whoever changes statements without a session. It calls write, holds
// the outcome to the definitions of the store's tables, and commits.
func CommitStatements(ctx context.Context, tx *store.Tx, write func() error) error {
	if err := table.Guard(ctx, tx, &function.Env{Context: ctx}, nil, write); err != nil {
		return err
	}
	return tx.Commit()
}

// CheckTables verifies that the rows of a store's tables keep to their definitions.
func CheckTables(ctx context.Context, st *store.Store) (err error) {
	defer fault.Recover(&err)
	snap, err := st.Snapshot()
	if err != nil {
		return err
	}
	defer snap.Release()
	return table.Check(ctx, snap, &function.Env{Context: ctx})
}
