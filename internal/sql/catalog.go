package sql

import (
	"cmp"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/metadata"
	"github.com/tpgwire/tpgwire/internal/sql/planning"
	"github.com/tpgwire/tpgwire/internal/sql/query/binder"
	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/transaction"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// catalogSource shows a session to pg_catalog.
type catalogSource struct{ s *Session }

func (c catalogSource) Identity() catalog.Identity {
	s := c.s
	return catalog.Identity{
		Database:    s.options.Database,
		User:        s.options.User,
		PID:         int32(s.pid),
		Version:     s.engine.options.Version,
		ServerStart: s.engine.started,
		Network:     s.options.Network,
	}
}

// Schemas leaves an error to Relations, which meets it too.
func (c catalogSource) Schemas() []catalog.Schema {
	snapshot, err := c.snapshot()
	if err != nil {
		return graph.Schemas(nil)
	}
	defer snapshot.Release()
	return graph.Schemas(snapshot)
}

// snapshot returns what the running statement reads, or would. The caller releases it.
func (c catalogSource) snapshot() (*store.Snapshot, error) {
	if snapshot := c.s.streams.Reading(); snapshot != nil {
		return snapshot.Retain(), nil
	}
	return c.s.tx.Preview()
}

func (c catalogSource) Relations() ([]catalog.Relation, error) {
	snapshot, err := c.snapshot()
	if err != nil {
		return nil, err
	}
	defer snapshot.Release()
	return c.s.engine.graph.Relations(c.s.tx.Env.Context, snapshot, c.s.tx.Settings().Languages)
}

func (c catalogSource) Inspect(schema, view string) (*catalog.Usage, error) {
	snapshot, err := c.snapshot()
	if err != nil {
		return nil, err
	}
	defer snapshot.Release()
	// The session's own Env may be in use on another goroutine.
	env := &function.Env{Format: c.s.tx.Env.Format, Context: c.s.tx.Env.Context}
	planner := planning.Planner{Cache: c.s.engine.plans, Settings: c.s.tx.Settings(), Env: env, Snapshot: snapshot}
	return binder.Inspect(env.Context, syntax.Name{Schema: schema, Name: view}, binder.Options{Catalog: planner.Resolver(env.Context), Env: env})
}

func (c catalogSource) Comments() (map[catalog.Subject]string, error) {
	snapshot, err := c.snapshot()
	if err != nil {
		return nil, err
	}
	defer snapshot.Release()
	return metadata.Comments(snapshot)
}

func (c catalogSource) LastValue(sequence value.OID) value.Value {
	last, _ := c.s.tx.LastValue(sequence) // NULL if it has been dropped since
	return last
}

func (c catalogSource) StoreSize() (int64, error) {
	stats, err := c.s.engine.store.Stats()
	return stats.DictionaryBytes + stats.IndexBytes + stats.LogBytes, err
}

func (c catalogSource) ChangeID() int64 {
	snapshot, err := c.snapshot()
	if err != nil {
		return 0 // the store is closed
	}
	defer snapshot.Release()
	return c.s.tx.ChangeID(snapshot.Version())
}

func (c catalogSource) TransactionID(assign bool) int64 { return c.s.tx.ID(assign) }

func (c catalogSource) Transactions() catalog.Transactions { return c.s.engine.ids }

func (c catalogSource) Locks() catalog.Locks {
	return sessionLocks{&c.s.engine.locks, c.s.tx.Locks(), c.s}
}

func (c catalogSource) Warn(message string) { c.s.tx.Notify(settings.Warning, sqlerr.Warning, message) }

func (c catalogSource) SearchPath() []string { return c.s.tx.Settings().SearchPath }

func (c catalogSource) Settings() []catalog.Setting {
	var all []catalog.Setting
	for _, p := range settings.All() {
		text, _ := c.s.tx.Show(p.Name)
		least, most := p.Range()
		all = append(all, catalog.Setting{
			Name: p.Name, Value: p.InUnit(text), Unit: p.Unit, Default: p.InUnit(c.s.tx.Initial().Of(p)),
			Type: string(p.Kind), Description: p.Description, ReadOnly: p.Fixed, Min: least, Max: most, Choices: p.Choices(),
		})
	}
	return all
}

func (c catalogSource) Setting(name string) (string, error) { return c.s.tx.Show(name) }

func (c catalogSource) SetSetting(name, setting string, local bool) error {
	return c.s.tx.Set(name, setting, local)
}

// Roles lists the users who are connected. Who else could be is not the engine's to know.
func (c catalogSource) Roles() []catalog.Role {
	var roles []catalog.Role
	for _, s := range c.s.engine.allSessions() {
		roles = append(roles, catalog.Role{Name: s.options.User, CanWrite: !s.options.ReadOnly})
	}
	slices.SortStableFunc(roles, func(a, b catalog.Role) int { return cmp.Compare(a.Name, b.Name) })
	return slices.CompactFunc(roles, func(a, b catalog.Role) bool { return a.Name == b.Name })
}

// oversees reports whether s may read and stop the statements of other.
func (s *Session) oversees(other *Session) bool {
	return s.options.User == other.options.User || !s.options.ReadOnly && other.options.ReadOnly
}

var idleStates = map[transaction.Status]string{
	transaction.Idle:          "idle",
	transaction.InTransaction: "idle in transaction",
	transaction.Failed:        "idle in transaction (aborted)",
}

func (c catalogSource) Activity() []catalog.Activity {
	var all []catalog.Activity
	for _, s := range c.s.engine.allSessions() {
		a, status := s.streams.Activity(), transaction.Status(s.restStatus.Load())
		row := catalog.Activity{
			PID: int32(s.pid), Database: s.options.Database, User: s.options.User, Application: s.tx.Application(),
			Query: "<insufficient privilege>",
		}
		if c.s.oversees(s) {
			row.Network, row.Query, row.SessionStart, row.QueryStart = s.options.Network, a.Query, s.opened, a.QueryStart
			row.State, row.StateChange = "active", a.QueryStart
			if !a.Running {
				row.State, row.StateChange = idleStates[status], cmp.Or(a.QueryStart, s.opened).Add(a.QueryTime)
			}
			if a.Running || status != Idle {
				row.TransactionStart = a.TransactionStart
			}
		}
		all = append(all, row)
	}
	return all
}

func (c catalogSource) Signal(pid int32, terminate bool) (bool, error) {
	target := c.s.engine.session(uint32(pid))
	switch {
	case target == nil:
		return false, nil
	case !c.s.oversees(target):
		return false, sqlerr.New(sqlerr.InsufficientPrivilege, `permission denied to stop a session of user "%s"`, target.options.User)
	case terminate:
		target.terminate(errTerminated)
	default:
		target.Cancel()
	}
	return true, nil
}

func (c catalogSource) PreparedStatements() []catalog.PreparedStatement {
	return c.s.runner.PreparedStatements()
}

func (c catalogSource) Cursors() []catalog.Cursor { return c.s.streams.Cursors() }
