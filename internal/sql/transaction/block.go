package transaction

import (
	"context"

	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/table"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
)

const maxSavepoints = 1_000_000

type savepoint struct {
	name             string
	data             store.Savepoint
	current, lasting *settings.Values
	modes            settings.Modes
	mark             uint64
	locks            int
	deferral         table.Deferral
}

// BeginBlock makes the open transaction a block.
func (s *State) BeginBlock() {
	if s.tx.scope == Block {
		s.Notify(settings.Warning, sqlerr.ActiveSQLTransaction, "there is already a transaction in progress")
	}
	s.tx.scope, s.tx.willWrite = Block, false
}

// EndBlock is COMMIT or ROLLBACK, and reports whether it committed. With chain, it
// opens another block with the same modes.
func (s *State) EndBlock(commit, chain bool) (committed bool, err error) {
	if s.tx.scope != Block {
		s.Notify(settings.Warning, sqlerr.NoActiveSQLTransaction, "there is no transaction in progress")
	}
	modes := s.tx.modes
	if !commit || s.tx.failed {
		s.End(false)
	} else if err = s.Commit(); err == nil {
		committed = true
	}
	if chain && err == nil {
		s.Open(Block)
		s.tx.modes = modes
	}
	return committed, err
}

// NeedsBlock returns the error of a command that was used outside a block.
func NeedsBlock(what string) *sqlerr.Error {
	return sqlerr.New(sqlerr.NoActiveSQLTransaction, "%s can only be used in transaction blocks", what)
}

// Savepoint sets a savepoint, which keeps mark for RollbackTo.
func (s *State) Savepoint(ctx context.Context, name string, mark uint64) error {
	if s.tx.scope != Block {
		return NeedsBlock("SAVEPOINT")
	}
	if len(s.tx.savepoints) == maxSavepoints {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "a transaction is limited to %d open savepoints", maxSavepoints)
	}
	tx, err := s.storeTx(ctx)
	if err != nil {
		return err
	}
	point, err := tx.Savepoint()
	if err != nil {
		return err
	}
	s.tx.savepoints = append(s.tx.savepoints, savepoint{name, point, s.settings, s.lasting, s.tx.modes, mark, s.locks.Mark(), s.tx.deferral})
	return nil
}

func (s *State) findSavepoint(command, name string) (int, error) {
	if s.tx.scope != Block {
		return 0, NeedsBlock(command)
	}
	for i := len(s.tx.savepoints) - 1; i >= 0; i-- {
		if s.tx.savepoints[i].name == name {
			return i, nil
		}
	}
	return 0, sqlerr.New(sqlerr.InvalidSavepointSpecification, `savepoint "%s" does not exist`, name)
}

// Release forgets a savepoint and those after it.
func (s *State) Release(name string) error {
	i, err := s.findSavepoint("RELEASE SAVEPOINT", name)
	if err != nil {
		return err
	}
	point := s.tx.savepoints[i]
	s.tx.savepoints, s.tx.modes = s.tx.savepoints[:i], point.modes
	return s.tx.data.ReleaseSavepoint(point.data)
}

// RollbackTo undoes what followed a savepoint, and returns its mark.
func (s *State) RollbackTo(name string) (mark uint64, err error) {
	i, err := s.findSavepoint("ROLLBACK TO SAVEPOINT", name)
	if err != nil {
		return 0, err
	}
	point := s.tx.savepoints[i]
	if err := s.tx.data.RollbackTo(point.data); err != nil {
		return 0, err
	}
	s.tx.savepoints, s.tx.modes, s.tx.failed = s.tx.savepoints[:i+1], point.modes, false
	s.locks.ReleaseAfter(point.locks)
	s.lasting, s.tx.deferral = point.lasting, point.deferral
	s.use(point.current)
	return point.mark, nil
}
