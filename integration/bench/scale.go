package main

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"time"

	"github.com/tpgwire/tpgwire/integration/internal/product"
	"github.com/tpgwire/tpgwire/integration/internal/workload"
)

const scaleCopies = 10

// copies is the graph as it is, and with a digit at the end of each subject and
// object. Both are made beforehand, so that piping them takes little of the cores.
type copies struct {
	original, renamed []byte
	digits            []uint32
}

func (s *setting) copies() (*copies, error) {
	path, err := s.triples()
	if err != nil {
		return nil, err
	}
	var c copies
	if c.original, err = os.ReadFile(path); err != nil {
		return nil, err
	}
	lines := bytes.Count(c.original, []byte("\n"))
	c.renamed, c.digits = make([]byte, 0, len(c.original)+4*lines), make([]uint32, 0, 2*lines)
	for line := range bytes.Lines(c.original) {
		start := 0
		for _, end := range []int{bytes.IndexByte(line, '>'), bytes.LastIndexAny(line, `>"`)} {
			c.renamed = append(append(c.renamed, line[start:end]...), "_0"...)
			c.digits, start = append(c.digits, uint32(len(c.renamed)-1)), end
		}
		c.renamed = append(c.renamed, line[start:]...)
	}
	return &c, nil
}

func (c *copies) write(out io.Writer, n int) error {
	_, err := out.Write(c.original)
	for i := 1; i < n && err == nil; i++ {
		for _, at := range c.digits {
			c.renamed[at] = '0' + byte(i)
		}
		_, err = out.Write(c.renamed)
	}
	return err
}

// usage is what a run of the program took.
type usage struct {
	time   time.Duration
	memory int64
}

// watch runs the program with the input, if any.
func watch(input func(io.Writer) error, args ...string) (u usage, err error) {
	cmd, err := product.Command(args...)
	if err != nil {
		return u, err
	}
	var messages bytes.Buffer
	cmd.Stderr = &messages
	pipe, err := cmd.StdinPipe()
	if err != nil {
		return u, err
	}
	start := time.Now()
	if err := cmd.Start(); err != nil {
		return u, err
	}
	ended := make(chan error)
	go func() {
		var err error
		if input != nil {
			err = errors.Join(input(pipe), pipe.Close())
		}
		ended <- errors.Join(err, cmd.Wait())
	}()
	for {
		select {
		case <-time.After(20 * time.Millisecond):
			u.memory = max(u.memory, anonymousMemory(cmd.Process.Pid))
		case err := <-ended:
			if u.time = time.Since(start); err != nil {
				err = fmt.Errorf("%w: %s", err, messages.Bytes())
			}
			return u, err
		}
	}
}

// loadAndMerge loads n copies into an empty folder, changes a triple, and merges.
func (c *copies) loadAndMerge(dir string, n int, memory string) (load, merge usage, err error) {
	input := func(out io.Writer) error { return c.write(out, n) }
	if load, err = watch(input, "load", "--db", dir, "--memory", memory, "--format", "ntriples", "-"); err != nil {
		return load, merge, err
	}
	db, err := sql.Open("tpgwire", dir)
	if err != nil {
		return load, merge, err
	}
	_, err = db.Exec("SELECT sparql_update('INSERT DATA { <x:s> <x:p> <x:o> }')")
	if err := errors.Join(err, db.Close()); err != nil {
		return load, merge, err
	}
	merge, err = watch(nil, "compact", "--db", dir, "--memory", memory)
	return load, merge, err
}

// namesATerm matches a pattern whose subject or object is an IRI.
var namesATerm = regexp.MustCompile(`>\s+<`)

func benchScale(s *setting) error {
	c, err := s.copies()
	if err != nil {
		return err
	}
	memory := fmt.Sprintf("%dMiB", 2048*s.scale/100)
	var dirs [2]string
	var loads, merges [2]usage
	for i, n := range []int{1, scaleCopies} {
		if dirs[i], err = os.MkdirTemp(s.dir, "copies"); err != nil {
			return err
		}
		defer os.RemoveAll(dirs[i])
		if loads[i], merges[i], err = c.loadAndMerge(dirs[i], n, memory); err != nil {
			return err
		}
	}
	for i, runs := range [][2]usage{loads, merges} {
		one, all := runs[0], runs[1]
		fmt.Printf("%-5s with --memory %s: one copy %.1f s in %.2f GiB, %d copies %.1f s in %.2f GiB of anonymous memory, ratio %.1f\n",
			[]string{"load", "merge"}[i], memory, one.time.Seconds(), float64(one.memory)/(1<<30),
			scaleCopies, all.time.Seconds(), float64(all.memory)/(1<<30), all.time.Seconds()/one.time.Seconds())
	}

	db, err := sql.Open("tpgwire", dirs[1])
	if err != nil {
		return err
	}
	defer db.Close()
	var triples int64
	if err := db.QueryRow("SELECT count(*) FROM quads").Scan(&triples); err != nil {
		return err
	}
	size, err := folderSize(dirs[1])
	if err != nil {
		return err
	}
	fmt.Printf("%d triples at %.2f bytes each; the standard queries that name a subject or object:\n", triples, float64(size)/float64(triples))
	queries, err := s.queries(workload.Standard)
	if err != nil {
		return err
	}
	return s.compareWithOriginal(db, slices.DeleteFunc(queries, func(q workload.Query) bool { return !namesATerm.MatchString(q.SPARQL) }))
}
