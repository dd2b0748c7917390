package catalog

import (
	"fmt"
	"math"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Transactions tells of the ids of all sessions' transactions.
type Transactions interface {
	Visibility() value.Visibility
	// Status is what pg_xact_status gives, or empty if that is not known.
	Status(id int64) string
}

// firstNormalXID follows the ids that belong to no transaction.
const firstNormalXID = 3

func init() {
	defineTransactionIDs()
	defineRecovery()
}

func defineTransactionIDs() {
	define("txid_current() int8 volatile; pg_current_xact_id() xid8 volatile", func(c *Catalog, _ []value.Value) (value.Value, error) {
		return number(c.source.TransactionID(true)), nil
	})
	define("txid_current_if_assigned() int8 volatile; pg_current_xact_id_if_assigned() xid8 volatile", func(c *Catalog, _ []value.Value) (value.Value, error) {
		if id := c.source.TransactionID(false); id != 0 {
			return number(id), nil
		}
		return value.Null, nil
	})
	define("txid_current_snapshot() txid_snapshot volatile; pg_current_snapshot() pg_snapshot volatile", func(c *Catalog, _ []value.Value) (value.Value, error) {
		return value.NewSnapshot(c.source.Transactions().Visibility()), nil
	})
	define("txid_status(int8) text volatile; pg_xact_status(xid8) text volatile", func(c *Catalog, a []value.Value) (value.Value, error) {
		if a[0].Int() >= c.source.Transactions().Visibility().Max {
			return value.Null, sqlerr.New(sqlerr.InvalidParameterValue, "transaction ID %d is in the future", a[0].Int())
		}
		return textOrNull(c.source.Transactions().Status(a[0].Int())), nil
	})
	define("age(xid) int4 volatile", func(c *Catalog, a []value.Value) (value.Value, error) {
		if a[0].Int() < firstNormalXID {
			return number(math.MaxInt32), nil
		}
		return number(int32(c.source.Transactions().Visibility().Max - 1 - a[0].Int())), nil
	})
	function.Define("mxid_age(xid) int4 stable", func(_ *function.Env, a []value.Value) (value.Value, error) {
		if a[0].Int() == 0 {
			return number(math.MaxInt32), nil
		}
		return number(int32(1 - a[0].Int())), nil // no row is ever locked by several, so the next is the first
	})
	function.Define("txid_snapshot_xmin(txid_snapshot) int8; pg_snapshot_xmin(pg_snapshot) xid8", func(_ *function.Env, a []value.Value) (value.Value, error) {
		return number(a[0].Snapshot().Min), nil
	})
	function.Define("txid_snapshot_xmax(txid_snapshot) int8; pg_snapshot_xmax(pg_snapshot) xid8", func(_ *function.Env, a []value.Value) (value.Value, error) {
		return number(a[0].Snapshot().Max), nil
	})
	function.DefineSet("txid_snapshot_xip(txid_snapshot) int8; pg_snapshot_xip(pg_snapshot) xid8", func(_ *function.Env, a []value.Value) (function.Rows, error) {
		var rows [][]value.Value
		for _, id := range a[0].Snapshot().Running {
			rows = append(rows, []value.Value{number(id)})
		}
		return function.RowsOf(rows), nil
	})
	function.Define("txid_visible_in_snapshot(int8, txid_snapshot) bool; pg_visible_in_snapshot(xid8, pg_snapshot) bool",
		func(_ *function.Env, a []value.Value) (value.Value, error) {
			s := a[1].Snapshot()
			return flag(a[0].Int() < s.Max && !slices.Contains(s.Running, a[0].Int())), nil
		})
}

// defineRecovery answers as a primary does.
func defineRecovery() {
	function.Define("pg_is_in_recovery() bool stable", function.Constant(flag(false)))
	define("pg_current_wal_lsn() pg_lsn volatile; pg_current_wal_insert_lsn() pg_lsn volatile; pg_current_wal_flush_lsn() pg_lsn volatile",
		func(c *Catalog, _ []value.Value) (value.Value, error) { return number(c.source.ChangeID()), nil })
	function.Define("pg_walfile_name(pg_lsn) text", func(_ *function.Env, a []value.Value) (value.Value, error) {
		segment := uint64(a[0].Int()-1) >> 24 // of 16 MB, on the first timeline
		return text(fmt.Sprintf("%08X%08X%08X", 1, segment>>8, segment&0xFF)), nil
	})
	function.Define(`pg_last_wal_receive_lsn() pg_lsn volatile; pg_last_wal_replay_lsn() pg_lsn volatile;
		pg_last_xact_replay_timestamp() timestamptz volatile`, function.Constant(value.Null))
	function.Define(`pg_is_wal_replay_paused() bool volatile; pg_get_wal_replay_pause_state() text volatile; pg_wal_replay_pause() void volatile;
		pg_wal_replay_resume() void volatile; pg_promote(wait bool=true, wait_seconds int4=60) bool volatile`,
		func(*function.Env, []value.Value) (value.Value, error) {
			return value.Null, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "recovery is not in progress")
		})
}
