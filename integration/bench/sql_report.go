package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// ratio is a query's time over the time that it is held to.
type ratio struct {
	name       string
	time, base timing
}

func (r ratio) unknown() bool { return r.time.err != nil || r.base.err != nil || r.time.took == 0 }

func (r ratio) value() float64 { return float64(r.time.took) / float64(r.base.took) }

func (r ratio) String() string {
	if r.unknown() {
		return "-"
	}
	return fmt.Sprintf("%.2f", r.value())
}

type ratios []ratio

func (rs ratios) finished() ratios { return slices.DeleteFunc(slices.Clone(rs), ratio.unknown) }

// mean is the geometric mean of the queries that finished.
func (rs ratios) mean() float64 {
	var values []float64
	for _, r := range rs.finished() {
		values = append(values, r.value())
	}
	return geometricMean(values)
}

// slowest is the zero ratio if no query finished.
func (rs ratios) slowest() ratio {
	finished := rs.finished()
	if len(finished) == 0 {
		return ratio{}
	}
	return slices.MaxFunc(finished, func(a, b ratio) int { return cmp.Compare(a.value(), b.value()) })
}

func (rs ratios) failures() (all error) {
	for _, r := range rs {
		if err := cmp.Or(r.time.err, r.base.err); err != nil {
			all = errors.Join(all, fmt.Errorf("%s: %w", r.name, err))
		}
	}
	return all
}

func (rs ratios) summary(title string) string {
	return fmt.Sprintf("%-34s %2d of %2d finish, geometric mean %6.2f, slowest %7v %-20s",
		title, len(rs.finished()), len(rs), rs.mean(), rs.slowest(), rs.slowest().name)
}

// target bounds the mean and the slowest ratio, each unless it is 0. Every query must finish.
type target struct{ mean, slowest float64 }

func (t target) verdict(rs ratios) string {
	text, met := "target: all finish", len(rs.finished()) == len(rs)
	if t.mean != 0 {
		text, met = fmt.Sprintf("target: mean %.2f", t.mean), met && rs.mean() <= t.mean
	}
	if t.slowest != 0 {
		text, met = fmt.Sprintf("%s, slowest %g", text, t.slowest), met && rs.slowest().value() <= t.slowest
	}
	if met {
		return text + ": met"
	}
	return text + ": MISSED"
}

// conclude prints how a table compares with its target, and keeps that for the end of the run.
func (s *setting) conclude(title string, rs ratios, goal target) {
	if len(rs) > 0 {
		line := rs.summary(title) + " " + goal.verdict(rs)
		fmt.Println(line)
		s.conclusions = append(s.conclusions, line)
	}
}
