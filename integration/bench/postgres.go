package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/tpgwire/tpgwire/integration/internal/pgserver"
	"github.com/tpgwire/tpgwire/integration/internal/product"
	"github.com/tpgwire/tpgwire/integration/internal/workload"
)

const (
	pgbenchSeconds = 5
	streamedRows   = 1_000_000
)

// benchPostgres gives PostgreSQL the triples as text, with an index on subject and
// predicate, and enough shared buffers to hold them.
func benchPostgres(s *setting) error {
	pgbench, err := pgserver.Program("pgbench")
	if err != nil {
		return fmt.Errorf("%w: %w", errNoPeer, err)
	}
	dir, err := s.store()
	if err != nil {
		return err
	}
	ours, err := product.Start("--db", dir)
	if err != nil {
		return err
	}
	defer ours.Kill()
	theirs, err := pgserver.Start("shared_buffers=4GB", "maintenance_work_mem=1GB", "max_wal_size=8GB", "autovacuum=off")
	if err != nil {
		return err
	}
	defer func() { _ = theirs.Stop() }()
	if err := copyTriples(ours.URL(), theirs.URL()); err != nil {
		return err
	}
	if err := comparePointLookups(s, pgbench, ours.URL(), theirs.URL()); err != nil {
		return err
	}
	return compareStreams(ours, theirs.URL())
}

func copyTriples(fromURL, toURL string) error {
	ctx := context.Background()
	from, err := pgconn.Connect(ctx, fromURL)
	if err != nil {
		return err
	}
	defer from.Close(ctx)
	to, err := pgconn.Connect(ctx, toURL)
	if err != nil {
		return err
	}
	defer to.Close(ctx)
	if err := to.Exec(ctx, "CREATE UNLOGGED TABLE t (s text, p text, o text)").Close(); err != nil {
		return err
	}
	reader, writer := io.Pipe()
	copied := make(chan struct{})
	go func() {
		defer close(copied)
		_, err := from.CopyTo(ctx, writer, "COPY (SELECT * FROM sparql($$ SELECT ?s ?p ?o { ?s ?p ?o } $$)) TO STDOUT")
		writer.CloseWithError(err)
	}()
	_, err = to.CopyFrom(ctx, reader, "COPY t FROM STDIN")
	reader.CloseWithError(err)
	<-copied
	for _, statement := range []string{"CREATE INDEX ON t (s, p)", "VACUUM ANALYZE t"} {
		if err == nil {
			err = to.Exec(ctx, statement).Close()
		}
	}
	return err
}

func comparePointLookups(s *setting, pgbench, ourURL, theirURL string) error {
	// \gset fails unless a query gives exactly one row.
	const user = "'" + wsdbm + "User' || CAST(:n AS integer)"
	draw := fmt.Sprintf("\\set n random(0, %d)\n", s.scale*usersPerScale-1)
	ourScript := draw + "SELECT id FROM sparql($$ SELECT ?id { ?who <" + wsdbm + "userId> ?id } $$, who => iri(" + user + ")) \\gset\n"
	theirScript := draw + "SELECT o AS id FROM t WHERE s = " + user + " AND p = '" + wsdbm + "userId' \\gset\n"
	fmt.Printf("%-28s %12s %12s %9s\n", "pgbench point look-ups", "tpgwire /s", "PostgreSQL", "ratio")
	for _, protocol := range []string{"prepared", "extended", "simple"} {
		for _, clients := range []int{1, 32} {
			ours, err := runPgbench(s, pgbench, ourURL, ourScript, protocol, clients)
			if err != nil {
				return err
			}
			theirs, err := runPgbench(s, pgbench, theirURL, theirScript, protocol, clients)
			if err != nil {
				return err
			}
			fmt.Printf("%-28s %12.0f %12.0f %9.2f\n", fmt.Sprintf("%s, clients: %d", protocol, clients), ours, theirs, ours/theirs)
		}
	}
	return nil
}

var pgbenchRate = regexp.MustCompile(`tps = ([0-9.]+)`)

func runPgbench(s *setting, pgbench, url, script, protocol string, clients int) (float64, error) {
	path := filepath.Join(s.dir, "lookup.pgbench")
	if err := os.WriteFile(path, []byte(script), 0o644); err != nil {
		return 0, err
	}
	out, err := exec.Command(pgbench, "--no-vacuum", "--file", path, "--protocol", protocol,
		"--client", strconv.Itoa(clients), "--time", strconv.Itoa(pgbenchSeconds), url).CombinedOutput()
	rate := pgbenchRate.FindSubmatch(out)
	if err != nil || rate == nil {
		return 0, errors.Join(err, fmt.Errorf("pgbench: %s", out))
	}
	return strconv.ParseFloat(string(rate[1]), 64)
}

// compareStreams gives PostgreSQL a table of just the rows to send.
func compareStreams(ours *product.Server, theirURL string) error {
	ctx := context.Background()
	ourConn, err := pgconn.Connect(ctx, ours.URL())
	if err != nil {
		return err
	}
	defer ourConn.Close(ctx)
	theirConn, err := pgconn.Connect(ctx, theirURL)
	if err != nil {
		return err
	}
	defer theirConn.Close(ctx)
	first := fmt.Sprint(" LIMIT ", streamedRows)
	if err := theirConn.Exec(ctx, "CREATE UNLOGGED TABLE head AS SELECT * FROM t"+first).Close(); err != nil {
		return err
	}
	const all = "SELECT * FROM sparql($$ SELECT ?s ?p ?o { ?s ?p ?o } $$)"
	var ourBag, theirBag workload.Bag
	ourTime, err := timeStream(ourConn, all+first, &ourBag)
	if err != nil {
		return err
	}
	theirTime, err := timeStream(theirConn, "SELECT * FROM head", &theirBag)
	if err != nil {
		return err
	}
	if ourBag != theirBag {
		return errors.New("the streamed rows differ")
	}
	fmt.Printf("%-28s %12.0f %12.0f %9.2f\n", "rows of a million, a second",
		streamedRows/ourTime.Seconds(), streamedRows/theirTime.Seconds(), float64(theirTime)/float64(ourTime))

	before := anonymousMemory(ours.PID())
	if _, err := ourConn.ExecParams(ctx, all, nil, nil, nil, nil).Close(); err != nil {
		return err
	}
	fmt.Printf("server's anonymous memory: %d MiB after a million rows, %d MiB after all\n", before>>20, anonymousMemory(ours.PID())>>20)
	return nil
}

// timeStream digests a query's rows, and then measures receiving them.
func timeStream(conn *pgconn.PgConn, query string, bag *workload.Bag) (time.Duration, error) {
	receive := func(each func([][]byte)) error {
		result := conn.ExecParams(context.Background(), query, nil, nil, nil, nil)
		for result.NextRow() {
			each(result.Values())
		}
		tag, err := result.Close()
		if err == nil && tag.RowsAffected() != streamedRows {
			return fmt.Errorf("%d rows, want %d", tag.RowsAffected(), streamedRows)
		}
		return err
	}
	if err := receive(func(row [][]byte) { bag.Add([]string{string(row[0]), string(row[1]), string(row[2])}) }); err != nil {
		return 0, err
	}
	return measure(func() error { return receive(func([][]byte) {}) })
}
