package exec

import (
	"github.com/tpgwire/tpgwire/internal/checked"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/idset"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

func (b *builder) distinct(n *plan.Distinct, d demand) operator {
	if d.anyCount && !b.m.Plan.BottomUp {
		return b.build(n.Input, d)
	}
	wanted, counted := d.need, len(d.need) == 0
	d.need, d.anyCount, d.limit = n.Possible, !b.m.Plan.BottomUp, nil
	if project, ok := n.Input.(*plan.Project); ok && d.anyCount && !counted && len(wanted) < len(n.Possible) {
		if m, ok := project.Input.(*plan.Match); ok && m.WorthOrdering() && len(b.rebindable(unseen(m))) == 0 {
			return b.distinctCounts(m, wanted, d)
		}
	}
	input := b.build(n.Input, d)
	if match, ok := untraced(input).(*match); ok && d.anyCount {
		match.countOnly = counted
		return input
	}
	return &distinct{m: b.m, input: input, columns: n.Possible}
}

// distinctCounts gives each value of the wanted variables with the number of
// distinct solutions that have it, which is often the size of an edge map.
func (b *builder) distinctCounts(m *plan.Match, wanted plan.Set, d demand) operator {
	first := d
	first.need = wanted
	inputs := []operator{b.build(m, first), b.build(m, d.after(wanted))}
	untraced(inputs[1]).(*match).countOnly = true
	return &join{m: b.m, inputs: inputs, counts: make([]uint64, len(inputs))}
}

func (b *builder) slice(n *plan.Slice, d demand) operator {
	op := &slice{m: b.m, offset: uint64(n.Offset), limit: unlimited, mentioned: n.Mentioned}
	if n.Limit != algebra.NoLimit {
		op.limit, d.mayStop = uint64(n.Limit), true
	}
	outer := d.limit
	d.limit = func() uint64 {
		if outer == nil {
			return checked.Plus(op.offset, op.limit)
		}
		return checked.Plus(op.offset, min(op.limit, outer()))
	}
	d.anyCount = op.offset == 0 && (op.limit == 1 || op.limit == unlimited && d.anyCount)
	op.input = b.build(n.Input, d)
	return op
}

type distinct struct {
	m       *Machine
	input   operator
	columns plan.Set
	rows    idset.Table
	key     []store.ID
	seen    int
}

func (d *distinct) open() {
	d.rows.Reset(len(d.columns))
	d.input.open()
}

func (d *distinct) next() uint64 {
	for d.input.next() > 0 {
		d.key = d.m.save(d.key[:0], d.columns)
		if _, fresh := d.rows.Add(d.key); fresh {
			d.m.hold(&d.seen, d.rows.Bytes())
			return 1
		}
		d.m.tick()
	}
	return 0
}

type slice struct {
	m             *Machine
	input         operator
	offset, limit uint64
	skip, left    uint64
	mentioned     plan.Set
	saved         []store.ID
}

func (s *slice) open() {
	s.skip, s.left = s.offset, s.limit
	s.saved = s.m.save(s.saved[:0], s.mentioned)
	if s.left > 0 {
		s.input.open()
	}
}

func (s *slice) next() uint64 {
	for s.left > 0 {
		n := s.input.next()
		if n == 0 {
			return 0
		}
		if n <= s.skip {
			s.skip -= n
			s.m.tick()
			continue
		}
		n, s.skip = min(n-s.skip, s.left), 0
		if s.left != unlimited {
			s.left -= n
		}
		return n
	}
	s.m.restore(s.saved, s.mentioned)
	return 0
}
