package catalog

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/value"
)

// No access is counted, as in PostgreSQL with track_counts off. So the counters are 0.
func init() {
	each := func(names, signature string, result value.Value) {
		for name := range strings.FieldsSeq(names) {
			function.Define("pg_stat_get_"+name+signature+" stable", function.Constant(result))
		}
	}
	const accesses = "numscans tuples_returned tuples_fetched tuples_inserted tuples_updated tuples_deleted tuples_hot_updated blocks_fetched blocks_hit"
	each(accesses+" dead_tuples mod_since_analyze ins_since_vacuum vacuum_count autovacuum_count analyze_count autoanalyze_count", "(oid) int8", number(0))
	each("xact_"+strings.ReplaceAll(accesses, " ", " xact_"), "(oid) int8", number(0))
	each(`db_xact_commit db_xact_rollback db_blocks_fetched db_blocks_hit db_tuples_returned db_tuples_fetched db_tuples_inserted
		db_tuples_updated db_tuples_deleted db_deadlocks db_temp_files db_temp_bytes db_sessions db_sessions_abandoned
		db_sessions_fatal db_sessions_killed db_conflict_all db_conflict_bufferpin db_conflict_lock db_conflict_snapshot
		db_conflict_startup_deadlock db_conflict_tablespace`, "(oid) int8", number(0))
	each("last_vacuum_time last_autovacuum_time last_analyze_time last_autoanalyze_time db_stat_reset_time db_checksum_last_failure", "(oid) timestamptz", value.Null)
	each("db_active_time db_session_time db_idle_in_transaction_time db_blk_read_time db_blk_write_time", "(oid) float8", value.NewFloat(0))
	each("function_calls xact_function_calls db_checksum_failures", "(oid) int8", value.Null)
	each("function_total_time function_self_time xact_function_total_time xact_function_self_time", "(oid) float8", value.Null)
	each(`bgwriter_timed_checkpoints bgwriter_requested_checkpoints bgwriter_buf_written_checkpoints bgwriter_buf_written_clean
		bgwriter_maxwritten_clean buf_alloc buf_fsync_backend buf_written_backend`, "() int8", number(0))
	each("snapshot_timestamp", "() timestamptz", value.Null)
	define("pg_stat_get_live_tuples(oid) int8 stable", func(c *Catalog, a []value.Value) (value.Value, error) {
		r, _, err := c.relation(a[0].OID())
		if r == nil {
			return number(0), err
		}
		return number(max(r.Rows, 0)), nil
	})
	define("pg_stat_get_db_numbackends(oid) int4 volatile", func(c *Catalog, a []value.Value) (value.Value, error) {
		if a[0].OID() != databaseOID {
			return number(0), nil
		}
		return number(len(c.source.Activity())), nil
	})
	function.Define("pg_stat_clear_snapshot() void volatile; pg_stat_force_next_flush() void volatile", function.Constant(void))
}

// zeroCounters returns 0 for each count and time of a statistics view.
func zeroCounters(t *Table) cells {
	counters := cells{}
	for _, column := range t.Columns {
		switch column.Type {
		case value.Int8:
			counters[column.Name] = number(0)
		case value.Float8:
			counters[column.Name] = value.NewFloat(0)
		}
	}
	return counters
}

func (c *contents) tableStatistics(s *rowSet) {
	counters := zeroCounters(s.table)
	_, counts := s.table.positions["n_live_tup"]
	for r := range c.relations() {
		wanted := strings.Contains(s.table.Name, "_all_") || r.isSystem() == strings.Contains(s.table.Name, "_sys_")
		if !wanted || r.IsView() {
			continue
		}
		row := cells{"relid": number(r.OID), "schemaname": text(r.Schema), "relname": text(r.Name)}
		if counts {
			row["n_live_tup"] = number(max(r.Rows, 0))
		}
		s.add(counters, row)
	}
}

func (c *Catalog) databaseStatistics(s *rowSet) {
	row := cells{"datid": number(databaseOID), "datname": c.databaseName()}
	if s.table.Name == "pg_stat_database" {
		row["numbackends"] = number(len(c.source.Activity()))
	}
	s.add(zeroCounters(s.table), row)
}

// serverStatistics fills the views that have one row.
func (c *Catalog) serverStatistics(s *rowSet) {
	s.add(zeroCounters(s.table), cells{"stats_reset": instant(c.source.Identity().ServerStart)})
}

func (c *Catalog) encryption(s *rowSet) {
	for _, a := range c.source.Activity() {
		row := cells{"pid": number(a.PID)}
		if s.table.Name == "pg_stat_gssapi" {
			row["gss_authenticated"], row["encrypted"] = flag(false), flag(false)
		} else if a.State != "" { // else the session is not this user's to see
			row["ssl"], row["version"], row["cipher"] = flag(a.TLSVersion != ""), textOrNull(a.TLSVersion), textOrNull(a.Cipher)
			if a.Cipher != "" {
				row["bits"] = number(256)
			}
			if strings.Contains(a.Cipher, "AES_128") {
				row["bits"] = number(128)
			}
		}
		s.add(row)
	}
}
