package exec

import (
	"cmp"
	"slices"

	"github.com/tpgwire/tpgwire/internal/checked"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/sparql/idset"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

// order sorts its input, stably. Under a limit it keeps only the top rows: it
// sorts and cuts whenever twice as many have gathered, and from then on turns
// away whatever does not beat the last one kept.
type order struct {
	table
	emitter
	m     *Machine
	input operator
	// The first columns of the table are the keys.
	keys  []sortKey
	limit func() uint64
	// ties keeps the rows that tie with the last, and drops all others.
	ties bool
	// sources lead the input in turn, and can give their rows by the first key's id.
	sources []*match
	inOrder bool

	// last is the last row kept, or -1 while fewer than the limit have been seen.
	last   int
	sorted []int32
	at     int

	// The sort's working memory.
	ranks      []uint64
	distinct   idset.Table
	values     []expr.Value
	byValue    []int32
	rankOf     []uint64
	spare      table
	workingSet int
}

type sortKey struct {
	plan.SortKey
	// candidate and cutoff decode the two sides of a comparison with the last row.
	candidate, cutoff decoder
}

func (b *builder) order(n *plan.Order, d demand) operator {
	o := &order{m: b.m, limit: d.limit, ties: n.Firsts}
	if n.Firsts {
		o.limit = func() uint64 { return 1 }
	}
	for _, key := range n.Keys {
		o.keys, o.columns = append(o.keys, sortKey{SortKey: key}), append(o.columns, key.Slot)
	}
	sortedBy := plan.SetOf(o.columns...)
	o.columns = append(o.columns, d.need.Without(sortedBy)...)
	at := d.alone(d.need.Union(sortedBy))
	at.anyCount = d.anyCount
	o.input = b.build(n.Input, at)
	if b.m.Plan.BottomUp {
		o.limit = nil
	} else {
		o.findSources(o.input)
	}
	return o
}

func (o *order) findSources(op operator) {
	switch op := lead(op).(type) {
	case *match:
		if key := o.keys[0].Slot; op.node.WorthOrdering(key) && op.need.Has(key) {
			o.sources = append(o.sources, op)
		}
	case *union:
		for _, input := range op.inputs {
			o.findSources(input)
		}
	}
}

// source returns the match that led to the current row, if it goes in order.
func (o *order) source() *match {
	for op := o.input; ; {
		switch at := lead(op).(type) {
		case *match:
			if at.order == nil {
				return nil
			}
			return at
		case *union:
			op = at.inputs[at.current]
		default:
			return nil
		}
	}
}

// lead returns the operator whose solutions op extends or drops, in their order.
func lead(op operator) operator {
	switch op := untraced(op).(type) {
	case *optional:
		return lead(op.left)
	case *minus:
		return lead(op.left)
	case *shield:
		return lead(op.input)
	case *extend:
		return lead(op.input)
	case *filter:
		return lead(op.input)
	case *join:
		return lead(op.inputs[0])
	default:
		return op
	}
}

const (
	// maxOrderedLimit is the greatest limit for which an einsum is made to go in order.
	maxOrderedLimit = 100_000
	// leastBetweenCuts keeps a small limit from sorting after every row.
	leastBetweenCuts = 32
)

// prepare returns this run's limit, and tells the sources whether to go in order.
func (o *order) prepare() uint64 {
	limit := uint64(unlimited)
	if o.limit != nil {
		limit = o.limit()
	}
	o.inOrder = len(o.sources) > 0 && limit <= maxOrderedLimit
	for _, source := range o.sources {
		if source.order = nil; o.inOrder {
			source.order = &o.keys[0].SortKey
		}
	}
	return limit
}

func (o *order) open() {
	m := o.m
	limit := o.prepare()
	o.clear()
	o.last, o.at, o.sorted = -1, 0, o.sorted[:0]
	if o.start(m, o.columns); limit == 0 {
		return
	}
	var gathered uint64
	o.input.open()
	for n := o.input.next(); n > 0; n = o.input.next() {
		if o.last >= 0 && !o.beatsLast() {
			continue
		}
		o.add(m, n)
		gathered = checked.Plus(gathered, n)
		if limit != unlimited && gathered >= limit && (o.last < 0 || o.len() >= 2*o.last+leastBetweenCuts) {
			o.cut(limit)
		}
	}
	if o.ties {
		o.cut(limit)
	}
	o.sort()
}

// beatsLast reports whether the row sorts before the last one kept.
func (o *order) beatsLast() bool {
	m, last := o.m, o.row(o.last)
	m.tick()
	for i := range o.keys {
		key := &o.keys[i]
		id := m.row[key.Slot]
		relation := key.compare(m, id, last[i])
		if relation == 0 {
			continue
		}
		beats := relation < 0 != key.Descending
		if !beats && i == 0 && o.inOrder {
			o.skipRun(id)
		}
		return beats
	}
	return o.ties
}

// skipRun passes over what follows a term in its run of ids, which is no better.
func (o *order) skipRun(id store.ID) {
	if source := o.source(); source != nil {
		if run, ok := o.m.layout.Ordered(id); ok {
			source.skip(run)
		}
	}
}

func (k *sortKey) compare(m *Machine, a, b store.ID) int {
	if a == b || min(a, b) >= naturalTag || max(a, b) <= m.strings.High {
		return cmp.Compare(a, b)
	}
	return expr.Compare(k.candidate.value(m, a), k.cutoff.value(m, b))
}

// cut keeps the rows that make up the first limit solutions.
func (o *order) cut(limit uint64) {
	o.sort()
	kept := &o.spare
	kept.columns = o.columns
	kept.clear()
	var sum uint64
	for _, i := range o.sorted {
		if sum >= limit && (!o.ties || !slices.Equal(o.ranksOf(i), o.ranksOf(o.sorted[0]))) {
			break
		}
		kept.cells = append(kept.cells, o.row(int(i))...)
		kept.end(o.m, o.counts[i])
		sum = checked.Plus(sum, o.counts[i])
	}
	o.table, o.spare = o.spare, o.table
	o.last = o.len() - 1
}

// sort lists the rows in order. It compares ranks, so that each distinct term
// is decoded once at most.
func (o *order) sort() {
	m, rows, width := o.m, o.len(), len(o.keys)
	o.account(rows*(8*width+4), 0)
	o.ranks = slices.Grow(o.ranks[:0], rows*width)[:rows*width]
	for k := range o.keys {
		o.rank(k)
	}
	o.sorted = appendSequence(o.sorted[:0], rows)
	slices.SortFunc(o.sorted, func(a, b int32) int {
		m.tick()
		x, y := o.ranksOf(a), o.ranksOf(b)
		for k, rank := range x {
			if rank != y[k] {
				return cmp.Compare(rank, y[k])
			}
		}
		return cmp.Compare(a, b)
	})
}

func (o *order) ranksOf(row int32) []uint64 { return o.ranks[int(row)*len(o.keys):][:len(o.keys)] }

func (o *order) account(ranks, values int) {
	o.m.hold(&o.workingSet, max(o.workingSet, ranks+values+o.distinct.Bytes()))
}

func appendSequence(dst []int32, n int) []int32 {
	for i := range int32(n) {
		dst = append(dst, i)
	}
	return dst
}

// rank fills in a key's ranks: numbers that are ordered as its values are to be.
func (o *order) rank(k int) {
	width := len(o.keys)
	var flip uint64
	if o.keys[k].Descending {
		flip = ^flip
	}
	if o.idsAreRanks(k) {
		for i := range o.len() {
			o.ranks[i*width+k] = uint64(o.row(i)[k]) ^ flip
		}
		return
	}
	o.distinct.Reset(1)
	for i := range o.len() {
		o.m.tick()
		number, _ := o.distinct.Add(o.row(i)[k : k+1])
		o.ranks[i*width+k] = uint64(number)
	}
	o.rankDistinct()
	for i := range o.len() {
		o.ranks[i*width+k] = o.rankOf[o.ranks[i*width+k]] ^ flip
	}
}

// idsAreRanks reports whether a key has only counts, or only blank nodes, IRIs
// and plain strings of the sorted dictionary.
func (o *order) idsAreRanks(k int) bool {
	low, high := naturalTag, store.ID(0)
	for i := range o.len() {
		if id := o.row(i)[k]; id != 0 {
			low, high = min(low, id), max(high, id)
		}
	}
	return low >= naturalTag || high <= o.m.strings.High
}

// rankDistinct ranks the terms in o.distinct, giving equal values equal ranks.
func (o *order) rankDistinct() {
	m, count := o.m, o.distinct.Len()
	o.values = o.values[:0]
	size := 0
	for i := range count {
		m.tick()
		v := o.keys[0].candidate.once(m, o.distinct.Row(i)[0]).Clone()
		o.values, size = append(o.values, v), size+v.Size()
		o.account(8*len(o.ranks), size)
	}
	o.byValue = appendSequence(o.byValue[:0], count)
	// Ids are mostly in order of value already, which makes the second sort quick.
	slices.SortFunc(o.byValue, func(a, b int32) int {
		m.tick()
		return cmp.Compare(o.distinct.Row(int(a))[0], o.distinct.Row(int(b))[0])
	})
	slices.SortFunc(o.byValue, func(a, b int32) int {
		m.tick()
		return expr.Compare(o.values[a], o.values[b])
	})
	o.rankOf = slices.Grow(o.rankOf[:0], count)[:count]
	var rank uint64
	for i, number := range o.byValue {
		if i > 0 && expr.Compare(o.values[o.byValue[i-1]], o.values[number]) != 0 {
			rank++
		}
		o.rankOf[number] = rank
	}
	clear(o.values)
}

func (o *order) next() uint64 {
	if o.at == len(o.sorted) {
		return o.finish(o.m, o.columns)
	}
	i := int(o.sorted[o.at])
	o.at++
	o.emit(o.m, o.columns, o.row(i))
	return o.counts[i]
}
