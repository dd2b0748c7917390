package bulk

import (
	"cmp"
	"encoding/binary"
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
	// stretches are sorted by graph. Their bytes are in triples if the run spilled.
	stretches []stretch
	triples   *spool
	// ids has each term's final id as a u64, once the dictionary is written.
	ids *spool
}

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
	sorted := table.sorted()
	for rank, item := range sorted {
		if rank%warmQuads == 0 {
			c.warmth += table.warmEntries(sorted[rank:min(rank+warmQuads, len(sorted))])
		}
		key := table.key(item.place)
		ranks[table.number(item.place)] = uint32(rank)
		r.terms.data = append(binary.AppendUvarint(r.terms.data, uint64(len(key))), key...)
		r.terms.appended()
	}
	r.stretches, c.stretches, c.terms, c.count = c.stretches, nil, termTable{}, 0
	for i := range r.stretches {
		s := &r.stretches[i]
		s.graph = ranks[s.graph]
		for rest := s.triples; len(rest) >= 4; rest = rest[4:] {
			binary.LittleEndian.PutUint32(rest, ranks[binary.LittleEndian.Uint32(rest)])
		}
	}
	slices.SortFunc(r.stretches, func(a, b stretch) int { return cmp.Compare(a.graph, b.graph) })
	if err := r.terms.finish(); err != nil || !spill {
		return err
	}
	return r.spillTriples(c.config)
}

// spillTriples leaves one stretch for each graph.
func (r *run) spillTriples(config *Config) error {
	r.triples = config.newSpool(true, 0)
	var joined []stretch
	var ends []int
	size := 0
	for i, s := range r.stretches {
		r.triples.data = append(r.triples.data, s.triples...)
		r.triples.appended()
		if size += len(s.triples); i+1 == len(r.stretches) || r.stretches[i+1].graph != s.graph {
			joined, ends = append(joined, stretch{graph: s.graph}), append(ends, size)
		}
	}
	if err := r.triples.finish(); err != nil {
		return err
	}
	start := 0
	for i, end := range ends {
		joined[i].triples, start = r.triples.data[start:end], end
	}
	r.stretches = joined
	return nil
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
func (r *run) parts() (parts []part) {
	for rest := r.stretches; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].graph == rest[0].graph {
			n++
		}
		stretches := rest[:n]
		parts, rest = append(parts, part{r.id(rest[0].graph), func(out *feed) { r.emit(stretches, out) }}), rest[n:]
	}
	return parts
}

// emit lets go of each stretch that it is done with.
func (r *run) emit(stretches []stretch, out *feed) {
	for i := range stretches {
		for rest := stretches[i].triples; len(rest) > 0; rest = rest[tripleSize:] {
			subject, predicate, object := decodeTriple(rest)
			if !out.add(hypertrie.Tuple{r.id(subject), r.id(predicate), r.id(object)}) {
				return
			}
		}
		stretches[i].triples = nil
	}
}

func (r *run) discard() {
	r.terms.discard()
	r.triples.discard()
	r.ids.discard()
}
