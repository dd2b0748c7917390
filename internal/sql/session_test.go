package sql_test

import (
	"testing"

	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

func TestIdleSessionTimeout(t *testing.T) {
	ended := make(chan error, 1)
	c := newFixture(t, sql.Options{}).connect(sql.SessionOptions{Terminate: func(err error) { ended <- err }})
	c.rows("SET idle_session_timeout = 1")
	expectCode(t, <-ended, sqlerr.IdleSessionTimeout)
}

func TestChangesShowInXminAndTheLogPosition(t *testing.T) {
	c := newFixture(t, sql.Options{}).session()
	const position = "SELECT xmin, pg_current_wal_lsn() FROM prefixes LIMIT 1"
	before := c.rows(position)[0]
	c.rows("SELECT txid_current()")
	c.expect(before, position)
	c.load(":a :b :c .")
	if after := c.rows(position)[0]; after == before {
		t.Errorf("still %s after a commit", after)
	}
}
