// Package stream runs planned queries and streams their rows. An [Output] is what
// one statement gives its client. A [Portal] keeps rows between statements. A [Set]
// holds those of one session.
package stream

import (
	"sync"
	"time"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/sql/planning"
	"github.com/tpgwire/tpgwire/internal/sql/transaction"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
)

// Limits bound the memory and the portals of sessions.
type Limits struct {
	Total       *budget.Budget
	QueryMemory int64
	Portals     int
}

// NewBudget returns the memory budget of one query.
func (l Limits) NewBudget() *budget.Budget {
	return budget.New("the memory of one query", l.QueryMemory, l.Total)
}

// Set is the streams and portals of one session.
type Set struct {
	tx     *transaction.State
	plans  *planning.Cache
	limits Limits
	// running is the stream on whose behalf the session's Env is in use.
	running *stream

	// kept is charged for the parameters of named portals.
	kept         *budget.Budget
	portals      map[string]*Portal // the named ones
	unnamed      *Portal
	portalSerial uint64

	// What the last statement used, so that the next need not allocate.
	spareStream *stream
	sparePortal *Portal

	mu       sync.Mutex
	watched  *execution // nil between statements
	activity Activity
}

// Activity is what other sessions may see of the running or the last statement.
type Activity struct {
	Running                      bool
	Query                        string
	TransactionStart, QueryStart time.Time
	QueryTime                    time.Duration
}

// NewSet returns an empty set, whose streams read and write in tx.
func NewSet(tx *transaction.State, plans *planning.Cache, limits Limits, kept *budget.Budget) *Set {
	return &Set{tx: tx, plans: plans, limits: limits, kept: kept, portals: map[string]*Portal{}}
}

// Activity may be called from any goroutine.
func (s *Set) Activity() Activity {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.activity
}

// Interrupt stops the running statement, if any. Any goroutine may call it.
func (s *Set) Interrupt(cause *sqlerr.Error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.watched != nil {
		s.watched.cancel(cause)
	}
}

// swapWatched makes e what Interrupt stops, and returns the one before.
func (s *Set) swapWatched(e *execution) (before *execution) {
	s.mu.Lock()
	defer s.mu.Unlock()
	before, s.watched = s.watched, e
	return before
}

// Reading returns the snapshot of the running statement, or nil if there is none.
func (s *Set) Reading() *store.Snapshot {
	if s.running == nil {
		return nil
	}
	return s.running.snapshot
}
