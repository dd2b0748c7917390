package main

import (
	"database/sql"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/tpgwire/tpgwire/integration/internal/workload"
)

const (
	// A measurement repeats for measureFor, and at least minRuns times unless
	// that would take longer than giveUpAfter.
	measureFor  = 300 * time.Millisecond
	minRuns     = 3
	giveUpAfter = 5 * time.Second
)

// measure returns the median time of repeated calls.
func measure(call func() error) (time.Duration, error) { return measureFrom(minRuns, measureFor, call) }

func measureFrom(minRuns int, least time.Duration, call func() error) (time.Duration, error) {
	var times []time.Duration
	for total := time.Duration(0); total < least || len(times) < minRuns && total < giveUpAfter; {
		start := time.Now()
		if err := call(); err != nil {
			return 0, err
		}
		times = append(times, time.Since(start))
		total += times[len(times)-1]
	}
	return median(times), nil
}

// measurePair lets two calls take turns, so that a slow spell of the machine hits
// both. It is for calls whose times are close.
func measurePair(first, second func() error) (firstTime, secondTime time.Duration, err error) {
	const rounds = 7
	var times [2][]time.Duration
	for range rounds {
		for i, call := range []func() error{first, second} {
			took, err := measureFrom(1, measureFor/rounds, call)
			if err != nil {
				return 0, 0, err
			}
			times[i] = append(times[i], took)
		}
	}
	return median(times[0]), median(times[1]), nil
}

func median(times []time.Duration) time.Duration {
	slices.Sort(times)
	return times[len(times)/2]
}

// scanner prepares a statement for as long as db lives, and verifies its answer in
// a run that also warms the caches. It returns a run that scans every cell into a string.
func scanner(db *sql.DB, statement string, q workload.Query) (func() error, error) {
	prepared, err := db.Prepare(statement)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", q.Name, err)
	}
	return func() error {
		rows, err := prepared.Query()
		if err != nil {
			return err
		}
		n := 0
		if err := workload.Scan(rows, func([]string) { n++ }); err != nil {
			return err
		}
		if n != q.Rows {
			return fmt.Errorf("%s: %d rows, want %d", q.Name, n, q.Rows)
		}
		return nil
	}, q.VerifyRows(prepared.Query())
}

func timeQuery(db *sql.DB, statement string, q workload.Query) (time.Duration, error) {
	scan, err := scanner(db, statement, q)
	if err != nil {
		return 0, err
	}
	return measure(scan)
}

func geometricMean(values []float64) float64 {
	var sum float64
	for _, v := range values {
		sum += math.Log(v)
	}
	return math.Exp(sum / float64(len(values)))
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

// comparison is a table of our times beside a peer's.
type comparison struct {
	names        []string
	ours, theirs []float64 // milliseconds
}

func printComparisonHeader(peer string) {
	fmt.Printf("%-14s %8s %12s %12s %9s\n", "query", "rows", "tpgwire ms", peer+" ms", "ratio")
}

func (c *comparison) add(q workload.Query, ours, theirs time.Duration) {
	c.names = append(c.names, q.Name)
	c.ours, c.theirs = append(c.ours, milliseconds(ours)), append(c.theirs, milliseconds(theirs))
	fmt.Printf("%-14s %8d %12.4f %12.4f %9.2f\n", q.Name, q.Rows, milliseconds(ours), milliseconds(theirs), float64(theirs)/float64(ours))
}

func (c *comparison) printMean(title string) {
	if len(c.names) == 0 {
		return
	}
	worst := 0
	for i := range c.names {
		if c.theirs[i]/c.ours[i] < c.theirs[worst]/c.ours[worst] {
			worst = i
		}
	}
	ours, theirs := geometricMean(c.ours), geometricMean(c.theirs)
	fmt.Printf("%-23s %12.4f %12.4f %9.2f  lowest: %s %.2f\n", fmt.Sprintf("%s (%d), mean", title, len(c.names)),
		ours, theirs, theirs/ours, c.names[worst], c.theirs[worst]/c.ours[worst])
}
