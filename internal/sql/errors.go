package sql

import (
	"context"
	"errors"
	"io/fs"
	"runtime/debug"
	"syscall"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
	"github.com/tpgwire/tpgwire/internal/sql/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
)

var errAborted = sqlerr.New(sqlerr.InFailedSQLTransaction,
	"current transaction is aborted, commands ignored until end of transaction block")

// classify gives any error from below its SQLSTATE.
func classify(err error) *sqlerr.Error {
	if e, ok := errors.AsType[*sqlerr.Error](err); ok {
		return e
	}
	wrap := func(code sqlerr.Code) *sqlerr.Error { return sqlerr.New(code, "%w", err) }
	switch {
	case isInterruption(err):
		return interruptedBy(err)
	case errors.Is(err, store.ErrConflict):
		return wrap(sqlerr.SerializationFailure).WithHint("The transaction might succeed if retried.")
	case errors.Is(err, store.ErrReadOnly):
		return wrap(sqlerr.ReadOnlySQLTransaction)
	case errors.Is(err, store.ErrIdleTimeout):
		return wrap(sqlerr.IdleInTransactionSessionTimeout)
	case errors.Is(err, store.ErrClosed):
		return wrap(sqlerr.AdminShutdown)
	case errors.Is(err, syscall.ENOSPC):
		return wrap(sqlerr.DiskFull)
	case has[*store.CorruptError](err):
		return wrap(sqlerr.DataCorrupted)
	case has[*budget.ExceededError](err):
		return wrap(sqlerr.OutOfMemory)
	case has[*rdfio.Error](err):
		return wrap(sqlerr.BadCopyFileFormat)
	case errors.Is(err, fs.ErrNotExist):
		return wrap(sqlerr.UndefinedFile)
	case has[*fs.PathError](err), has[syscall.Errno](err):
		return wrap(sqlerr.IOError)
	}
	return wrap(sqlerr.InternalError)
}

func has[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}

func isInterruption(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

// panicError turns what recover returned into the error of one statement.
func panicError(recovered any) error {
	switch recovered.(type) {
	case *store.CorruptError, *sqlerr.Error: // raised where no error can be returned
		return recovered.(error)
	}
	return sqlerr.New(sqlerr.InternalError, "internal error: %v", recovered).WithDetail("%s", debug.Stack())
}

// recoverTo is deferred by the functions through which a statement's work runs,
// so that a panic ends that statement alone.
func recoverTo(err *error) {
	if recovered := recover(); recovered != nil {
		*err = panicError(recovered)
	}
}

// withoutPosition is for an error whose position counts in another text than
// the one that the client has just sent.
func withoutPosition(err error) error {
	if e, ok := errors.AsType[*sqlerr.Error](err); ok {
		return e.At(-1)
	}
	return err
}
