package catalog

import (
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Some clients call the function behind a view of PostgreSQL's, which has the same columns.
func init() {
	for name, view := range map[string]string{
		"pg_show_all_settings": "pg_settings", "pg_lock_status": "pg_locks", "pg_cursor": "pg_cursors",
		"pg_prepared_statement": "pg_prepared_statements", "pg_timezone_names": "pg_timezone_names", "pg_timezone_abbrevs": "pg_timezone_abbrevs",
		"pg_stat_get_archiver": "pg_stat_archiver", "pg_stat_get_wal": "pg_stat_wal", "pg_stat_get_wal_receiver": "pg_stat_wal_receiver",
	} {
		f := function.Declare(name + "() record volatile")
		f.Kind, f.Bind = function.SetReturning, func(call *function.Call) error {
			showTable(call, Lookup(catalogSchema, view))
			return nil
		}
		function.Register(f)
	}
	defineBackends()
}

// showTable gives a call the columns and the rows of a table.
func showTable(call *function.Call, table *Table) {
	var fields []value.Field
	for _, column := range table.Columns {
		fields = append(fields, value.Field{Name: column.Name, Type: column.Type})
	}
	call.Result = value.RecordOf(fields)
	call.Open = func(env *function.Env, _ []value.Value) (function.Rows, error) {
		c, err := catalogOf(env)
		if err != nil {
			return nil, err
		}
		rows, err := c.Rows(table)
		return function.RowsOf(rows), err
	}
}

// defineBackends gives pg_stat_activity cell by cell. A session's number is its process id.
func defineBackends() {
	function.DefineSet("pg_stat_get_backend_idset() int4 volatile", func(env *function.Env, _ []value.Value) (function.Rows, error) {
		c, err := catalogOf(env)
		if err != nil {
			return nil, err
		}
		var ids [][]value.Value
		for _, a := range c.source.Activity() {
			ids = append(ids, []value.Value{number(a.PID)})
		}
		return function.RowsOf(ids), nil
	})
	for signature, column := range map[string]string{
		"pid(int4) int4": "pid", "dbid(int4) oid": "datid", "userid(int4) oid": "usesysid", "activity(int4) text": "query",
		"client_addr(int4) inet": "client_addr", "client_port(int4) int4": "client_port", "start(int4) timestamptz": "backend_start",
		"xact_start(int4) timestamptz": "xact_start", "activity_start(int4) timestamptz": "query_start",
		"wait_event(int4) text": "wait_event", "wait_event_type(int4) text": "wait_event_type",
	} {
		define("pg_stat_get_backend_"+signature+" volatile", func(c *Catalog, a []value.Value) (value.Value, error) {
			table := Lookup(catalogSchema, "pg_stat_activity")
			rows, err := c.Rows(table)
			for _, row := range rows {
				if row[table.positions["pid"]].Int() == a[0].Int() {
					return row[table.positions[column]], nil
				}
			}
			return value.Null, err
		})
	}
}
