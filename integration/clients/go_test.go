package clients

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/lib/pq"
)

const (
	grouped = `SELECT planet, count(*), max(radius) FROM moons WHERE radius > $1 GROUP BY planet ORDER BY planet`
	typed   = `SELECT place, mass, rings, discovered, launched FROM moons JOIN planets ON planet = planets.name, probes
		WHERE moon = ANY($1) AND discovered = $2 AND launched < $3`
	columnsOf = `SELECT column_name, data_type FROM information_schema.columns WHERE table_name = $1 ORDER BY ordinal_position`
)

var (
	groups      = []string{"Earth 1 1737.4", "Jupiter 4 2634.1", "Neptune 1 1353.4", "Saturn 1 2574.7"}
	moonColumns = []string{"moon text", "planet text", "radius numeric", "discovered date"}
	titanFound  = time.Date(1655, 3, 25, 0, 0, 0, 0, time.UTC)
	year1990    = time.Date(1990, 1, 1, 0, 0, 0, 0, time.UTC)
)

// scanner is what the rows of pgx and of database/sql share.
type scanner interface {
	Next() bool
	Scan(dest ...any) error
	Err() error
}

// wantRows scans each row into dest, and compares the cells joined by spaces.
func wantRows(t *testing.T, rows scanner, want []string, dest ...any) {
	t.Helper()
	var got []string
	for rows.Next() {
		must(t, rows.Scan(dest...))
		var cells []string
		for _, cell := range dest {
			switch cell := cell.(type) {
			case *string:
				cells = append(cells, *cell)
			case *int64:
				cells = append(cells, fmt.Sprint(*cell))
			case *float64:
				cells = append(cells, fmt.Sprint(*cell))
			case *bool:
				cells = append(cells, fmt.Sprint(*cell))
			case *time.Time:
				cells = append(cells, cell.UTC().Format(time.RFC3339))
			}
		}
		got = append(got, strings.Join(cells, " "))
	}
	must(t, rows.Err())
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// checkQueries runs the common queries; names is the client's way to pass {Titan, Io}.
func checkQueries(t *testing.T, query func(text string, args ...any) (scanner, error), names any) {
	t.Helper()
	rows, err := query(grouped, 1000)
	must(t, err)
	wantRows(t, rows, groups, new(string), new(int64), new(float64))

	rows, err = query(typed, names, titanFound, year1990)
	must(t, err)
	wantRows(t, rows, []string{"6 5.683e+26 true 1655-03-25T00:00:00Z 1977-08-20T14:29:00Z"},
		new(int64), new(float64), new(bool), new(time.Time), new(time.Time))

	rows, err = query(columnsOf, "moons")
	must(t, err)
	wantRows(t, rows, moonColumns, new(string), new(string))

	rows, err = query(`SELECT * FROM sparql($1, body => iri($2)) AS t(name text)`,
		`SELECT ?name { ?body sol:name ?name }`, "http://example.org/solar-system/Mars")
	must(t, err)
	wantRows(t, rows, []string{"Mars"}, new(string))
}

func TestPgx(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	conn, err := pgx.Connect(ctx, serve(t, planets).dsn())
	must(t, err)
	defer conn.Close(context.Background())
	must(t, conn.Ping(ctx))

	for _, mode := range []pgx.QueryExecMode{
		pgx.QueryExecModeCacheStatement, pgx.QueryExecModeCacheDescribe, pgx.QueryExecModeDescribeExec,
		pgx.QueryExecModeExec, pgx.QueryExecModeSimpleProtocol,
	} {
		t.Run(mode.String(), func(t *testing.T) {
			checkQueries(t, func(text string, args ...any) (scanner, error) {
				return conn.Query(ctx, text, append([]any{mode}, args...)...)
			}, []string{"Titan", "Io"})
		})
	}

	// A batch is one transaction, so its failure undoes the update before it.
	var batch pgx.Batch
	batch.Queue(`SELECT sparql_update('INSERT { sol:Ceres sol:name ?name } WHERE {}', name => $1)`, "Ceres")
	batch.Queue(`SELECT 1 / (place - place) FROM planets`)
	if failure, ok := errors.AsType[*pgconn.PgError](conn.SendBatch(ctx, &batch).Close()); !ok || failure.Code != "22012" {
		t.Errorf("the batch ended with %v", failure)
	}
	rows, err := conn.Query(ctx, `SELECT count(*) FROM quads WHERE object = 'Ceres'`)
	must(t, err)
	wantRows(t, rows, []string{"0"}, new(int64))
}

func TestLibPQ(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	db, err := sql.Open("postgres", serve(t, planets).dsn())
	must(t, err)
	defer db.Close()
	must(t, db.PingContext(ctx))

	tx, err := db.BeginTx(ctx, &sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true})
	must(t, err)
	checkQueries(t, func(text string, args ...any) (scanner, error) {
		return tx.QueryContext(ctx, text, args...)
	}, pq.Array([]string{"Titan", "Io"}))
	must(t, tx.Commit())

	short, cancel := context.WithTimeout(ctx, 500*time.Millisecond)
	defer cancel()
	_, err = db.ExecContext(short, `SELECT pg_sleep(60)`)
	if failure, ok := errors.AsType[*pq.Error](err); !ok || failure.Code != "57014" {
		t.Errorf("a cancelled query ended with %v", err)
	}
}
