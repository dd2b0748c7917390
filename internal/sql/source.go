package sql

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/sqlerr"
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
		Client:      s.clientAddr(),
	}
}

func (s *Session) clientAddr() netip.AddrPort {
	addr, _ := netip.ParseAddrPort(s.options.ClientAddr) // the zero value stands for none
	return addr
}

func (c catalogSource) Schemas() []catalog.Schema { return graph.Schemas() }

func (c catalogSource) Relations() ([]catalog.Relation, error) {
	s := c.s
	if running := s.running; running != nil && running.snapshot != nil {
		return s.engine.graph.Relations(&running.execution, running.snapshot)
	}
	snapshot, err := s.preview()
	if err != nil {
		return nil, err
	}
	defer snapshot.Release()
	return s.engine.graph.Relations(s.env.Context, snapshot)
}

func (c catalogSource) SearchPath() []string { return c.s.settings.SearchPath }

func (c catalogSource) Settings() []catalog.Setting {
	var all []catalog.Setting
	for _, p := range settings.All() {
		text, _ := c.s.show(p.Name)
		all = append(all, catalog.Setting{
			Name: p.Name, Value: p.InUnit(text), Unit: p.Unit, Default: p.InUnit(c.s.initial.Of(p)),
			Type: string(p.Kind), Description: p.Description, ReadOnly: p.Fixed,
		})
	}
	return all
}

func (c catalogSource) Setting(name string) (string, error) { return c.s.show(name) }

func (c catalogSource) SetSetting(name, setting string, local bool) error {
	return c.s.set(name, setting, local)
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

var idleStates = map[TxStatus]string{
	Idle:          "idle",
	InTransaction: "idle in transaction",
	Failed:        "idle in transaction (aborted)",
}

func (c catalogSource) Activity() []catalog.Activity {
	var all []catalog.Activity
	for _, s := range c.s.engine.allSessions() {
		s.mu.Lock()
		a := s.activity
		s.mu.Unlock()
		row := catalog.Activity{
			PID: int32(s.pid), Database: s.options.Database, User: s.options.User, Application: a.application,
			Query: "<insufficient privilege>",
		}
		if c.s.oversees(s) {
			row.Client, row.Query, row.SessionStart, row.QueryStart = s.clientAddr(), a.query, s.opened, a.queryStart
			row.State, row.StateChange = "active", a.queryStart
			if a.execution == nil {
				row.State, row.StateChange = idleStates[a.status], cmp.Or(a.queryStart, s.opened).Add(a.queryTime)
			}
			if a.execution != nil || a.status != Idle {
				row.TransactionStart = a.transactionStart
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
	var all []catalog.PreparedStatement
	for _, name := range slices.Sorted(maps.Keys(c.s.prepared)) {
		if p := c.s.prepared[name]; name != "" {
			all = append(all, catalog.PreparedStatement{
				Name: name, Text: p.statement.text, Prepared: p.created, Parameters: p.types, FromSQL: p.fromSQL,
			})
		}
	}
	return all
}

func (c catalogSource) Cursors() []catalog.Cursor {
	var all []catalog.Cursor
	for _, name := range slices.Sorted(maps.Keys(c.s.portals)) {
		p := c.s.portals[name]
		all = append(all, catalog.Cursor{
			Name: name, Text: p.statement.text, Holdable: p.hold, Binary: p.binary, Scrollable: p.scroll, Created: p.created,
		})
	}
	return all
}
