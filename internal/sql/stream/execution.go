package stream

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/sql/fault"
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/transaction"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/warning"
)

// ErrCanceled ends a statement at its client's request.
var ErrCanceled = sqlerr.New(sqlerr.QueryCanceled, "canceling statement due to user request")

var errStatementTimeout = sqlerr.New(sqlerr.QueryCanceled, "canceling statement due to statement timeout")

// execution is the context of one running statement: its caller's context, plus
// a memory budget and a way to be cancelled. Unlike package context's, it can
// be used again, and costs nothing until someone asks for its channel.
type execution struct {
	parent    context.Context
	budget    *budget.Budget
	statement graph.Session
	tx        *transaction.State
	warnings  warning.List
	cause     atomic.Pointer[sqlerr.Error]
	timer     *time.Timer
	// shared is set once another goroutine may hold on to the execution, which
	// then cannot serve a second statement.
	shared atomic.Bool

	mu       sync.Mutex
	done     chan struct{}
	unfollow func() bool
}

func (e *execution) Deadline() (time.Time, bool) { return e.parent.Deadline() }

func (e *execution) Err() error {
	if err := e.parent.Err(); err != nil {
		return err
	}
	if e.cause.Load() != nil {
		return context.Canceled
	}
	return nil
}

func (e *execution) Value(key any) any {
	switch key.(type) {
	case budget.ContextKey:
		return e.budget
	case graph.SessionKey:
		return e.statement
	case transaction.ContextKey:
		return e.tx
	case warning.ContextKey:
		return &e.warnings
	}
	return e.parent.Value(key)
}

func (e *execution) Done() <-chan struct{} {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.done == nil {
		e.shared.Store(true)
		e.done = make(chan struct{})
		if e.cause.Load() != nil {
			close(e.done)
		} else {
			e.unfollow = context.AfterFunc(e.parent, func() { e.cancel(ErrCanceled) })
		}
	}
	return e.done
}

// cancel may be called from any goroutine. The first cause stays.
func (e *execution) cancel(cause *sqlerr.Error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.cause.CompareAndSwap(nil, cause) && e.done != nil {
		close(e.done)
	}
}

// startClock cancels the execution after limit, unless that is 0.
func (e *execution) startClock(limit time.Duration) {
	if limit > 0 {
		e.timer = time.AfterFunc(limit, func() { e.cancel(errStatementTimeout) })
	}
}

func (e *execution) stopClock() {
	if e.timer != nil && !e.timer.Stop() {
		e.shared.Store(true)
	}
	e.timer = nil
}

// end stops whatever still follows the execution, and gives back its memory.
func (e *execution) end() {
	e.stopClock()
	if e.shared.Load() {
		e.cancel(ErrCanceled)
		if e.unfollow != nil {
			e.unfollow()
		}
	}
	e.budget.Reset()
	e.warnings.Reset()
}

// interruption says why the execution was cancelled. It is nil if it was not.
func (e *execution) interruption() *sqlerr.Error {
	if err := e.parent.Err(); err != nil {
		return fault.InterruptedBy(err)
	}
	return e.cause.Load()
}
