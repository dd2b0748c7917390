package bulk

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/tpgwire/tpgwire/hypertrie"
)

// run is a sealed part of the input. In it a term goes by its rank.
type run struct {
	spilled bool
	// terms has each key, ascending, behind its length as a uvarint. The default
	// graph's empty key is among them if the run has such statements.
	terms     *spool
	termCount int
	// triples has three u32 for each statement, grouped as graphs says.
	triples *spool
	graphs  []segment
	// ids has each term's final id as a u64, once the dictionary is written.
	ids *spool
}

// segment says how many of a run's statements belong to a graph.
type segment struct {
	graph uint32
	count int
}

const tripleSize = 12

// seal turns what the collector holds into a run.
func (c *collector) seal(spill bool) error {
	if c.count == 0 {
		return nil
	}
	table := &c.terms
	r := &run{spilled: spill, termCount: len(table.places)}
	c.runs = append(c.runs, r)
	table.slots = nil
	r.terms = c.config.newSpool(spill, table.keyBytes+2*r.termCount)
	ranks := make([]uint32, r.termCount)
	for rank, item := range table.sorted() {
		key := table.key(item.place)
		ranks[table.number(item.place)] = uint32(rank)
		r.terms.data = append(binary.AppendUvarint(r.terms.data, uint64(len(key))), key...)
		r.terms.appended()
	}
	c.terms = termTable{}
	r.triples = c.config.newSpool(spill, c.count*tripleSize)
	r.writeTriples(c.quads, ranks)
	c.quads, c.count = nil, 0
	return errors.Join(r.terms.finish(), r.triples.finish())
}

// stretch is neighbouring statements of one graph.
type stretch struct{ graph, page, from, to uint32 }

func (r *run) writeTriples(pages [][]quad, ranks []uint32) {
	var stretches []stretch
	for p, page := range pages {
		for from, to := 0, 0; from < len(page); from = to {
			for to < len(page) && page[to][graphAt] == page[from][graphAt] {
				to++
			}
			stretches = append(stretches, stretch{ranks[page[from][graphAt]], uint32(p), uint32(from), uint32(to)})
		}
	}
	slices.SortFunc(stretches, func(a, b stretch) int { return int(int64(a.graph) - int64(b.graph)) })
	for _, s := range stretches {
		if len(r.graphs) == 0 || r.graphs[len(r.graphs)-1].graph != s.graph {
			r.graphs = append(r.graphs, segment{graph: s.graph})
		}
		r.graphs[len(r.graphs)-1].count += int(s.to - s.from)
		data := r.triples.data
		for _, q := range pages[s.page][s.from:s.to] {
			data = binary.LittleEndian.AppendUint64(data, uint64(ranks[q[0]])|uint64(ranks[q[1]])<<32)
			data = binary.LittleEndian.AppendUint32(data, ranks[q[2]])
		}
		r.triples.data = data
		r.triples.appended()
	}
}

// cursor returns the run's terms for merging.
func (r *run) cursor(config *Config) *cursor {
	r.ids = config.newSpool(r.spilled, 8*r.termCount)
	rest := r.terms.data
	return &cursor{
		next: func() ([]byte, bool) {
			if len(rest) == 0 {
				return nil, false
			}
			length, n := binary.Uvarint(rest)
			key := rest[n:][:length]
			rest = rest[n+len(key):]
			return key, true
		},
		assign: func(id ID) {
			r.ids.data = binary.LittleEndian.AppendUint64(r.ids.data, uint64(id))
			r.ids.appended()
		},
	}
}

func (r *run) id(rank uint32) ID { return ID(binary.LittleEndian.Uint64(r.ids.data[8*int(rank):])) }

// parts returns the run's statements by graph, with their final ids.
func (r *run) parts() []part {
	parts := make([]part, len(r.graphs))
	rest := r.triples.data
	for i, s := range r.graphs {
		data := rest[:s.count*tripleSize]
		rest = rest[len(data):]
		parts[i] = part{r.id(s.graph), func(out *feed) {
			for t := range slices.Chunk(data, tripleSize) {
				subject, predicate, object := binary.LittleEndian.Uint32(t), binary.LittleEndian.Uint32(t[4:]), binary.LittleEndian.Uint32(t[8:])
				if !out.add(hypertrie.Tuple{r.id(subject), r.id(predicate), r.id(object)}) {
					return
				}
			}
		}}
	}
	return parts
}

func (r *run) discard() {
	r.terms.discard()
	r.triples.discard()
	r.ids.discard()
}
