package operator

import (
	"math/rand/v2"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/value"
)

// fanOut is how many partitions the rows that do not fit are spread over.
const fanOut = 16

// partitions divides rows on disk so that equal keys stay together.
type partitions struct {
	run    *Run
	spools [fanOut]*Spool
	seed   uint64
	hashes []uint64
	rows   [fanOut][]int32
	flat   column.Vector
	some   column.Batch
}

// newPartitions returns partitions that divide keys as those of the same seed do. A
// seed of 0 gives a new division.
func (r *Run) newPartitions(seed uint64) *partitions {
	if seed == 0 {
		seed = rand.Uint64() | 1
	}
	p := &partitions{run: r, seed: seed}
	for i := range p.spools {
		p.spools[i] = r.diskSpool()
	}
	return p
}

// add hashes values and not words, which depend on the form that a vector comes in.
func (p *partitions) add(b *column.Batch, keys []int) {
	p.hashes = column.Resize(p.hashes, b.Len)
	for i := range p.hashes {
		p.hashes[i] = p.seed
	}
	for _, key := range keys {
		v := b.Columns[key].Flat(&p.flat)
		for i, h := range p.hashes {
			p.hashes[i] = value.Hash(h, v.Value(i))
		}
	}
	for i, h := range p.hashes {
		at := mix(h, 0) % fanOut
		p.rows[at] = append(p.rows[at], int32(i))
	}
	for i, rows := range p.rows {
		if len(rows) > 0 {
			p.spools[i].Add(p.some.Gather(b, rows))
			p.rows[i] = rows[:0]
		}
	}
}

// each visits the partitions that have rows, and releases them. Nil partitions have none.
func (p *partitions) each(visit func(*Spool)) {
	if p == nil {
		return
	}
	for _, s := range p.spools {
		s.Flush()
	}
	for _, s := range p.spools {
		if s.Len() > 0 {
			visit(s)
		}
		s.Release()
	}
}

func (p *partitions) release() {
	for i := 0; p != nil && i < fanOut; i++ {
		p.spools[i].Release()
	}
}
