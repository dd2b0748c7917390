package main

import (
	"context"
	"database/sql"
	"fmt"
	"time"

	"github.com/tpgwire/tpgwire/integration/internal/answer"
	"github.com/tpgwire/tpgwire/integration/internal/sqlwork"
)

const pairFormat = "%-20s %7v %12v %12v %8v\n"

// variant is one way to run a workload.
type variant struct {
	name        string
	work        sqlWork
	queryMemory int64
}

// besideItself prints each query's time in one variant beside that in another.
func (s *setting) besideItself(tried, base variant) (ratios, error) {
	fmt.Printf(pairFormat, "query", "rows", tried.name+" ms", base.name+" ms", "ratio")
	var dbs [2]*sql.DB
	var want [2][][]answer.Row
	for i, v := range []variant{tried, base} {
		var err error
		if want[i], err = v.work.expected(); err != nil {
			return nil, err
		}
		if dbs[i], err = v.work.files.Open(v.queryMemory); err != nil {
			return nil, err
		}
		defer dbs[i].Close()
	}
	var result ratios
	for i, q := range tried.work.Queries {
		r := ratio{q.Name, s.timeOurs(dbs[0], q, want[0][i]), timeSQL(dbs[1], q, func(got []answer.Row) error { return q.Check(got, want[1][i]) })}
		fmt.Printf(pairFormat, q.Name, len(want[0][i]), r.time, r.base, r)
		result = append(result, r)
	}
	return result, result.failures()
}

// firstBesideWarm prints each query's time on a store just opened beside its warm time.
func (s *setting) firstBesideWarm(w sqlWork) (ratios, error) {
	want, err := w.expected()
	if err != nil {
		return nil, err
	}
	fmt.Printf(pairFormat, "query", "rows", "first ms", "warm ms", "ratio")
	var result ratios
	for i, q := range w.Queries {
		r := ratio{name: q.Name}
		var times []time.Duration
		for len(times) < minRuns && r.time.err == nil {
			db, err := w.files.Open(0)
			if err != nil {
				return nil, err
			}
			r.time = s.timeFirst(db, q)
			if times = append(times, r.time.took); len(times) == minRuns {
				r.base = timeSQL(db, q, func(got []answer.Row) error { return q.Check(got, want[i]) })
			}
			if err := db.Close(); err != nil {
				return nil, err
			}
		}
		r.time.took = median(times)
		fmt.Printf(pairFormat, q.Name, len(want[i]), r.time, r.base, r)
		result = append(result, r)
	}
	return result, result.failures()
}

// timeFirst counts planning too, which is where the class tables are first looked at.
func (s *setting) timeFirst(db *sql.DB, q sqlwork.Query) (t timing) {
	t.err = s.profile.during(q.Name, func() error {
		return limited(func(ctx context.Context) error {
			start := time.Now()
			_, err := answer.Count(db.QueryContext(ctx, q.SQL))
			t.took = time.Since(start)
			return err
		})
	})
	return t
}
