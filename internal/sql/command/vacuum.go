package command

import (
	"github.com/tpgwire/tpgwire/internal/sql/stream"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/transaction"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// vacuum merges the store's delta, whichever tables are named. ANALYZE has only the names
// to check, since the planner counts in the index itself.
func (r *Runner) vacuum(out *stream.Output, tree *syntax.Vacuum) error {
	for _, name := range tree.Tables {
		t, err := r.declaredTable(name)
		if t == nil && err == nil {
			_, err = r.relation(name)
		}
		if err != nil {
			return err
		}
	}
	switch err := r.tx.MayWrite(tree.Command); {
	case tree.Command == "ANALYZE":
		return nil
	case r.tx.Scope() >= transaction.WholeScript || r.tx.Writing():
		return sqlerr.New(sqlerr.ActiveSQLTransaction, "VACUUM cannot run inside a transaction block")
	case err != nil:
		return err
	}
	return r.tx.Store().Compact(out.Context())
}
