package main

import (
	"database/sql"
	"errors"
	"flag"
	"fmt"

	"github.com/tpgwire/tpgwire/integration/internal/answer"
	"github.com/tpgwire/tpgwire/integration/internal/pgserver"
	"github.com/tpgwire/tpgwire/integration/internal/tables"
)

var withoutPostgres = flag.Bool("nopostgres", false, "leave PostgreSQL out of the sql sections")

// besidePeers prints each query's time beside DuckDB's and PostgreSQL's. DuckDB runs
// it on compressed tables and on plain ones in memory, and the faster counts.
func (s *setting) besidePeers(w sqlWork) (ratios, error) {
	want, err := w.expected()
	if err != nil {
		return nil, err
	}
	db, err := w.files.Open(0)
	if err != nil {
		return nil, err
	}
	defer db.Close()
	compressed, err := tables.OpenReadOnly(w.files.Tables())
	if err != nil {
		return nil, err
	}
	defer compressed.Close()
	plain, err := tables.OpenCopy(w.files.Tables())
	if err != nil {
		return nil, err
	}
	defer plain.Close()
	postgres, stop, err := startPostgres(plain, w.Indexes)
	if err != nil {
		return nil, err
	}
	defer stop()

	const format = "%-20s %7v %12v %12v %8v %14v %8v\n"
	fmt.Printf(format, "query", "rows", "tpgwire ms", "DuckDB ms", "ratio", "PostgreSQL ms", "ratio")
	var ours, theirs ratios
	for i, q := range w.Queries {
		check := func(got []answer.Row) error { return answer.Compare(got, want[i], q.Ordered) }
		duck, other := timeSQL(compressed.DB, q, check), timeSQL(plain.DB, q, check)
		if err := errors.Join(duck.err, other.err); err != nil {
			return nil, fmt.Errorf("DuckDB: %s: %w", q.Name, err)
		}
		duck.took = min(duck.took, other.took)
		ours = append(ours, ratio{q.Name, s.timeOurs(db, q, want[i]), duck})
		third := ratio{name: q.Name, base: duck}
		if postgres != nil {
			third.time = timeSQL(postgres, q, check)
			theirs = append(theirs, third)
		}
		fmt.Printf(format, q.Name, len(want[i]), ours[i].time, duck, ours[i], third.time, third)
	}
	if postgres != nil {
		fmt.Println(theirs.summary("PostgreSQL over DuckDB"))
		if err := theirs.failures(); err != nil {
			fmt.Println("PostgreSQL:", err)
		}
	}
	s.sqlRatios[w.Name] = ours
	return ours, ours.failures()
}

// startPostgres gives PostgreSQL the tables, all in its buffers, with indexes and
// statistics. The database is nil if it is left out or not installed.
func startPostgres(source tables.DB, indexes []string) (_ *sql.DB, stop func(), err error) {
	if *withoutPostgres {
		return nil, func() {}, nil
	}
	// Compiling a query takes longer than it saves at these sizes.
	server, err := pgserver.Start("shared_buffers=4GB", "work_mem=512MB", "maintenance_work_mem=1GB", "effective_cache_size=8GB",
		"random_page_cost=1.1", "max_wal_size=8GB", "wal_level=minimal", "max_wal_senders=0", "autovacuum=off", "jit=off")
	if errors.Is(err, pgserver.ErrNotInstalled) {
		fmt.Println(err)
		return nil, func() {}, nil
	} else if err != nil {
		return nil, nil, err
	}
	db, err := sql.Open("pgx", server.URL())
	if err != nil {
		return nil, nil, errors.Join(err, server.Stop())
	}
	stop = func() { _, _ = db.Close(), server.Stop() }
	err = source.CopyTo(server.URL())
	for _, index := range indexes {
		if err == nil {
			_, err = db.Exec("CREATE INDEX ON " + index)
		}
	}
	if err == nil {
		_, err = db.Exec("VACUUM ANALYZE")
	}
	if err != nil {
		stop()
		return nil, nil, err
	}
	return db, stop, nil
}
