package exec

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

// parameters notices when an operator's result may have changed: in a new run,
// or under other values of its parameters.
type parameters struct {
	slots  plan.Set
	values []store.ID
	run    uint64
}

func (p *parameters) changed(m *Machine) bool {
	changed := p.run != m.run
	if p.run = m.run; p.values == nil {
		p.values = make([]store.ID, len(p.slots))
	}
	for i, slot := range p.slots {
		var id store.ID
		if m.pinned[slot] > 0 {
			id = m.row[slot]
		}
		changed, p.values[i] = changed || id != p.values[i], id
	}
	return changed
}

// materialise evaluates a node by itself, and joins the result with the row.
func (b *builder) materialise(n plan.Node, d demand) *relation {
	m, vars := b.m, n.Vars()
	columns := d.need.Union(d.outer).Intersect(vars.Possible)
	at := d.alone(columns)
	at.anyCount = d.anyCount && !m.Plan.BottomUp
	input := b.under("Materialise", n, at)
	r := m.newRelation(columns)
	m.shared.OnStop(r.clear)
	params := parameters{slots: d.params.Intersect(vars.Mentioned)}
	outer := d.outer.Intersect(vars.Mentioned)
	var saved []store.ID
	r.fill = func() {
		if !params.changed(m) {
			return
		}
		saved = m.save(saved[:0], outer)
		for _, slot := range outer {
			if m.pinned[slot] == 0 {
				m.row[slot] = 0
			}
		}
		r.clear()
		input.open()
		for r.pull(m, input, m.shared.BatchRows) {
			m.poll()
			r.flush()
		}
		r.seal()
		m.restore(saved, outer)
	}
	return r
}

// isolate builds a node that outer bindings cannot simply flow into.
func (b *builder) isolate(n plan.Node, d demand) iterator {
	keys, singles := singleLookups(n, d)
	if singles == 0 || b.hedging || b.m.Plan.BottomUp {
		return b.materialise(n, d)
	}
	b.hedging, d.streamed = true, false
	defer func() { b.hedging = false }()
	return &lookup{m: b.m, keys: keys, singles: singles, one: b.traced(n, d), all: b.materialise(n, d)}
}

const mostSingleGroups = 16

// singleLookups returns for how many values of which outer variables a node does
// better to run by itself than to be kept whole.
func singleLookups(n plan.Node, d demand) (keys plan.Set, singles int) {
	switch n := n.(type) {
	case *plan.Group:
		unsteady := func(a plan.Aggregate) bool { return a.Func == algebra.Sample || a.Expr != nil && a.Expr.Volatile }
		if keys = d.outer.Intersect(n.Keys); n.Certain.Covers(n.Keys) && !d.params.Covers(keys) && !slices.ContainsFunc(n.Aggregates, unsteady) {
			return keys, mostSingleGroups
		}
	case *plan.Extend:
		// One value costs a scan either way, and so needs no table.
		if !n.Volatile() && !unseen(n).Overlaps(d.outer) {
			return d.outer.Without(d.params), 1
		}
	}
	return nil, 0
}

// lookup joins the row with a node. It computes the solutions that the row asks
// for while its keys are few and different, and then all of them at once.
type lookup struct {
	iterator
	m        *Machine
	one, all iterator
	keys     plan.Set
	singles  int
	// asked has the keys so far, one after the other.
	asked []store.ID
	run   uint64
}

func (l *lookup) open() {
	if l.run != l.m.run {
		l.run, l.iterator, l.asked = l.m.run, l.one, l.asked[:0]
	}
	if l.iterator == l.one {
		before := len(l.asked)
		l.asked = l.m.save(l.asked, l.keys)
		key := l.asked[before:]
		few := before < l.singles*len(key) && !slices.Contains(key, 0)
		for at := 0; few && at < before; at += len(key) {
			few = !slices.Equal(l.asked[at:][:len(key)], key)
		}
		if !few {
			l.iterator = l.all
		}
	}
	l.iterator.open()
}

// replay records the solutions of an operand that shares no variable with those
// before it, and repeats them. The first pass streams, and a result that grows
// large is computed again instead, since its output is then most of the cost.
type replay struct {
	table
	emitter
	m      *Machine
	input  iterator
	params parameters
	mode   replayMode
	at     int
}

type replayMode uint8

const (
	recording replayMode = iota
	replaying
	recomputing
)

const maxReplayedRows = 1 << 16

func (b *builder) replay(n plan.Node, d demand) iterator {
	vars := n.Vars()
	d.streamed, d.equalities = false, nil
	input := b.build(n, d)
	params := parameters{slots: d.outer.Intersect(vars.Mentioned)}
	r := &replay{m: b.m, input: input, params: params, table: b.m.newTable(d.need.Intersect(vars.Possible))}
	b.m.shared.OnStop(r.clear)
	return r
}

func (r *replay) open() {
	// A parameter that came without a value may have got one from an earlier operand.
	for _, slot := range r.params.slots {
		if r.m.row[slot] != 0 && r.m.pinned[slot] == 0 {
			r.params.run, r.mode = 0, recomputing
			r.input.open()
			return
		}
	}
	if r.params.changed(r.m) || r.mode == recording {
		r.mode = recording
		r.clear()
	}
	if r.mode == replaying {
		r.at = 0
		r.start(r.m, r.slots)
	} else {
		r.input.open()
	}
}

func (r *replay) next() uint64 {
	if r.mode == replaying {
		if r.at == r.size() {
			return r.finish(r.m, r.slots)
		}
		b, row := r.row(r.at)
		r.at++
		r.emit(r.m, r.slots, b, row)
		return r.count(b, row)
	}
	n := r.input.next()
	switch {
	case r.mode == recomputing:
	case n == 0:
		r.mode = replaying
		r.seal()
	case r.size() == maxReplayedRows:
		r.mode = recomputing
		r.clear()
	default:
		r.add(r.m, n)
		r.rowAdded(r.m)
	}
	return n
}
