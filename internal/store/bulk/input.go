package bulk

import (
	"bytes"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
)

// Input collects the statements of a load. It needs nothing of the store, so it
// can be filled while others write.
type Input struct {
	config     *Config
	collectors []*collector
}

// NewInput returns an Input for the given number of threads. It must be closed.
func NewInput(config *Config, workers int) *Input {
	in := &Input{config: config}
	for range workers {
		in.collectors = append(in.collectors, &collector{config: config, limit: int(config.collectMemory()) / workers})
	}
	return in
}

// Add takes a batch. Different workers may call it at once.
func (in *Input) Add(worker int, batch []rdfio.KeyQuad) error {
	c := in.collectors[worker]
	for part := range slices.Chunk(batch, warmQuads) {
		if c.memory() > c.limit || len(c.terms.pages) >= maxPages {
			if err := c.seal(true); err != nil {
				return err
			}
		}
		c.add(part)
	}
	return nil
}

// Spilled reports whether the statements have outgrown the memory budget.
func (in *Input) Spilled() bool {
	return slices.ContainsFunc(in.collectors, func(c *collector) bool { return len(c.runs) > 0 })
}

// Each yields the statements of an Input that has not spilled.
func (in *Input) Each(yield func(*rdfio.KeyQuad)) {
	var keys rdfio.KeyQuad
	for _, c := range in.collectors {
		for _, page := range c.quads {
			for _, q := range page {
				for i, number := range q {
					keys[i] = c.terms.key(c.terms.places[number])
				}
				yield(&keys)
			}
		}
	}
}

// finish seals what the collectors hold, and returns all runs.
func (in *Input) finish() ([]*run, error) {
	// Runs stay in memory only if that leaves the index's writer its share.
	held := 0
	for _, c := range in.collectors {
		held += c.memory()
	}
	spill := in.Spilled() || int64(held) > in.config.Memory/4
	var group errgroup.Group
	for _, c := range in.collectors {
		group.Go(func() error { return c.seal(spill) })
	}
	err := group.Wait()
	var runs []*run
	for _, c := range in.collectors {
		runs = append(runs, c.runs...)
	}
	return runs, err
}

// Close removes the temporary files.
func (in *Input) Close() {
	for _, c := range in.collectors {
		for _, r := range c.runs {
			r.discard()
		}
	}
	in.collectors = nil
}

// quad is a statement as the numbers of its keys in a termTable.
type quad [4]uint32

const (
	quadSize  = 16
	pageQuads = 1 << 16
	// warmQuads is how many statements have their cache misses overlapped.
	warmQuads = 128
	graphAt   = 3
)

// collector holds one thread's statements.
type collector struct {
	config *Config
	limit  int
	runs   []*run

	terms termTable
	quads [][]quad
	count int

	hashes []uint32
	warmth byte // keeps the reads of termTable.warm from being optimised away
}

func (c *collector) memory() int { return c.terms.memory() + c.count*quadSize }

func (c *collector) add(batch []rdfio.KeyQuad) {
	if c.terms.slots == nil {
		c.terms = newTermTable()
	}
	// Files repeat subjects, predicates and graphs from line to line.
	var fresh [warmQuads]uint8
	hashes := c.hashes[:0]
	for i := range batch {
		for at, key := range &batch[i] {
			if i == 0 || !bytes.Equal(key, batch[i-1][at]) {
				fresh[i] |= 1 << at
				hashes = append(hashes, hashKey(key))
			}
		}
	}
	c.hashes = hashes
	c.warmth += c.terms.warm(hashes)

	last := len(c.quads) - 1
	if last < 0 || len(c.quads[last])+len(batch) > cap(c.quads[last]) {
		c.quads = append(c.quads, make([]quad, 0, min(pageQuads, c.count+len(batch))))
		last++
	}
	var q quad
	for i := range batch {
		for at := range q {
			if fresh[i]>>at&1 != 0 {
				q[at], hashes = c.terms.intern(batch[i][at], hashes[0]), hashes[1:]
			}
		}
		c.quads[last] = append(c.quads[last], q)
	}
	c.count += len(batch)
}
