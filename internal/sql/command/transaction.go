package command

import (
	"github.com/tpgwire/tpgwire/internal/sql/transaction"
)

// Ensure opens a transaction unless there is one to go on with. The
// rows of a lone statement may stay open, since they hold their own snapshot.
func (r *Runner) Ensure(reach transaction.Scope) {
	if r.tx.Scope() == transaction.OneStatement {
		r.streams.EndPortals(true)
		r.tx.End(true)
	}
	r.tx.Open(reach)
}

// Commit ends the transaction and its portals, and keeps its work.
func (r *Runner) Commit() error {
	err := r.tx.Commit()
	r.streams.EndPortals(err == nil)
	return err
}

// Rollback ends the transaction and its portals, and undoes its work.
func (r *Runner) Rollback() {
	r.streams.EndPortals(false)
	r.tx.End(false)
}

// endBlock is COMMIT or ROLLBACK, and returns the one that took place.
func (r *Runner) endBlock(command string, chain bool) (string, error) {
	if chain && r.tx.Scope() != transaction.Block {
		return "", transaction.NeedsBlock(command + " AND CHAIN")
	}
	committed, err := r.tx.EndBlock(command == "COMMIT", chain)
	r.streams.EndPortals(committed)
	if !committed && err == nil {
		command = "ROLLBACK"
	}
	return command, err
}

func (r *Runner) rollbackTo(name string) error {
	mark, err := r.tx.RollbackTo(name)
	if err == nil {
		r.streams.ClosePortalsAfter(mark)
	}
	return err
}
