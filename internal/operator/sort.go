package operator

import (
	"cmp"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Sort orders rows, stably. Each worker gathers its rows; one that runs out of memory
// writes them to disk as a sorted run, and the runs are merged as they are read.
type Sort struct {
	run   *Run
	input *Input
	keys  []SortKey
	// bound returns how many rows will be read, or a negative number for all.
	bound  func() int64
	parts  []*sorter
	opened bool
	// consume is made once, so that a pass allocates nothing.
	consume func(*Worker, *column.Batch)
	order   []int32
	// merge is set in place of order if there are runs.
	merge *merge
}

// sortOverhead is what ordering needs for each row.
const sortOverhead = 32

// Sort returns a sort. If bound is not nil, it keeps only as many rows as that says.
func (r *Run) Sort(input Operator, keys []SortKey, bound func() int64) *Sort {
	s := r.sort(input, keys, bound)
	r.OnStop(s.release)
	return s
}

func (r *Run) sort(input Operator, keys []SortKey, bound func() int64) *Sort {
	s := &Sort{run: r, input: r.NewInput(input), keys: keys, bound: bound}
	s.consume = func(w *Worker, b *column.Batch) { s.parts[w.Index].add(b) }
	return s
}

// sorter gathers one worker's rows.
type sorter struct {
	*Sort
	rows pile
	runs []*Spool
	// top is how many rows matter, or negative. Once that many are known, cutoff holds
	// the last of them, and rows that sort after it in the first key are turned away.
	top           int64
	cutoff, spare column.Batch
	candidates    []int32
	ordering      ordering
}

// Open implements Operator.
func (s *Sort) Open() Extent {
	s.release()
	s.opened = true
	top := int64(-1)
	if s.bound != nil {
		top = s.bound()
	}
	n := s.input.Open()
	for len(s.parts) < n {
		s.parts = append(s.parts, &sorter{Sort: s, rows: pile{overhead: sortOverhead}})
	}
	parts := s.parts[:n]
	for _, p := range parts {
		p.top, p.rows.memory = top, s.run.account(n)
	}
	s.input.Drain(s.consume)
	if s.gatherRuns(parts) {
		return Extent{}
	}
	all := parts[0]
	for _, p := range parts[1:] {
		all.rows.Append(&p.rows.Batch)
		p.rows.release(s.run.Retain)
	}
	all.rows.memory.Hold(all.rows.bytes())
	s.order = all.sorted(true)
	return Extent{Rows: len(s.order), Work: float64(len(s.order) * 2 * len(all.rows.Columns))}
}

// gatherRuns sets up the merge, if any worker has spilled.
func (s *Sort) gatherRuns(parts []*sorter) bool {
	spilled := false
	for _, p := range parts {
		spilled = spilled || p.runs != nil
	}
	if !spilled {
		return false
	}
	s.run.Share(len(parts), func(w *Worker) { parts[w.Index].spill() })
	var runs []*Spool
	for _, p := range parts {
		runs, p.runs = append(runs, p.runs...), nil
		p.rows.release(s.run.Retain)
	}
	s.merge = s.run.mergeRuns(runs, s.keys, parts[0].top)
	return true
}

func (p *sorter) add(b *column.Batch) {
	if p.cutoff.Len > 0 {
		if b = p.contenders(b); b.Len == 0 {
			return
		}
	}
	fits := p.rows.add(b)
	// Cutting when there are twice as many as matter costs each row about two sorts. The
	// first cut comes at once, to turn rows away early.
	if rows := int64(p.rows.Len); p.top > 0 && rows > p.top && (!fits || p.cutoff.Len == 0 || rows/2 >= p.top && p.rows.Len >= p.run.BatchRows/32) {
		order := p.sorted(false)
		p.cutoff.Gather(&p.rows.Batch, order[len(order)-1:])
		p.spare.Gather(&p.rows.Batch, order)
		p.rows.empty()
		fits = p.rows.add(&p.spare)
	}
	if !fits {
		p.spill()
	}
}

func (p *sorter) sorted(shared bool) []int32 {
	order := p.ordering.sort(p.run, &p.rows.Batch, p.keys, shared)
	if p.top >= 0 && int64(len(order)) > p.top {
		return order[:p.top]
	}
	return order
}

func (p *sorter) spill() {
	run := p.run.diskSpool()
	for order := p.sorted(false); len(order) > 0; {
		n := min(len(order), p.run.BatchRows)
		p.run.Check()
		run.Add(p.spare.Gather(&p.rows.Batch, order[:n]))
		order = order[n:]
	}
	run.Flush()
	p.runs = append(p.runs, run)
	p.rows.empty()
}

// contenders returns the rows that do not sort after the cutoff in the first key.
func (p *sorter) contenders(b *column.Batch) *column.Batch {
	key := p.keys[0]
	v, last := b.Columns[key.Column], p.cutoff.Columns[key.Column]
	rows := column.Resize(p.candidates, b.Len)[:0]
	sign := 1 - 2*column.Bit(key.Desc)
	if last.IsNull(0) {
		if !key.NullsFirst {
			return b
		}
		for i := range b.Len {
			if v.IsNull(i) {
				rows = append(rows, int32(i))
			}
		}
	} else if compare := comparerWith(v, last); compare == nil && len(v.Nulls) == 0 {
		for i, w := range v.Words {
			if w == last.Words[0] || w < last.Words[0] != key.Desc {
				rows = append(rows, int32(i))
			}
		}
	} else {
		if compare == nil {
			compare = func(i int) int { return cmp.Compare(v.Words[i], last.Words[0]) }
		}
		for i := range b.Len {
			if null := v.IsNull(i); null && key.NullsFirst || !null && sign*compare(i) <= 0 {
				rows = append(rows, int32(i))
			}
		}
	}
	p.candidates = rows
	return p.spare.Gather(b, rows)
}

// comparerWith compares the values of v that are not NULL with the only one of
// another vector. It is nil if their words can be compared.
func comparerWith(v, one *column.Vector) func(i int) int {
	if v.Form == one.Form && v.Dict == one.Dict && v.Scale == one.Scale {
		switch v.Form {
		case column.Int, column.Decimal:
			return nil
		case column.Coded:
			code := one.Words[0]
			if low, high := v.Bounds(); v.Dict.Ascending(min(low, code), max(high, code)) {
				return nil
			}
			codes := make([]int64, len(v.Words)+1)
			for i := range codes {
				if codes[i] = code; i < len(v.Words) && v.Words[i] != 0 {
					codes[i] = v.Words[i]
				}
			}
			compare := v.Dict.Comparer(codes)
			return func(i int) int { return compare(int32(i), int32(len(v.Words))) }
		}
	}
	flat, x := v.Flat(new(column.Vector)), one.Value(0)
	return func(i int) int { return value.Compare(flat.Value(i), x) }
}

// Cutoff returns the last of the rows that matter among those that a serial input has
// given so far, or nil. No row that sorts after it will be in the result.
func (s *Sort) Cutoff() *column.Batch {
	if len(s.parts) == 0 || s.parts[0].cutoff.Len == 0 {
		return nil
	}
	return &s.parts[0].cutoff
}

// Reader implements Operator.
func (s *Sort) Reader(w *Worker) Reader { return &sortReader{sort: s, w: w} }

type sortReader struct {
	Stretch
	sort *Sort
	w    *Worker
	out  column.Batch
}

func (r *sortReader) Next() *column.Batch {
	if m := r.sort.merge; m != nil {
		return m.next()
	}
	from, to := r.Take(r.w)
	if from == to {
		return nil
	}
	return r.out.Gather(&r.sort.parts[0].rows.Batch, r.sort.order[from:to])
}

// Close implements Operator.
func (s *Sort) Close() {
	s.release()
	s.input.Close()
}

func (s *Sort) release() {
	if !s.opened {
		return
	}
	for _, p := range s.parts {
		p.rows.release(s.run.Retain)
		p.runs, p.cutoff.Len = nil, 0
		if sortOverhead*cap(p.ordering.order) > s.run.Retain {
			p.ordering = ordering{}
		}
		if p.spare.Len > s.run.BatchRows {
			p.spare = column.Batch{}
		}
	}
	if s.merge != nil {
		s.merge.release()
	}
	s.order, s.merge, s.opened = nil, nil, false
}
