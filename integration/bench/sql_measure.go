package main

import (
	"context"
	"database/sql"
	"errors"
	"flag"
	"fmt"
	"time"

	"github.com/tpgwire/tpgwire/integration/internal/answer"
	"github.com/tpgwire/tpgwire/integration/internal/sqlwork"
	"github.com/tpgwire/tpgwire/integration/internal/tables"
)

var queryTimeout = flag.Duration("timeout", 20*time.Second, "how long one run of a query may take in the sql sections")

// timing is a query's median time, or why it has none.
type timing struct {
	took time.Duration
	err  error
}

func (t timing) String() string {
	switch {
	case errors.Is(t.err, context.DeadlineExceeded):
		return "timeout"
	case t.err != nil:
		return "failed"
	case t.took == 0:
		return "-"
	}
	return fmt.Sprintf("%.3f", milliseconds(t.took))
}

// limited stops a call at the timeout, which drivers report in their own ways.
func limited(call func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(context.Background(), *queryTimeout)
	defer cancel()
	err := call(ctx)
	if err != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	return err
}

// timeSQL prepares a query, checks its answer in a run that also warms the caches, and measures it.
func timeSQL(db *sql.DB, q sqlwork.Query, check func([]answer.Row) error) (t timing) {
	prepared, err := db.Prepare(q.SQL)
	if err != nil {
		return timing{err: err}
	}
	defer prepared.Close()
	var rows []answer.Row
	t.err = limited(func(ctx context.Context) (err error) {
		if rows, err = answer.Read(prepared.QueryContext(ctx)); err != nil {
			return err
		}
		return check(rows)
	})
	if t.err != nil {
		return t
	}
	// A context that can end costs DuckDB's driver a goroutine a query, so the timed runs have none.
	t.took, t.err = measure(func() error {
		n, err := answer.Count(prepared.Query())
		if err == nil && n != len(rows) {
			err = fmt.Errorf("%d rows, and %d the first time", n, len(rows))
		}
		return err
	})
	return t
}

// timeOurs is timeSQL for tpgwire, which alone is profiled.
func (s *setting) timeOurs(db *sql.DB, q sqlwork.Query, want []answer.Row) (t timing) {
	t.err = s.profile.during(q.Name, func() error {
		t = timeSQL(db, q, func(got []answer.Row) error { return q.Check(got, want) })
		return t.err
	})
	return t
}

// expected returns DuckDB's answer to each query.
func (w sqlWork) expected() ([][]answer.Row, error) {
	db, err := tables.OpenReadOnly(w.files.Tables())
	if err != nil {
		return nil, err
	}
	defer db.Close()
	answers := make([][]answer.Row, len(w.Queries))
	for i, q := range w.Queries {
		if answers[i], err = answer.Read(db.Query(q.SQL)); err != nil {
			return nil, fmt.Errorf("DuckDB: %s: %w", q.Name, err)
		}
	}
	return answers, nil
}
