package sql_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
)

func (f *fixture) checkTables() {
	f.t.Helper()
	if err := sql.CheckTables(background, f.store); err != nil {
		f.t.Fatal(err)
	}
}

func TestRowsTakeGoValues(t *testing.T) {
	c := newFixture(t, sql.Options{}).session()
	c.rows("CREATE TABLE t (id smallserial PRIMARY KEY, n int, s varchar(3), d date, j jsonb, b bytea)")
	c.expect("1 | 5 | abc | 2024-02-29 | [1] | \\x00", "INSERT INTO t (n, s, d, j, b) VALUES ($1, $2, $3, $4, $5) RETURNING *",
		int64(5), "abc", time.Date(2024, 2, 29, 0, 0, 0, 0, time.UTC), []byte("[1]"), []byte{0})
	c.expectError(sqlerr.NumericValueOutOfRange, "INSERT INTO t (n) VALUES ($1)", int64(1<<40))
	c.rows("INSERT INTO t (n) VALUES ($1), ($2)", nil, "6")
	r := must(c.Query(background, "UPDATE t SET n = $1 WHERE id < $2 RETURNING id", named(int64(9), int64(100))))
	if err := r.Close(); err != nil || r.RowsAffected() != 3 {
		t.Fatalf("%d rows, %v", r.RowsAffected(), err)
	}
	c.expect("27", "SELECT sum(n) FROM t")
}

func TestTransfersKeepTheirSum(t *testing.T) {
	f := newFixture(t, sql.Options{})
	f.session().rows(`CREATE TABLE account (id int PRIMARY KEY, balance int CHECK (balance >= 0));
		CREATE TABLE transfer (id serial PRIMARY KEY, payer int REFERENCES account);
		INSERT INTO account SELECT i, 100 FROM generate_series(0, 4) i`)
	const writers, each = 4, 40
	var group sync.WaitGroup
	for n := range uint64(writers) {
		c, random := f.session(), rand.New(rand.NewPCG(n, 0))
		group.Go(func() {
			for done := 0; done < each; {
				// Half of them read first, and so may conflict.
				text := fmt.Sprintf(`BEGIN; %s UPDATE account SET balance = balance - %[2]d WHERE id = %[3]d;
					UPDATE account SET balance = balance + %[2]d WHERE id = %[4]d; INSERT INTO transfer (payer) VALUES (%[3]d); COMMIT`,
					[]string{"", "TABLE account;"}[n%2], random.IntN(60), random.IntN(5), random.IntN(5))
				switch _, err := c.try(text); {
				case err == nil:
					done++
				case sqlerr.CodeOf(err) == sqlerr.CheckViolation, sqlerr.CodeOf(err) == sqlerr.SerializationFailure && n%2 == 1:
					_ = c.Rollback() // the next statement would tell
				default:
					t.Error(err)
					return
				}
			}
		})
	}
	group.Wait()
	f.session().expect(fmt.Sprint("500 | ", writers*each), "SELECT sum(balance), (SELECT count(*) FROM transfer) FROM account")
	f.checkTables()
}

func TestWriteSkewIsCaughtAndSequencesNeverConflict(t *testing.T) {
	f := newFixture(t, sql.Options{})
	a, b := f.session(), f.session()
	a.rows("CREATE SEQUENCE s; CREATE TABLE duty (name text PRIMARY KEY); INSERT INTO duty VALUES ('a'), ('b')")
	a.expect("2", "BEGIN; SELECT count(*) FROM duty")
	b.expect("1", "SELECT nextval('s')")
	b.expect("2", "BEGIN; SELECT count(*) FROM duty")
	a.rows("DELETE FROM duty WHERE name = 'a'")
	b.expect("2", "SELECT nextval('s')") // while the other has the turn
	a.rows("COMMIT")
	b.expectError(sqlerr.SerializationFailure, "DELETE FROM duty WHERE name = 'b'")
}

func TestTablesOutliveTheProcess(t *testing.T) {
	dir, backup := filepath.Join(t.TempDir(), "db"), filepath.Join(t.TempDir(), "backup")
	open := func(dir string) *fixture { return fixtureOn(t, must(store.Open(dir, store.Options{})), sql.Options{}) }
	expectFormat := func(f *fixture, want int) {
		t.Helper()
		if got := must(f.store.Stats()).FormatVersion; got != want {
			t.Fatalf("format %d, want %d", got, want)
		}
	}
	f := open(dir)
	f.session().rows("CREATE VIEW v AS SELECT 1; COMMIT; BEGIN; CREATE TABLE undone (); ROLLBACK")
	expectFormat(f, 1)
	f.session().rows("CREATE TABLE t (id serial PRIMARY KEY); INSERT INTO t DEFAULT VALUES")
	for want := 2; want < 8; want += 2 {
		c := f.session()
		c.expect(fmt.Sprint(want), "INSERT INTO t DEFAULT VALUES RETURNING id")
		c.expect(fmt.Sprint(want+1), "SELECT nextval('t_id_seq')")
		if want == 4 {
			c.rows("VACUUM")
		}
		if want == 6 {
			if err := f.store.Backup(background, backup); err != nil {
				t.Fatal(err)
			}
			dir = backup
		}
		if err := f.store.Close(); err != nil {
			t.Fatal(err)
		}
		f = open(dir)
		expectFormat(f, store.TablesFormat)
	}
	f.session().expect("8 | 4", "SELECT nextval('t_id_seq'), count(*) FROM t")
}

// The transaction outgrows its memory several times, and each time every term gets another id.
func TestWritesOfRowsSpill(t *testing.T) {
	f := fixtureOn(t, must(store.OpenMemory(store.Options{Memory: 16 << 20})), sql.Options{})
	c := f.session()
	c.rows(`CREATE TABLE t (id int, up int);
		INSERT INTO t SELECT i, (i + 1) % 9000 FROM generate_series(0, 8999) i;
		ALTER TABLE t ADD PRIMARY KEY (id), ADD FOREIGN KEY (up) REFERENCES t ON UPDATE CASCADE;
		UPDATE t SET id = id + 1`)
	c.expect("9000 | 9000", "SELECT max(id), count(*) FILTER (WHERE up = id % 9000 + 1) FROM t")
	f.checkTables()
}

func TestCheckFindsBrokenTables(t *testing.T) {
	for name, key := range map[string]string{"a missing value": "urn:db:t#id", "a missing link": "urn:db:t#ref-up", "a stray value": rdf.RDFType} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, sql.Options{})
			f.session().rows("CREATE TABLE t (id int PRIMARY KEY, up int REFERENCES t); INSERT INTO t VALUES (1, 1)")
			row, tx := rdf.NewIRI("urn:db:t/id=1"), must(f.store.Begin(background, store.TxOptions{}))
			for _, object := range []rdf.Term{row, rdf.NewIRI("urn:db:t"), rdf.NewLiteral("1", rdf.XSDInteger)} {
				must(tx.Delete(background, []rdf.Quad{{Subject: row, Predicate: rdf.NewIRI(key), Object: object}}))
			}
			if err := tx.Commit(); err != nil {
				t.Fatal(err)
			}
			if err := sql.CheckTables(background, f.store); err == nil || !strings.Contains(err.Error(), row.Value) {
				t.Fatal(err)
			}
		})
	}
}
