package exec

import (
	"github.com/tpgwire/tpgwire/internal/checked"
	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

func (b *builder) distinct(n *plan.Distinct, d demand) iterator {
	if d.anyCount && !b.m.Plan.BottomUp {
		return b.build(n.Input, d)
	}
	wanted, counted, limit := d.need, len(d.need) == 0, b.sureToRead(d)
	d.need, d.anyCount, d.limit = n.Possible, !b.m.Plan.BottomUp, nil
	if project, ok := n.Input.(*plan.Project); ok && d.anyCount && !counted && len(wanted) < len(n.Possible) && !b.m.Plan.Twins {
		if m, ok := project.Input.(*plan.Match); ok && m.WorthOrdering() && len(b.rebindable(unseen(m))) == 0 {
			return b.distinctCounts(m, wanted, d)
		}
	}
	input := b.build(n.Input, d)
	if match, ok := untraced(input).(*match); ok && d.anyCount {
		match.countOnly = counted
		return input
	}
	return b.m.newDistinct(input, n.Possible, limit)
}

// sureToRead returns how many of an operator's solutions will be read in any case.
func (b *builder) sureToRead(d demand) func() uint64 {
	m := b.m
	if d.limit != nil && !d.repeated {
		return d.limit
	}
	return func() uint64 {
		if d.mayStop || d.repeated || d.atRoot && m.input.HasLimit {
			return 1
		}
		return unlimited
	}
}

// distinctCounts gives each value of the wanted variables with the number of
// distinct solutions that have it, which is often the size of an edge map.
func (b *builder) distinctCounts(m *plan.Match, wanted plan.Set, d demand) iterator {
	first := d
	first.need = wanted
	inputs := []iterator{b.build(m, first), b.build(m, d.after(wanted))}
	untraced(inputs[1]).(*match).countOnly = true
	return &join{m: b.m, inputs: inputs, counts: make([]uint64, len(inputs))}
}

func (b *builder) slice(n *plan.Slice, d demand) iterator {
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

// distinct streams the first of each solution. Its input runs a batch ahead.
type distinct struct {
	outlet
	m     *Machine
	input iterator
	feed  *feed
	// limit returns how many solutions are sure to be read, if there are so many.
	limit func() uint64
	// wanted is what remains of that, and pulled counts the input's rows.
	wanted, pulled uint64
	// left has the columns as the input left them.
	left []store.ID
}

func (m *Machine) newDistinct(input iterator, slots plan.Set, limit func() uint64) *distinct {
	d := &distinct{m: m, input: input, feed: newFeed(input, slots, 0), limit: limit}
	d.feed.Read = d.read
	d.outlet = m.newOutlet(m.shared.Distinct(d.feed, operator.Columns(len(slots))))
	return d
}

func (d *distinct) open() {
	d.wanted, d.pulled = d.limit(), 0
	d.begin()
	d.left = d.m.save(d.left[:0], d.feed.slots)
}

// read runs ahead of what is wanted by at most a quarter of the rows so far.
func (d *distinct) read() *column.Batch {
	m, f := d.m, d.feed
	if f.Clear(); !f.ended {
		m.restore(d.left, f.slots)
		f.ended = !f.pull(m, d.input, int(min(max(d.wanted, d.pulled/4, 1), uint64(m.shared.BatchRows))))
		d.left, d.pulled = m.save(d.left[:0], f.slots), d.pulled+uint64(f.Len)
	}
	return f.result()
}

func (d *distinct) next() uint64 {
	m := d.m
	if !d.advance() {
		m.restore(d.left, d.feed.slots)
		return 0
	}
	m.tick()
	for c, slot := range d.feed.slots {
		m.row[slot] = store.ID(d.word(c))
	}
	d.wanted -= min(d.wanted, 1)
	return 1
}

type slice struct {
	m             *Machine
	input         iterator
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
