package sql

import (
	"cmp"
	"crypto/subtle"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/sparql"
	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/lock"
	"github.com/tpgwire/tpgwire/internal/sql/planning"
	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/stream"
	"github.com/tpgwire/tpgwire/internal/sql/transaction"
	"github.com/tpgwire/tpgwire/internal/store"
)

// The defaults of Options.
const (
	defaultQueryMemory   = 2 << 30
	defaultTotalMemory   = 8 << 30
	defaultMaxStatements = 10_000
	defaultMaxPortals    = 1000
)

// Options configure an Engine. A zero field takes its default.
type Options struct {
	// QueryMemory and TotalMemory bound, in bytes, what one query and all
	// queries together may accumulate.
	QueryMemory, TotalMemory int64
	// MaxStatements and MaxPortals bound a session's named prepared statements,
	// and its portals and cursors.
	MaxStatements, MaxPortals int
	// Settings are the defaults of every session, such as statement_timeout.
	Settings map[string]string
	// Service and Load answer SPARQL's SERVICE and LOAD, which are refused without them.
	Service sparql.ServiceFunc
	Load    sparql.LoadFunc
	// Version is the product's version, for version().
	Version string
	// Observe is called after each statement, on the session's goroutine.
	Observe func(Event)
}

// Event describes a finished statement.
type Event struct {
	User, Text string
	Command    string // the command tag without counts, such as "SELECT"
	Duration   time.Duration
	Rows       int64
	Err        error
}

// Engine holds what the sessions of one store share. It is safe for concurrent use.
type Engine struct {
	store    *store.Store
	options  Options
	defaults *settings.Values
	limits   stream.Limits
	started  time.Time
	graph    *graph.Graph
	plans    *planning.Cache
	catalogs catalog.Shared
	locks    lock.Manager
	ids      *transaction.IDs

	mu       sync.Mutex
	sessions map[uint32]*Session
	lastPID  uint32
}

// NewEngine returns an engine over st, which the caller closes after the last session.
func NewEngine(st *store.Store, opts Options) (*Engine, error) {
	opts.QueryMemory = cmp.Or(opts.QueryMemory, defaultQueryMemory)
	opts.TotalMemory = cmp.Or(opts.TotalMemory, max(defaultTotalMemory, opts.QueryMemory))
	opts.MaxStatements = cmp.Or(opts.MaxStatements, defaultMaxStatements)
	opts.MaxPortals = cmp.Or(opts.MaxPortals, defaultMaxPortals)
	defaults, err := settings.Defaults().WithStartup(opts.Settings)
	if err != nil {
		return nil, err
	}
	total := budget.New("the memory of all queries together", opts.TotalMemory, nil)
	g := graph.New(opts.Service, opts.Load, total)
	return &Engine{
		store:    st,
		options:  opts,
		defaults: defaults,
		limits:   stream.Limits{Total: total, QueryMemory: opts.QueryMemory, Portals: opts.MaxPortals},
		started:  time.Now(),
		graph:    g,
		plans:    planning.NewCache(g),
		ids:      transaction.NewIDs(),
		sessions: map[uint32]*Session{},
	}, nil
}

// Options returns the engine's options, with the defaults filled in.
func (e *Engine) Options() Options { return e.options }

// Defaults returns the settings that a session starts with.
func (e *Engine) Defaults() *settings.Values { return e.defaults }

// NewBudget returns the memory budget of one query, which counts against the
// engine's total until it is Reset.
func (e *Engine) NewBudget() *budget.Budget { return e.limits.NewBudget() }

// Cancel stops the running statement of the session with that key, if there is one.
func (e *Engine) Cancel(pid, secret uint32) {
	if s := e.session(pid); s != nil && subtle.ConstantTimeEq(int32(s.secret), int32(secret)) == 1 {
		s.Cancel()
	}
}

// SessionCount returns the number of open sessions.
func (e *Engine) SessionCount() int {
	e.mu.Lock()
	defer e.mu.Unlock()
	return len(e.sessions)
}

func (e *Engine) session(pid uint32) *Session {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.sessions[pid]
}

func (e *Engine) allSessions() []*Session {
	e.mu.Lock()
	defer e.mu.Unlock()
	return slices.SortedFunc(maps.Values(e.sessions), func(a, b *Session) int { return cmp.Compare(a.pid, b.pid) })
}

// newPID returns a process id that no session has, and that is positive as a 32-bit integer.
func (e *Engine) newPID() (pid uint32) {
	e.mu.Lock()
	defer e.mu.Unlock()
	for pid == 0 || e.sessions[pid] != nil {
		e.lastPID++
		pid = e.lastPID & (1<<31 - 1)
	}
	return pid
}

func (e *Engine) register(s *Session) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.sessions[s.pid] = s
}

func (e *Engine) unregister(s *Session) {
	e.mu.Lock()
	defer e.mu.Unlock()
	delete(e.sessions, s.pid)
}
