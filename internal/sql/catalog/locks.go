package catalog

import (
	"context"
	"fmt"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/lock"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Locks is a session's view of the locks.
type Locks interface {
	// Acquire takes an advisory lock, and reports whether it did.
	Acquire(ctx context.Context, r lock.Request) (bool, error)
	Unlock(l lock.Lock) bool
	UnlockAll()
	Entries() []lock.Entry
	Blockers(pid int32) []int32
}

var void = text("")

func init() {
	for suffix, mode := range map[string]lock.Mode{"": lock.Exclusive, "_shared": lock.Share} {
		signatures := func(name, result string) string {
			return fmt.Sprintf("%[1]s(int8) %[2]s volatile; %[1]s(int4, int4) %[2]s volatile", name+suffix, result)
		}
		function.Define(signatures("pg_advisory_lock", "void"), acquiring(mode, lock.Request{Session: true}))
		function.Define(signatures("pg_advisory_xact_lock", "void"), acquiring(mode, lock.Request{}))
		function.Define(signatures("pg_try_advisory_lock", "bool"), acquiring(mode, lock.Request{Session: true, NoWait: true}))
		function.Define(signatures("pg_try_advisory_xact_lock", "bool"), acquiring(mode, lock.Request{NoWait: true}))
		define(signatures("pg_advisory_unlock", "bool"), func(c *Catalog, a []value.Value) (value.Value, error) {
			held := c.source.Locks().Unlock(advisory(a, mode))
			if !held {
				c.source.Warn("you don't own a lock of type " + mode.String())
			}
			return flag(held), nil
		})
	}
	define("pg_advisory_unlock_all() void volatile", func(c *Catalog, _ []value.Value) (value.Value, error) {
		c.source.Locks().UnlockAll()
		return void, nil
	})
	define("pg_blocking_pids(int4) int4[] volatile", func(c *Catalog, a []value.Value) (value.Value, error) {
		var pids []value.Value
		for _, pid := range c.source.Locks().Blockers(int32(a[0].Int())) {
			pids = append(pids, number(pid))
		}
		return value.NewArray(pids), nil
	})
	// Readers never wait.
	function.Define("pg_safe_snapshot_blocking_pids(int4) int4[] volatile", function.Constant(value.NewArray(nil)))
}

func advisory(key []value.Value, mode lock.Mode) lock.Lock {
	tag := lock.Tag{Kind: lock.Advisory, Key: key[0].Int(), Pair: len(key) == 2}
	if tag.Pair {
		tag.Key = tag.Key<<32 | int64(uint32(key[1].Int()))
	}
	return lock.Lock{Tag: tag, Mode: mode}
}

func acquiring(mode lock.Mode, how lock.Request) function.EvalFunc {
	return func(env *function.Env, a []value.Value) (value.Value, error) {
		c, err := catalogOf(env)
		if err != nil {
			return value.Null, err
		}
		request := how
		request.Lock = advisory(a, mode)
		ok, err := c.source.Locks().Acquire(env.Context, request)
		if request.NoWait {
			return flag(ok), err
		}
		return void, err
	}
}

// locks shows the writer's turn as a lock on the database.
func (c *Catalog) locks(s *rowSet) {
	for _, e := range c.source.Locks().Entries() {
		var target cells
		switch e.Kind {
		case lock.Relation:
			target = cells{"relation": number(e.Key)}
		case lock.Writer:
			target = cells{"classid": number(databaseCatalog), "objid": number(databaseOID), "objsubid": number(0)}
		default:
			target = cells{"classid": number(uint32(e.Key >> 32)), "objid": number(uint32(e.Key)), "objsubid": number(1)}
			if e.Pair {
				target["objsubid"] = number(2)
			}
		}
		s.add(target, cells{
			"locktype": text(string(e.Kind)), "database": number(databaseOID), "virtualtransaction": text(fmt.Sprint(e.PID, "/0")),
			"pid": number(e.PID), "mode": text(e.Mode.String()), "granted": flag(e.WaitingSince.IsZero()), "fastpath": flag(false),
			"waitstart": instant(e.WaitingSince),
		})
	}
}

// waits returns the kind of lock that each waiting session waits for.
func (c *Catalog) waits() map[int32]string {
	kinds := map[int32]string{}
	for _, e := range c.source.Locks().Entries() {
		if !e.WaitingSince.IsZero() {
			kinds[e.PID] = string(e.Kind)
		}
	}
	return kinds
}
