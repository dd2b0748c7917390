package sql_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"
	"weak"

	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
)

func numbers(n int) string {
	var data strings.Builder
	for i := range n {
		fmt.Fprintf(&data, ":s%d :n %d .\n", i, i)
	}
	return data.String()
}

// endless would run for hours over numbers(1000).
const endless = `SELECT * FROM sparql('SELECT * { ?a :n ?w . ?b :n ?x . ?c :n ?y . ?d :n ?z FILTER(?w + ?x + ?y + ?z < 0) }')`

func TestEveryWayToStopAQuery(t *testing.T) {
	f := newFixture(t, sql.Options{})
	admin := f.session()
	admin.load(numbers(1000))
	for _, text := range []string{endless, "DECLARE c CURSOR WITH HOLD FOR " + endless + "; FETCH c"} {
		for name, stop := range map[string]func(c client, cancel func()){
			"context": func(_ client, cancel func()) { cancel() },
			"key":     func(c client, _ func()) { f.engine.Cancel(c.Key()) },
			"pg_cancel_backend": func(c client, _ func()) {
				pid, _ := c.Key()
				admin.expect("t", fmt.Sprintf("SELECT pg_cancel_backend(%d)", pid))
			},
		} {
			c := f.session()
			ctx, cancel := context.WithCancel(background)
			done := make(chan error)
			go func() {
				_, err := readRows(c.Query(ctx, text, nil))
				done <- err
			}()
			for len(admin.rows(`SELECT 1 FROM pg_stat_activity WHERE state = 'active' AND query ~ '^(FETCH|SELECT \*)'`)) == 0 {
				time.Sleep(time.Millisecond)
			}
			stop(c, cancel)
			err := <-done
			if expectCode(t, err, sqlerr.QueryCanceled); name == "context" && !errors.Is(err, context.Canceled) {
				t.Errorf("%v does not wrap the context's error", err)
			}
			cancel()
			c.expect("1", "SELECT 1")
		}
		c := f.connect(sql.SessionOptions{Settings: map[string]string{"statement_timeout": "20"}})
		if _, err := c.try(text); err == nil || !strings.Contains(err.Error(), "statement timeout") {
			t.Errorf("got %v, want a timeout", err)
		}
	}
}

func TestRepeatedRowCanBeStopped(t *testing.T) {
	c := newFixture(t, sql.Options{}).session()
	c.load(numbers(1000))
	r := must(c.Query(background, `SELECT * FROM sparql('SELECT ?a { ?a :n 1 . [] :n [] . [] :n [] . [] :n [] }')`, nil))
	rows := 0
	for ; r.Next() && rows < 1_000_000; rows++ {
		if rows == 10_000 {
			c.Cancel()
		}
	}
	if expectCode(t, r.Close(), sqlerr.QueryCanceled); rows <= 10_000 {
		t.Errorf("only %d rows", rows)
	}
}

func TestCancelNeedsTheSecretAndARunningStatement(t *testing.T) {
	f := newFixture(t, sql.Options{})
	c := f.session()
	c.Cancel()
	r := must(c.Query(background, "SELECT 1", nil))
	pid, secret := c.Key()
	f.engine.Cancel(pid, secret+1)
	if _, err := readRows(r, nil); err != nil {
		t.Error(err)
	}
}

func TestIdleTransactionEndsItsSession(t *testing.T) {
	ended := make(chan error, 1)
	c := newFixture(t, sql.Options{}).connect(sql.SessionOptions{Terminate: func(err error) { ended <- err }})
	c.rows("SET idle_in_transaction_session_timeout = 5; BEGIN")
	expectCode(t, <-ended, sqlerr.IdleInTransactionSessionTimeout)
	c.expectError(sqlerr.IdleInTransactionSessionTimeout, "SELECT 1")
}

func TestIdleWriterYields(t *testing.T) {
	f := fixtureOn(t, must(store.OpenMemory(store.Options{IdleTimeout: 10 * time.Millisecond})), sql.Options{})
	idle, other := f.session(), f.session()
	idle.rows(`BEGIN; SELECT sparql_update('INSERT DATA { <urn:s> <urn:p> "idle" }')`)
	other.rows(`SELECT sparql_update('INSERT DATA { <urn:s> <urn:p> "other" }')`)
	expectCode(t, idle.Commit(), sqlerr.IdleInTransactionSessionTimeout)
	idle.expect("other", "SELECT object FROM quads")
}

func TestImplicitTransactionsNeverConflict(t *testing.T) {
	const writers, rounds = 4, 25
	f := newFixture(t, sql.Options{})
	f.session().load(":counter :n 0 .")
	const increment = `SELECT sparql_update('DELETE WHERE { :counter :n ?old }; INSERT { :counter :n ?n } WHERE {}', n => n + 1)
		FROM sparql('SELECT ?n { :counter :n ?n }')`
	var group sync.WaitGroup
	for i := range writers {
		c, text := f.session(), strings.Repeat("SELECT count(*) FROM quads; ", i%2)+increment
		group.Go(func() {
			for range rounds {
				if _, err := c.try(text); err != nil {
					t.Error(err)
				}
			}
		})
	}
	group.Wait()
	f.session().expect(fmt.Sprint(writers*rounds), "SELECT object FROM quads")
}

func TestMemoryLimits(t *testing.T) {
	f := newFixture(t, sql.Options{QueryMemory: 1 << 20, TotalMemory: 2 << 20})
	c := f.session()
	c.load(numbers(1000))
	fails := func(limit, text string) {
		t.Helper()
		_, err := c.try(text)
		if expectCode(t, err, sqlerr.OutOfMemory); !strings.Contains(err.Error(), limit) {
			t.Errorf("%v does not name the limit of %s", err, limit)
		}
	}
	fails("one query", `SELECT array_agg(x + y) FROM sparql('SELECT * { ?a :n ?x . ?b :n ?y }')`)
	fails("one query", `SELECT * FROM sparql('SELECT (GROUP_CONCAT(?x + ?y) AS ?all) { ?a :n ?x . ?b :n ?y }')`)
	const keep = `DECLARE %s SCROLL CURSOR WITH HOLD FOR SELECT repeat('x', 1000) FROM generate_series(1, 750)`
	c.rows(fmt.Sprintf(keep, "a"))
	c.rows(fmt.Sprintf(keep, "b"))
	fails("all queries", fmt.Sprintf(keep, "c"))
	c.rows("CLOSE a")
	c.rows(fmt.Sprintf(keep, "c"))

	prepare := "PREPARE p AS SELECT '" + strings.Repeat("x", 150_000) + "'"
	fails("all queries", prepare)
	c.rows("CLOSE ALL")
	for range 3 {
		c.rows(prepare)
		c.rows("DEALLOCATE ALL")
	}
}

// A snapshot keeps its whole delta and cache of terms alive, so cached plans must not hold one.
func TestPlansLetGoOfTheirSnapshot(t *testing.T) {
	for _, statement := range []string{
		"SELECT * FROM sparql('SELECT * { ?s ?p ?o }')",
		"SELECT * FROM sparql('SELECT * { ?s :n ?o }') a JOIN sparql('SELECT * { ?s :n ?o }') b USING (s) WHERE a.o > 0",
		"SELECT * FROM sparql(lower('SELECT ?s { ?s ?p ?o }') || substr(random()::text, 1, 0)) AS t(s text)",
		"SELECT count(*) FROM quads WHERE object = '1'",
		"SELECT * FROM classes.thing JOIN numbers ON s = id",
		"SELECT * FROM prefixes",
		"SELECT table_name FROM information_schema.columns",
		"EXPLAIN SELECT * FROM numbers",
		"PREPARE q AS SELECT * FROM numbers; EXECUTE q",
		"SELECT sparql_update('INSERT { ?s :m ?o } WHERE { ?s :n ?o }')",
	} {
		f := newFixture(t, sql.Options{})
		c := f.session()
		c.load(prologue + ":a a :Thing ; :n 1 .")
		c.rows("CREATE VIEW numbers AS SELECT * FROM sparql('SELECT * { ?s :n ?o }')")
		snapshot := must(f.store.Snapshot())
		old := weak.Make(snapshot)
		snapshot.Release()
		c.rows(statement)
		c.rows("SELECT sparql_update('INSERT DATA { :b :n 2 }')")
		if err := f.store.Compact(background); err != nil {
			t.Fatal(err)
		}
		for range 4 { // pools take two collections to empty
			runtime.GC()
		}
		if old.Value() != nil {
			t.Errorf("a snapshot outlives %s", statement)
		}
		c.expect("1", "SELECT 1")
	}
}

func TestStatementAndPortalLimits(t *testing.T) {
	c := newFixture(t, sql.Options{MaxStatements: 2, MaxPortals: 1}).session()
	c.rows("PREPARE a AS SELECT 1; PREPARE b AS SELECT 1; DECLARE c CURSOR WITH HOLD FOR SELECT 1")
	expectCode(t, c.Prepare("c", "SELECT 1", nil), sqlerr.ConfigurationLimitExceeded)
	expectCode(t, c.Bind("d", "a", nil, nil, nil), sqlerr.ConfigurationLimitExceeded)
	expectCode(t, c.Prepare("", "SELECT 1", nil), "")
	expectCode(t, c.Bind("", "", nil, nil, nil), "")
	c.rows("DEALLOCATE a; PREPARE c AS SELECT 1")
}

func TestPanicEndsOnlyItsStatement(t *testing.T) {
	f := newFixture(t, sql.Options{Load: func(context.Context, string) (io.ReadCloser, string, error) { panic("out of order") }})
	c := f.session()
	c.expectError(sqlerr.InternalError, `SELECT sparql_update('INSERT DATA { <urn:s> <urn:p> 1 }; LOAD <urn:x>')`)
	c.expect("1", `SELECT sparql_update('INSERT DATA { <urn:s> <urn:p> 1 }')`)
}

func TestDamagedFileIsNamed(t *testing.T) {
	dir := t.TempDir()
	f := fixtureOn(t, must(store.Open(dir, store.Options{})), sql.Options{})
	f.session().load(numbers(30_000))
	if err := errors.Join(f.store.Compact(background), f.store.Close()); err != nil {
		t.Fatal(err)
	}
	damaged := 0
	for _, path := range must(filepath.Glob(filepath.Join(dir, "*"))) {
		data := must(os.ReadFile(path))
		if len(data) < 100_000 {
			continue
		}
		flip := func() {
			data[len(data)/4] ^= 1
			if err := os.WriteFile(path, data, 0o600); err != nil {
				t.Fatal(err)
			}
		}
		flip()
		f := fixtureOn(t, must(store.Open(dir, store.Options{})), sql.Options{})
		c := f.session()
		_, err := c.try(`SELECT * FROM sparql('SELECT * { { ?s ?p ?o } UNION { ?s :n ?o } UNION { SELECT * { ?s :n ?o } ORDER BY ?o } }')`)
		if err != nil {
			if expectCode(t, err, sqlerr.DataCorrupted); !strings.Contains(err.Error(), filepath.Base(path)) {
				t.Errorf("%v does not name %s", err, path)
			}
			damaged++
		}
		c.expect("1", "SELECT 1")
		f.store.Close()
		flip()
	}
	if damaged == 0 {
		t.Error("no query met the damage")
	}
}

func TestObserverSeesEachStatement(t *testing.T) {
	var seen []string
	c := newFixture(t, sql.Options{Observe: func(e sql.Event) {
		seen = append(seen, fmt.Sprintf("%s/%s/%s/%d/%s", e.User, e.Text, e.Command, e.Rows, sqlerr.CodeOf(e.Err)))
	}}).connect(sql.SessionOptions{User: "ann"})
	c.expectError(sqlerr.UndefinedTable, "VALUES (1), (2); TABLE nope; SELECT 3")
	c.expectError(sqlerr.SyntaxError, "SELEC")
	const want = "ann/VALUES (1), (2)/SELECT/2/, ann/TABLE nope/SELECT/0/42P01, ann/SELEC//0/42601"
	if got := strings.Join(seen, ", "); got != want {
		t.Errorf("got %s", got)
	}
}
