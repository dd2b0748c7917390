package main

import (
	"bufio"
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tpgwire/tpgwire/integration/internal/product"
	"github.com/tpgwire/tpgwire/integration/internal/workload"
)

const (
	batchSize     = 10_000
	singleCommits = 2000
)

// benchUpdates sends every change as the text of a SPARQL update, through the driver.
func benchUpdates(s *setting) error {
	return errors.Join(s.onCopy(benchGrowingDelta), s.onCopy(benchDeletes), s.onCopy(benchChangedQueries))
}

// scratch is a copy of the store that may be changed.
type scratch struct {
	*setting
	folder  string
	db      *sql.DB
	update  *sql.Stmt
	commits int
}

func (s *setting) onCopy(run func(*scratch) error) error {
	original, err := s.store()
	if err != nil {
		return err
	}
	c := &scratch{setting: s}
	if c.folder, err = os.MkdirTemp(s.dir, "copy"); err != nil {
		return err
	}
	defer os.RemoveAll(c.folder)
	if _, err := product.Run("backup", "--db", original, c.folder); err != nil {
		return err
	}
	if err := c.connect(); err != nil {
		return err
	}
	return errors.Join(run(c), c.db.Close())
}

func (c *scratch) connect() (err error) {
	if c.db, err = sql.Open("tpgwire", c.folder); err == nil {
		c.update, err = c.db.Prepare("SELECT sparql_update($1)")
	}
	return err
}

// change commits lines of N-Triples in batches, verifies that each line had an
// effect, and returns the time that the commits took.
func (c *scratch) change(verb string, lines []string) (took time.Duration, err error) {
	for batch := range slices.Chunk(lines, batchSize) {
		text := verb + " DATA {\n" + strings.Join(batch, "\n") + "\n}"
		start, changed := time.Now(), 0
		if err := c.update.QueryRow(text).Scan(&changed); err != nil {
			return 0, err
		}
		if took += time.Since(start); changed != len(batch) {
			return 0, fmt.Errorf("%s of %d triples changed %d", verb, len(batch), changed)
		}
	}
	return took, nil
}

// eachLine yields the graph's triples. WatDiv puts a tab between their terms.
func (s *setting) eachLine(yield func(line []byte)) error {
	path, err := s.triples()
	if err != nil {
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	lines := bufio.NewScanner(bufio.NewReaderSize(file, 1<<20))
	for lines.Scan() {
		yield(lines.Bytes())
	}
	return lines.Err()
}

// sample returns about one in so many of the triples, each once, in the file's order.
func (s *setting) sample(oneIn int) (lines []string, err error) {
	random, seen := rand.New(rand.NewPCG(1, 1)), map[string]bool{}
	err = s.eachLine(func(line []byte) {
		if random.IntN(oneIn) == 0 && !seen[string(line)] {
			lines = append(lines, string(line))
			seen[lines[len(lines)-1]] = true
		}
	})
	return lines, err
}

func (c *scratch) timeBatches(verb string, lines []string) error {
	took, err := c.change(verb, lines)
	if err == nil {
		fmt.Printf("%s %d triples in batches of %d: %.0f triples a second\n", verb, len(lines), batchSize, float64(len(lines))/took.Seconds())
	}
	return err
}

// deltaSize is a million at scale 100, just short of what starts a merge.
func (s *setting) deltaSize() int { return s.scale * 10_000 }

func benchDeletes(c *scratch) error {
	lines, err := c.sample(10)
	if err != nil {
		return err
	}
	return c.timeBatches("DELETE", lines[:c.deltaSize()])
}

func benchGrowingDelta(c *scratch) error {
	lines, err := c.sample(9)
	if err != nil {
		return err
	}
	for i, line := range lines {
		lines[i] = strings.Replace(line, ">", "_new>", 1)
	}
	if err := c.timeCommits("an empty delta"); err != nil {
		return err
	}
	if err := c.timeBatches("INSERT", lines[:c.deltaSize()]); err != nil {
		return err
	}
	if err := c.timeCommits(fmt.Sprintf("%d triples in the delta", c.deltaSize())); err != nil {
		return err
	}
	return c.timeStalls(lines[c.deltaSize():])
}

// commitOne relates a new subject to a user who exists.
func (c *scratch) commitOne() (time.Duration, error) {
	c.commits++
	const ns = "http://db.uwaterloo.ca/~galuc/wsdbm/"
	return c.change("INSERT", []string{fmt.Sprintf("<%sVisitor%d> <%sfollows> <%sUser%d> .", ns, c.commits, ns, ns, c.commits*7919%10_000)})
}

// timeCommits takes turns with appending to a plain file and syncing that.
func (c *scratch) timeCommits(delta string) error {
	bare, err := os.Create(filepath.Join(c.folder, "bare"))
	if err != nil {
		return err
	}
	defer bare.Close()
	var ours, theirs []time.Duration
	record := bytes.Repeat([]byte("x"), 176)
	for range singleCommits {
		took, err := c.commitOne()
		start := time.Now()
		if _, writeErr := bare.Write(record); errors.Join(err, writeErr) != nil {
			return errors.Join(err, writeErr)
		}
		if err := bare.Sync(); err != nil {
			return err
		}
		ours, theirs = append(ours, took), append(theirs, time.Since(start))
	}
	fmt.Printf("one-triple commit with %s: %.3f ms, a bare write and sync %.3f ms, ratio %.2f\n",
		delta, milliseconds(median(ours)), milliseconds(median(theirs)), float64(median(ours))/float64(median(theirs)))
	return nil
}

func (c *scratch) mainPartitions() []string {
	names, _ := filepath.Glob(filepath.Join(c.folder, "*.terms"))
	return names
}

// timeStalls inserts the lines until a merge starts, and then queries and commits
// until the old files have gone.
func (c *scratch) timeStalls(lines []string) error {
	before := c.mainPartitions()
	for batch := range slices.Chunk(lines, 500) {
		if _, err := c.change("INSERT", batch); err != nil {
			return err
		}
		if logs, _ := filepath.Glob(filepath.Join(c.folder, "*.log")); len(logs) > 1 {
			break
		}
	}
	var merged atomic.Bool
	var group errgroup.Group
	repeat := func(times *[]time.Duration, call func() error) {
		group.Go(func() error {
			for !merged.Load() {
				start := time.Now()
				if err := call(); err != nil {
					return err
				}
				*times = append(*times, time.Since(start))
				time.Sleep(time.Millisecond)
			}
			return nil
		})
	}
	var queries, commits []time.Duration
	repeat(&commits, func() error { _, err := c.commitOne(); return err })
	repeat(&queries, func() error {
		var friends int
		return c.db.QueryRow(`SELECT count(*) FROM sparql($$ PREFIX : <http://db.uwaterloo.ca/~galuc/wsdbm/>
			SELECT ?name { :User7 :follows ?other . ?other <http://xmlns.com/foaf/givenName> ?name } $$)`).Scan(&friends)
	})
	start := time.Now()
	for slices.Contains(c.mainPartitions(), before[0]) && time.Since(start) < 5*time.Minute {
		time.Sleep(20 * time.Millisecond)
	}
	took := time.Since(start)
	time.Sleep(500 * time.Millisecond)
	merged.Store(true)
	if err := group.Wait(); err != nil {
		return err
	}
	if slices.Contains(c.mainPartitions(), before[0]) {
		return errors.New("no merge ended")
	}
	fmt.Printf("during a merge of %.1f s: the slowest of %d queries took %.1f ms, and of %d commits %.1f ms\n",
		took.Seconds(), len(queries), milliseconds(slices.Max(queries)), len(commits), milliseconds(slices.Max(commits)))
	return nil
}

// falseTriples gives each triple the object of another with the same predicate,
// and keeps those that the graph lacks.
func (s *setting) falseTriples(lines []string) ([]string, error) {
	objects := map[string][]string{}
	for _, line := range lines {
		terms := strings.SplitN(line, "\t", 3)
		objects[terms[1]] = append(objects[terms[1]], terms[2])
	}
	random, made := rand.New(rand.NewPCG(2, 2)), map[string]bool{}
	for _, line := range lines {
		terms := strings.SplitN(line, "\t", 3)
		terms[2] = objects[terms[1]][random.IntN(len(objects[terms[1]]))]
		made[strings.Join(terms, "\t")] = true
	}
	err := s.eachLine(func(line []byte) { delete(made, string(line)) })
	return slices.Sorted(maps.Keys(made)), err
}

// benchChangedQueries merges wrong data into main and sets it right in the delta,
// so that the workload's answers still apply.
func benchChangedQueries(c *scratch) error {
	missing, err := c.sample(200)
	if err != nil {
		return err
	}
	surplus, err := c.falseTriples(missing)
	if err != nil {
		return err
	}
	exchange := func(out, in []string) error {
		_, deleteErr := c.change("DELETE", out)
		_, insertErr := c.change("INSERT", in)
		return errors.Join(deleteErr, insertErr)
	}
	if err := errors.Join(exchange(missing, surplus), c.db.Close()); err != nil {
		return err
	}
	if _, err := product.Run("compact", "--db", c.folder); err != nil {
		return err
	}
	if err := c.connect(); err != nil {
		return err
	}
	if err := exchange(surplus, missing); err != nil {
		return err
	}
	fmt.Printf("standard queries with %d triples added and %d removed:\n", len(missing), len(surplus))
	queries, err := c.queries(workload.Standard)
	if err != nil {
		return err
	}
	return c.compareWithOriginal(c.db, queries)
}

// compareWithOriginal prints how many times as long queries take on another store
// that has the same answers.
func (s *setting) compareWithOriginal(other *sql.DB, queries []workload.Query) error {
	original, err := s.open()
	if err != nil {
		return err
	}
	defer original.Close()
	fmt.Printf("%-14s %12s %12s %9s\n", "query", "original ms", "now ms", "ratio")
	var ratios []float64
	for _, q := range queries {
		scanOriginal, err := scanner(original, q.Statement(), q)
		if err != nil {
			return err
		}
		scanOther, err := scanner(other, q.Statement(), q)
		if err != nil {
			return err
		}
		before, after, err := measurePair(scanOriginal, scanOther)
		if err != nil {
			return err
		}
		ratios = append(ratios, float64(after)/float64(before))
		fmt.Printf("%-14s %12.4f %12.4f %9.2f\n", q.Name, milliseconds(before), milliseconds(after), ratios[len(ratios)-1])
	}
	if len(ratios) > 0 {
		worst := slices.Index(ratios, slices.Max(ratios))
		fmt.Printf("%d queries take %.2f times as long by geometric mean; highest: %s %.2f\n",
			len(ratios), geometricMean(ratios), queries[worst].Name, ratios[worst])
	}
	return nil
}
