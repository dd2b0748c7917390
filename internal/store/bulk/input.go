package bulk

import (
	"bytes"
	"encoding/binary"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
)

// Input collects the statements of a load. It needs nothing of the store, so it
// can be filled while others write.
type Input struct {
	config     *Config
	collectors []*collector
	// rounds counts how often a collector has run full. The others then seal
	// too: batches come in order, so they would only wait for it.
	rounds atomic.Int32
}

// NewInput returns an Input for the given number of threads. It must be closed.
func NewInput(config *Config, workers int) *Input {
	in := &Input{config: config}
	config.inputs.Add(1)
	for range workers {
		in.collectors = append(in.collectors, &collector{config: config, limit: int(config.collectMemory()) / workers})
	}
	return in
}

// Add takes a batch. Different workers may call it at once.
func (in *Input) Add(worker int, batch []rdfio.KeyQuad) error {
	c := in.collectors[worker]
	for part := range slices.Chunk(batch, warmQuads) {
		if c.full() || len(c.terms.pages) >= maxPages {
			in.rounds.CompareAndSwap(c.round, c.round+1)
		}
		if round := in.rounds.Load(); round != c.round {
			c.round = round
			if err := c.seal(true); err != nil {
				return err
			}
		}
		c.add(part)
	}
	c.report()
	return nil
}

// Spilled reports whether the statements have outgrown the memory budget.
func (in *Input) Spilled() bool {
	return slices.ContainsFunc(in.collectors, func(c *collector) bool { return len(c.runs) > 0 })
}

// Small reports whether the statements are in memory, with room for copies.
func (in *Input) Small() bool { return !in.Spilled() && in.memory() <= in.config.Memory/8 }

func (in *Input) memory() (held int64) {
	for _, c := range in.collectors {
		held += int64(c.memory())
	}
	return held
}

// Each yields the statements of an Input that has not spilled.
func (in *Input) Each(yield func(*rdfio.KeyQuad)) {
	var keys rdfio.KeyQuad
	for _, c := range in.collectors {
		key := func(number uint32) []byte { return c.terms.key(c.terms.places[number]) }
		for _, s := range c.stretches {
			for t := range slices.Chunk(s.triples, tripleSize) {
				subject, predicate, object := decodeTriple(t)
				keys = rdfio.KeyQuad{key(subject), key(predicate), key(object), key(s.graph)}
				yield(&keys)
			}
		}
	}
}

// finish seals what the collectors hold, and returns all runs.
func (in *Input) finish() ([]*run, error) {
	// Runs stay in memory only if that leaves the index's writer its share.
	spill := in.Spilled() || in.memory() > in.config.Memory/4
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
	if in.collectors != nil {
		in.config.inputs.Add(-1)
	}
	for _, c := range in.collectors {
		in.config.collected.Add(-int64(c.reported))
		for _, r := range c.runs {
			r.discard()
		}
	}
	in.collectors = nil
}

// stretch is statements of one graph. Its terms go by their numbers in a termTable
// at first, and by their ranks in a run.
type stretch struct {
	graph uint32
	// triples has three u32 for each statement.
	triples []byte
}

const (
	tripleSize  = 12
	stretchSize = 32
	pageTriples = 1 << 16
	// warmQuads is how many statements have their cache misses overlapped.
	warmQuads = 128
)

func decodeTriple(t []byte) (subject, predicate, object uint32) {
	return binary.LittleEndian.Uint32(t), binary.LittleEndian.Uint32(t[4:]), binary.LittleEndian.Uint32(t[8:])
}

// collector holds one thread's statements.
type collector struct {
	config *Config
	limit  int
	round  int32
	runs   []*run
	// reported is its part of Config.collected.
	reported int

	terms     termTable
	stretches []stretch
	count     int

	hashes []uint32
	warmth byte // keeps the reads of termTable.warm from being optimised away
}

func (c *collector) memory() int {
	return c.terms.memory() + c.count*tripleSize + 2*len(c.stretches)*stretchSize
}

func (c *collector) report() {
	held := c.memory()
	c.config.collected.Add(int64(held - c.reported))
	c.reported = held
}

// leastRun keeps loads at once from writing a file for each batch.
const leastRun = 1 << 20

// full also holds when all Inputs together are past the budget. One that waits
// for its client cannot be made to spill, so the k-th is then left 1/k² of it,
// which adds up to less than twice the budget.
func (c *collector) full() bool {
	if c.config.collected.Load() > c.config.collectMemory() {
		inputs := c.config.Inputs()
		return c.memory() > min(c.limit, max(c.limit/(inputs*inputs), leastRun))
	}
	return c.memory() > c.limit
}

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

	var q [4]uint32
	for i := range batch {
		for at := range q {
			if fresh[i]>>at&1 != 0 {
				q[at], hashes = c.terms.intern(batch[i][at], hashes[0]), hashes[1:]
			}
		}
		s := c.stretchFor(q[3])
		s.triples = binary.LittleEndian.AppendUint64(s.triples, uint64(q[0])|uint64(q[1])<<32)
		s.triples = binary.LittleEndian.AppendUint32(s.triples, q[2])
		c.count++
	}
}

// stretchFor returns a stretch with room for a statement. A new one takes over the
// last one's spare capacity.
func (c *collector) stretchFor(graph uint32) *stretch {
	var spare []byte
	if n := len(c.stretches); n > 0 {
		last := &c.stretches[n-1]
		if spare = last.triples[len(last.triples):]; last.graph == graph && cap(spare) > 0 {
			return last
		}
	}
	if cap(spare) == 0 {
		spare = make([]byte, 0, min(pageTriples, c.count+16)*tripleSize)
	}
	c.stretches = append(c.stretches, stretch{graph, spare})
	return &c.stretches[len(c.stretches)-1]
}
