package sql_test

import (
	"errors"
	"strconv"
	"strings"
	"sync"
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

func TestRowLocksMakeUpdatesWaitInsteadOfConflict(t *testing.T) {
	const sessions, rounds = 4, 25
	f := newFixture(t, sql.Options{})
	f.session().load(":counter :is 0 .")
	var running sync.WaitGroup
	for range sessions {
		c := f.session()
		running.Go(func() {
			for range rounds {
				_, began := c.try("BEGIN")
				old, read := c.try("SELECT object::int FROM quads FOR UPDATE")
				_, wrote := c.try("SELECT sparql_update('DELETE { ?s ?p ?o } INSERT { ?s ?p ?n } WHERE { ?s ?p ?o }', n => $1::int + 1)", strings.Join(old, ""))
				if err := errors.Join(began, read, wrote, c.Commit()); err != nil {
					t.Error(err)
				}
			}
		})
	}
	running.Wait()
	f.session().expect(strconv.Itoa(sessions*rounds), "SELECT object FROM quads")
}
