package operator

import (
	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/value"
)

// prober joins batches with the index, for one worker.
type prober struct {
	*join
	w        *Worker
	residual Program
	finder   Finder

	// batch is nil once it is done.
	batch *column.Batch
	// final tells that no further block can give the rows a match.
	final bool
	// numbers is set if each row meets at most one stored row, and has that one's number.
	// Otherwise begins and ends give each row's stretch of the index that is still to come.
	numbers      []int32
	begins, ends []int32
	matched      []bool
	// row is the first with pairs to come, and woven the first not yet checked for having none.
	row, woven int

	// probeRows and buildRows are the pairs at hand.
	probeRows, buildRows  []int32
	otherProbe, otherRows []int32
	passed                []int32
	vectors, own, tested  []*column.Vector
	out, test             column.Batch
	flat                  column.Vector
}

func (j *join) newProber(w *Worker) *prober {
	p := &prober{join: j, w: w, own: column.NewVectors(len(j.Probe.Keep) + len(j.Build.Keep) + 1)}
	if j.Residual != nil {
		p.residual, p.tested = j.Residual.Compile(w), column.NewVectors(len(j.Probe.Test)+len(j.Build.Test))
	}
	return p
}

// start turns to a batch. Those of its rows are marked in earlier that already have a match.
func (p *prober) start(b *column.Batch, earlier []bool, final bool) {
	p.batch, p.final, p.row, p.woven, p.numbers = b, final, 0, 0, nil
	p.matched = column.Extend(append(p.matched[:0], earlier...), b.Len)
	p.begins, p.ends = column.Resize(p.begins, b.Len), column.Resize(p.ends, b.Len)
	switch x := &p.index; {
	case x.merging:
		x.merge(b.Columns[p.Probe.Keys[0]], p.begins, p.ends)
	case len(p.Probe.Keys) > 0:
		p.lookUpKeys()
	default:
		clear(p.begins)
		n := x.rows.Len
		if p.Range != nil {
			n = len(x.order)
		}
		for i := range p.ends {
			p.ends[i] = int32(n)
		}
		if p.Range != nil {
			x.searchRange(b, p.begins, p.ends, &p.flat)
		}
	}
	if p.NotIn && p.stored > 0 {
		for i, v := 0, b.Columns[p.Probe.Keys[0]]; i < b.Len && v.MayHaveNulls(); i++ {
			p.matched[i] = p.matched[i] || v.IsNull(i)
		}
	}
}

func (p *prober) lookUpKeys() {
	b, x := p.batch, &p.index
	p.vectors = Pick(p.vectors[:0], b, p.Probe.Keys)
	numbers := p.finder.Find(&x.table, p.vectors, b.Len)
	for k, v := range p.vectors {
		for i := 0; i < b.Len && !p.NullsMatch[k] && v.MayHaveNulls(); i++ {
			if v.IsNull(i) {
				numbers[i] = Absent
			}
		}
	}
	if len(x.starts) == 0 {
		p.numbers = numbers
		return
	}
	for i, number := range numbers {
		if p.begins[i], p.ends[i] = 0, 0; number != Absent {
			p.begins[i], p.ends[i] = x.starts[number], x.starts[number+1]
		}
	}
}

// next returns the next rows that come of the batch, or nil.
func (p *prober) next() *column.Batch {
	for p.batch != nil {
		if p.row == p.batch.Len {
			b := p.batch
			if p.batch = nil; !p.Pairs && p.final {
				return p.probedAlone(b)
			}
			return nil
		}
		p.w.Check()
		p.enumerate()
		if p.residual != nil && len(p.probeRows) > 0 {
			p.applyResidual()
		}
		p.noteMatches()
		if !p.Pairs {
			continue
		}
		if p.Probe.Alone == Unmatched && p.final {
			p.weave()
		}
		if len(p.probeRows) > 0 {
			return p.pairs()
		}
	}
	return nil
}

// enumerate lists the next pairs that the index allows.
func (p *prober) enumerate() {
	if p.numbers != nil {
		p.probeRows = Known(p.probeRows, p.numbers)
		p.row = p.batch.Len
		gatherNumbers(&p.buildRows, p.numbers, p.probeRows)
		return
	}
	x, room := &p.index, p.w.BatchRows
	probeRows, buildRows, n := column.Resize(p.probeRows, room), column.Resize(p.buildRows, room), 0
	// Without pairs in the result, a row needs only one match.
	onlyProbe := !p.Pairs && p.Build.Alone == NoRows
	for ; p.row < p.batch.Len; p.row++ {
		at, end := p.begins[p.row], p.ends[p.row]
		switch {
		case at >= end || p.Pairs:
		case onlyProbe && (p.matched[p.row] || p.residual == nil):
			p.matched[p.row], at = true, end
		case !onlyProbe && p.residual == nil && x.marks[x.rowAt(end-1)].Load():
			at = end
		}
		for ; at < end && n < room; at, n = at+1, n+1 {
			probeRows[n], buildRows[n] = int32(p.row), at
		}
		if at < end {
			p.begins[p.row] = at
			break
		}
	}
	p.probeRows, p.buildRows = probeRows[:n], buildRows[:n]
	if x.order != nil {
		for i, at := range p.buildRows {
			p.buildRows[i] = x.order[at]
		}
	}
}

func (x *index) rowAt(at int32) int32 {
	if x.order == nil {
		return at
	}
	return x.order[at]
}

func (p *prober) applyResidual() {
	for i, c := range p.Probe.Test {
		p.tested[i].Gather(p.batch.Columns[c], p.probeRows)
	}
	for i, c := range p.Build.Test {
		p.tested[len(p.Probe.Test)+i].Gather(p.index.rows.Columns[c], p.buildRows)
	}
	p.test.Len, p.test.Columns = len(p.probeRows), p.tested
	p.passed = p.residual(&p.test)[0].True(p.passed)
	for i, pair := range p.passed {
		p.probeRows[i], p.buildRows[i] = p.probeRows[pair], p.buildRows[pair]
	}
	p.probeRows, p.buildRows = p.probeRows[:len(p.passed)], p.buildRows[:len(p.passed)]
}

func (p *prober) noteMatches() {
	if p.Probe.Alone != NoRows {
		for _, row := range p.probeRows {
			p.matched[row] = true
		}
	}
	if p.Build.Alone != NoRows {
		for _, row := range p.buildRows {
			if mark := &p.index.marks[row]; !mark.Load() {
				mark.Store(true)
			}
		}
	}
}

// weave puts the finished rows that have no match in their places among the pairs.
func (p *prober) weave() {
	probeRows, buildRows, pair := p.otherProbe[:0], p.otherRows[:0], 0
	for ; p.woven < p.row; p.woven++ {
		for ; pair < len(p.probeRows) && int(p.probeRows[pair]) == p.woven; pair++ {
			probeRows, buildRows = append(probeRows, p.probeRows[pair]), append(buildRows, p.buildRows[pair])
		}
		if !p.matched[p.woven] {
			probeRows, buildRows = append(probeRows, int32(p.woven)), append(buildRows, column.Missing)
		}
	}
	p.otherProbe, p.probeRows = p.probeRows, append(probeRows, p.probeRows[pair:]...)
	p.otherRows, p.buildRows = p.buildRows, append(buildRows, p.buildRows[pair:]...)
}

// keep adds to the result some rows of a side. If all is set, they are all in their order.
func (p *prober) keep(side *Side, b *column.Batch, rows []int32, all, padded bool) {
	for _, c := range side.Keep {
		v := p.own[len(p.out.Columns)]
		switch {
		case b.Len == 0:
			v.Fill(value.Null, p.out.Len)
		case all:
			v = b.Columns[c]
		case padded:
			v.GatherOrNull(b.Columns[c], rows)
		default:
			v.Gather(b.Columns[c], rows)
		}
		p.out.Columns = append(p.out.Columns, v)
	}
}

func (p *prober) pairs() *column.Batch {
	p.out.Len, p.out.Columns = len(p.probeRows), p.out.Columns[:0]
	p.keep(&p.Probe, p.batch, p.probeRows, p.numbers != nil && len(p.probeRows) == p.batch.Len, false)
	p.keep(&p.Build, &p.index.rows, p.buildRows, false, p.Probe.Alone == Unmatched)
	return &p.out
}

// probedAlone returns the rows of a finished batch that are in the result by themselves, or nil.
func (p *prober) probedAlone(b *column.Batch) *column.Batch {
	rows, n := column.Resize(p.probeRows, b.Len), 0
	for i, matched := range p.matched {
		rows[n] = int32(i)
		n += column.Bit(matched == (p.Probe.Alone == Matched) || p.Probe.Alone == Marked)
	}
	if p.probeRows = rows; n == 0 || p.Probe.Alone == NoRows {
		return nil
	}
	p.out.Len, p.out.Columns = n, p.out.Columns[:0]
	if p.keep(&p.Probe, b, rows[:n], n == b.Len, false); p.Probe.Alone == Marked {
		mark := p.own[len(p.own)-1]
		for i := range mark.Reset(column.Int, n) {
			mark.Words[i] = int64(column.Bit(p.matched[i]))
		}
		p.out.Columns = append(p.out.Columns, mark)
	}
	return &p.out
}

// storedAlone returns the next stored rows that are in the result by themselves, or nil.
func (p *prober) storedAlone(stretch *Stretch) *column.Batch {
	for p.buildRows = p.buildRows[:0]; len(p.buildRows) == 0; {
		from, to := stretch.Take(p.w)
		if from == to {
			return nil
		}
		for row := from; row < to; row++ {
			if p.index.marks[row].Load() == (p.Build.Alone == Matched) {
				p.buildRows = append(p.buildRows, int32(row))
			}
		}
	}
	p.out.Len, p.out.Columns = len(p.buildRows), p.out.Columns[:0]
	p.keep(&p.Probe, &column.Batch{}, nil, false, false)
	p.keep(&p.Build, &p.index.rows, p.buildRows, false, false)
	return &p.out
}
