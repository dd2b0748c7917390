package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/tpgwire/tpgwire/integration/internal/sqlwork"
)

const (
	smallTPCH, largeTPCH = 0.1, 1
	spillMemory          = 128 << 20
)

// sqlWork is a workload, less the queries that -only leaves out, with its data.
type sqlWork struct {
	sqlwork.Workload
	files sqlwork.Files
}

type sqlSource func() (sqlwork.Workload, error)

func tpch(scale float64) sqlSource {
	return func() (sqlwork.Workload, error) { return sqlwork.TPCH(scale) }
}

func warehouse() (sqlwork.Workload, error) { return sqlwork.Warehouse(1), nil }

func (s *setting) sqlWork(source sqlSource) (w sqlWork, err error) {
	if w.Workload, err = source(); err != nil {
		return w, err
	}
	w.Queries = slices.DeleteFunc(w.Queries, func(q sqlwork.Query) bool { return !s.only.MatchString(q.Name) })
	if len(w.Queries) == 0 {
		return w, errNoQueries
	}
	w.files, err = w.Prepare(s.dir)
	return w, err
}

var errNoQueries = errors.New("-only matches none of its queries")

// benchSQL makes the section that holds a workload's times to a target.
func benchSQL(source sqlSource, goal target) func(*setting) error {
	return func(s *setting) error {
		w, err := s.sqlWork(source)
		if err != nil {
			return err
		}
		ours, err := s.besidePeers(w)
		s.conclude(w.Name+" over DuckDB", ours, goal)
		return err
	}
}

func benchSQLScale(s *setting) error {
	var results [2]ratios
	var failures error
	for i, scale := range []float64{smallTPCH, largeTPCH} {
		w, err := s.sqlWork(tpch(scale))
		if err != nil {
			return err
		}
		var known bool
		if results[i], known = s.sqlRatios[w.Name]; !known {
			fmt.Println(w.Name)
			results[i], err = s.besidePeers(w)
			failures = errors.Join(failures, err)
		}
	}
	s.conclude(fmt.Sprintf("tpch-%d over DuckDB", largeTPCH), results[1], target{mean: 1.25 * results[0].mean()})
	return failures
}

func benchSQLDelta(s *setting) error {
	merged, err := s.sqlWork(tpch(smallTPCH))
	if err != nil {
		return err
	}
	changed := merged
	if changed.files, err = merged.PrepareChanged(s.dir); err != nil {
		return err
	}
	result, err := s.besideItself(variant{"changed", changed, 0}, variant{"merged", merged, 0})
	s.conclude(merged.Name+" changed over merged", result, target{mean: 1.5})
	return err
}

func benchSQLSpill(s *setting) error {
	w, err := s.sqlWork(tpch(largeTPCH))
	if err != nil {
		return err
	}
	result, err := s.besideItself(variant{"128MiB", w, spillMemory}, variant{"default", w, 0})
	s.conclude(w.Name+" in 128MiB over default", result, target{})
	return err
}

func benchSQLCold(s *setting) (failures error) {
	for _, source := range []sqlSource{tpch(smallTPCH), sqlwork.Dashboard, warehouse} {
		w, err := s.sqlWork(source)
		if errors.Is(err, errNoQueries) {
			continue
		} else if err != nil {
			return err
		}
		result, err := s.firstBesideWarm(w)
		s.conclude(w.Name+" first over warm", result, target{mean: 3})
		failures = errors.Join(failures, err)
	}
	return failures
}
