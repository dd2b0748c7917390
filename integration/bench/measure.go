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
func measure(call func() error) (time.Duration, error) { return measureFrom(minRuns, call) }

func measureFrom(minRuns int, call func() error) (time.Duration, error) {
	var times []time.Duration
	for total := time.Duration(0); total < measureFor || len(times) < minRuns && total < giveUpAfter; {
		start := time.Now()
		if err := call(); err != nil {
			return 0, err
		}
		times = append(times, time.Since(start))
		total += times[len(times)-1]
	}
	return median(times), nil
}

func median(times []time.Duration) time.Duration {
	slices.Sort(times)
	return times[len(times)/2]
}

// timeQuery prepares a statement, verifies its answer in a run that also warms
// the caches, and measures runs that scan every cell into a string.
func timeQuery(db *sql.DB, statement string, q workload.Query) (time.Duration, error) {
	prepared, err := db.Prepare(statement)
	if err != nil {
		return 0, fmt.Errorf("%s: %w", q.Name, err)
	}
	defer prepared.Close()
	if err := q.VerifyRows(prepared.Query()); err != nil {
		return 0, err
	}
	return measure(func() error {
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
	})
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
