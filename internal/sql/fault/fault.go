// Package fault turns the errors and panics of the layers beneath SQL into errors with a SQLSTATE.
package fault

import (
	"context"
	"errors"
	"io/fs"
	"runtime/debug"
	"syscall"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
)

// Classify gives any error from below its SQLSTATE.
func Classify(err error) *sqlerr.Error {
	if e, ok := errors.AsType[*sqlerr.Error](err); ok {
		return e
	}
	wrap := func(code sqlerr.Code) *sqlerr.Error { return sqlerr.New(code, "%w", err) }
	switch {
	case IsInterruption(err):
		return InterruptedBy(err)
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

// IsInterruption reports whether err is that of a context.
func IsInterruption(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}

// InterruptedBy wraps a context's error, so that callers can test for it.
func InterruptedBy(err error) *sqlerr.Error {
	return sqlerr.New(sqlerr.QueryCanceled, "canceling statement: %w", err)
}

// panicError turns what recover returned into the error of one statement.
func panicError(recovered any) error {
	switch recovered.(type) {
	case *store.CorruptError, *sqlerr.Error: // raised where no error can be returned
		return recovered.(error)
	}
	return sqlerr.New(sqlerr.InternalError, "internal error: %v", recovered).WithDetail("%s", debug.Stack())
}

// Recover is deferred by the functions through which a statement's work runs,
// so that a panic ends that statement alone.
func Recover(err *error) {
	if recovered := recover(); recovered != nil {
		*err = panicError(recovered)
	}
}
