package sql

import (
	"context"
	"time"

	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/sqlerr"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/store"
)

// TxStatus is the transaction status, with the values of ReadyForQuery.
type TxStatus byte

// The statuses.
const (
	Idle          TxStatus = 'I'
	InTransaction TxStatus = 'T'
	Failed        TxStatus = 'E'
)

// scope says how far a transaction reaches.
type scope uint8

const (
	noTransaction scope = iota
	oneStatement        // it ends with its statement
	untilSync           // the extended protocol's
	wholeScript         // that of several statements sent as one text
	block               // BEGIN … COMMIT
)

// transaction is what COMMIT keeps and ROLLBACK undoes: the writes, the
// settings, and the portals opened meanwhile.
//
// Every transaction reads one snapshot, taken by its first query. There is one
// writer at a time, and it may write only if its snapshot is still the latest.
// So each runs as if alone, at the time of its snapshot or of its commit.
type transaction struct {
	scope  scope
	failed bool
	modes  settings.Modes
	// serial tells this transaction from the session's earlier ones.
	serial uint64
	start  time.Time
	// data is nil until the store is needed, and stays so if one statement only reads.
	data    *store.Tx
	queried bool
	writing bool // it has the writer's turn
	// willWrite takes the writer's turn before the first read, so as not to conflict.
	willWrite bool

	before     *settings.Values
	savepoints []savepoint
}

type savepoint struct {
	name             string
	data             store.Savepoint
	current, lasting *settings.Values
	modes            settings.Modes
	// portals is the serial number of the last portal opened before it.
	portals uint64
}

// Status tells whether a transaction block is open or has failed.
func (s *Session) Status() TxStatus {
	switch {
	case s.tx.failed:
		return Failed
	case s.tx.scope == block:
		return InTransaction
	}
	return Idle
}

// ensureTransaction opens a transaction unless there is one to go on with. The
// rows of a lone statement may stay open, since they hold their own snapshot.
func (s *Session) ensureTransaction(reach scope) {
	if s.tx.scope == oneStatement {
		s.endTransaction(true)
	}
	if s.tx.scope == noTransaction {
		s.tx = transaction{scope: reach, modes: s.settings.Transaction, serial: s.tx.serial + 1, before: s.settings}
	}
}

// storeTx returns the store's side of the transaction.
func (s *Session) storeTx(ctx context.Context) (_ *store.Tx, err error) {
	if s.tx.data == nil {
		s.tx.data, err = s.engine.store.Begin(ctx, store.TxOptions{})
	}
	return s.tx.data, err
}

// snapshot returns what a query of the transaction reads. The caller releases it.
func (s *Session) snapshot(ctx context.Context) (*store.Snapshot, error) {
	if s.tx.willWrite && !s.tx.queried && s.mayWrite("") == nil {
		if err := s.lock(ctx); err != nil {
			return nil, err
		}
	}
	s.tx.queried = true
	if s.tx.scope == oneStatement && s.tx.data == nil {
		return s.engine.store.Snapshot()
	}
	tx, err := s.storeTx(ctx)
	if err != nil {
		return nil, err
	}
	return tx.Snapshot()
}

// preview returns the snapshot that a query would get now, without tying the
// transaction to it. A statement is planned on it, to learn whether it writes.
func (s *Session) preview() (*store.Snapshot, error) {
	if s.tx.data != nil && (s.tx.queried || s.tx.writing) {
		return s.tx.data.Snapshot()
	}
	return s.engine.store.Snapshot()
}

func (s *Session) mayWrite(what string) error {
	switch {
	case s.options.ReadOnly:
		return sqlerr.New(sqlerr.InsufficientPrivilege, `permission denied for %s: user "%s" is read-only`, what, s.options.User)
	case s.engine.store.ReadOnly():
		return sqlerr.New(sqlerr.ReadOnlySQLTransaction, "cannot execute %s: the store was opened read-only", what)
	case s.tx.modes.ReadOnly:
		return sqlerr.New(sqlerr.ReadOnlySQLTransaction, "cannot execute %s in a read-only transaction", what)
	}
	return nil
}

// writeTx returns the transaction once it has the writer's turn.
func (s *Session) writeTx(ctx context.Context, what string) (*store.Tx, error) {
	if err := s.mayWrite(what); err != nil {
		return nil, err
	}
	if err := s.lock(ctx); err != nil {
		return nil, err
	}
	s.tx.queried = true
	return s.tx.data, nil
}

func (s *Session) lock(ctx context.Context) error {
	tx, err := s.storeTx(ctx)
	if err != nil {
		return err
	}
	wait := ctx
	if limit := s.settings.LockTimeout; limit > 0 && !s.tx.writing {
		var stop context.CancelFunc
		wait, stop = context.WithTimeout(ctx, limit)
		defer stop()
	}
	if err := tx.Lock(wait); err != nil {
		if isInterruption(err) && ctx.Err() == nil {
			return errLockTimeout
		}
		return err
	}
	s.tx.writing = true
	return nil
}

// setWorking tells the store whether the writer is busy or waits for its
// client, who must not keep other writers waiting for ever.
func (s *Session) setWorking(working bool) {
	if s.tx.writing {
		s.tx.data.SetIdle(!working)
	}
}

func (s *Session) commit() (err error) {
	if s.tx.data != nil {
		err = commitData(s.tx.data)
	}
	s.endTransaction(err == nil)
	if err != nil {
		return classify(err)
	}
	return nil
}

func commitData(tx *store.Tx) (err error) {
	defer recoverTo(&err)
	return tx.Commit()
}

// endTransaction drops whatever writes were not committed, and keeps or undoes the rest.
func (s *Session) endTransaction(keep bool) {
	if s.tx.scope == noTransaction {
		return
	}
	s.endPortals(keep)
	if s.tx.data != nil {
		s.tx.data.Rollback()
	}
	if !keep {
		s.lasting = s.tx.before
	}
	s.use(s.lasting)
	s.tx = transaction{serial: s.tx.serial}
}

// Abort fails the transaction, as any error does. A block stays until its client
// ends it, but holds up other writers only if a savepoint could revive it.
func (s *Session) Abort() {
	switch {
	case s.tx.scope != block:
		s.endTransaction(false)
	case !s.tx.failed:
		s.tx.failed = true
		if len(s.tx.savepoints) == 0 && s.tx.data != nil {
			s.tx.data.Rollback()
			s.tx.data, s.tx.writing = nil, false
		}
	}
	s.rest()
}

// fail aborts because of err, and returns it with its SQLSTATE.
func (s *Session) fail(err error) error {
	s.Abort()
	return classify(err)
}

// Begin opens a transaction block.
func (s *Session) Begin(readOnly bool) error {
	if readOnly {
		return s.exec("BEGIN READ ONLY")
	}
	return s.exec("BEGIN")
}

// Commit ends the transaction block. It returns 25P02 if the block had failed.
func (s *Session) Commit() error {
	failed := s.tx.failed
	if err := s.exec("COMMIT"); err != nil || !failed {
		return err
	}
	return sqlerr.New(sqlerr.InFailedSQLTransaction, "the transaction was rolled back, because one of its statements had failed")
}

// Rollback undoes the transaction block.
func (s *Session) Rollback() error { return s.exec("ROLLBACK") }

func (s *Session) exec(text string) error {
	r, err := s.Query(context.Background(), text, nil)
	if err != nil {
		return err
	}
	return r.Close()
}

func (s *Session) beginBlock(modes syntax.TransactionModes) error {
	if s.tx.scope == block {
		s.notify(settings.Warning, sqlerr.ActiveSQLTransaction, "there is already a transaction in progress")
	}
	s.tx.scope, s.tx.willWrite = block, false
	return setModes(modes, "", func(name, text string) error { return s.set(name, text, true) })
}

// endBlock is COMMIT or ROLLBACK, and returns the one that took place.
func (s *Session) endBlock(command string, chain bool) (_ string, err error) {
	if s.tx.scope != block {
		if chain {
			return "", errNeedsBlock(command + " AND CHAIN")
		}
		s.notify(settings.Warning, sqlerr.NoActiveSQLTransaction, "there is no transaction in progress")
	}
	modes := s.tx.modes
	if command == "COMMIT" && !s.tx.failed {
		err = s.commit()
	} else {
		command = "ROLLBACK"
		s.endTransaction(false)
	}
	if chain && err == nil {
		s.ensureTransaction(block)
		s.tx.modes = modes
	}
	return command, err
}

func errNeedsBlock(what string) *sqlerr.Error {
	return sqlerr.New(sqlerr.NoActiveSQLTransaction, "%s can only be used in transaction blocks", what)
}

func (s *Session) savepoint(ctx context.Context, name string) error {
	if s.tx.scope != block {
		return errNeedsBlock("SAVEPOINT")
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
	s.tx.savepoints = append(s.tx.savepoints, savepoint{name, point, s.settings, s.lasting, s.tx.modes, s.portalSerial})
	return nil
}

func (s *Session) findSavepoint(command, name string) (int, error) {
	if s.tx.scope != block {
		return 0, errNeedsBlock(command)
	}
	for i := len(s.tx.savepoints) - 1; i >= 0; i-- {
		if s.tx.savepoints[i].name == name {
			return i, nil
		}
	}
	return 0, sqlerr.New(sqlerr.InvalidSavepointSpecification, `savepoint "%s" does not exist`, name)
}

func (s *Session) release(name string) error {
	i, err := s.findSavepoint("RELEASE SAVEPOINT", name)
	if err != nil {
		return err
	}
	point := s.tx.savepoints[i]
	s.tx.savepoints, s.tx.modes = s.tx.savepoints[:i], point.modes
	return s.tx.data.ReleaseSavepoint(point.data)
}

func (s *Session) rollbackTo(name string) error {
	i, err := s.findSavepoint("ROLLBACK TO SAVEPOINT", name)
	if err != nil {
		return err
	}
	point := s.tx.savepoints[i]
	if err := s.tx.data.RollbackTo(point.data); err != nil {
		return err
	}
	s.dropPortals(func(p *portal) bool { return p.serial > point.portals })
	s.tx.savepoints, s.tx.modes, s.tx.failed = s.tx.savepoints[:i+1], point.modes, false
	s.lasting = point.lasting
	s.use(point.current)
	return nil
}

// endsFailure reports whether a statement may run in a failed transaction.
func endsFailure(statement syntax.Statement) bool {
	switch statement.(type) {
	case nil, *syntax.Commit, *syntax.Rollback, *syntax.RollbackTo:
		return true
	}
	return false
}
