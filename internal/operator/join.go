package operator

import (
	"iter"
	"slices"

	"github.com/tpgwire/tpgwire/internal/column"
)

// Join describes one. It stores the rows of Build and streams those of Probe past them.
// Its columns are those that Probe keeps, those that Build keeps, and any mark.
type Join struct {
	Probe, Build Side
	// NullsMatch tells, for each key, whether NULL equals NULL.
	NullsMatch []bool
	// Range, for a join without keys, narrows the pairs that Residual is asked about.
	Range *Range
	// Residual, if set, is a further condition on the columns that the two sides Test.
	Residual *Code
	// Pairs tells that matching pairs are in the result.
	Pairs bool
	// NotIn makes an anti join by one key follow NOT IN, where NULL may equal anything.
	NotIn bool
	// Stale, if set, keeps the stored rows from pass to pass until it reports true.
	Stale func() bool
	// LookUps, if positive, makes it an index join: for that many rows of Probe, Build
	// is read anew for each batch, narrowed to that batch's keys. Then it is read whole.
	LookUps int
}

// Side is one input of a join.
type Side struct {
	Input            Operator
	Keys, Keep, Test []int
	// Alone tells which rows are in the result by themselves.
	Alone Alone
	// Passed has, for some keys, a filter that is given this side's values of the key
	// before the other side is opened.
	Passed []*KeyFilter
}

// Alone is a choice of rows by whether they have a match.
type Alone uint8

// The choices. Only Probe can be Marked.
const (
	NoRows Alone = iota
	Matched
	Unmatched
	// Marked is all rows, with a boolean that tells whether they have a match.
	Marked
)

type join struct {
	Join
	run          *Run
	probe, build *Input
	// marker is Probe for the passes that only mark stored rows.
	marker *Input
	parts  []*buildPart
	index  index
	// overflow is set in place of the index if the rows of Build do not fit.
	overflow *Spool
	loaded   bool
	// hasNull and stored describe all rows of Build.
	hasNull bool
	stored  int
	// A pass that is more than one stream of Probe past the index runs as a coroutine.
	next   func() (*column.Batch, bool)
	stop   func()
	prober *prober
}

type buildPart struct {
	rows     pile
	overflow *Spool
}

// indexOverhead is about what the index needs for each row.
const indexOverhead = 32

// Join returns the operator of a join.
func (r *Run) Join(spec Join) Operator {
	j := &join{Join: spec, run: r, probe: r.NewInput(spec.Probe.Input), build: r.NewInput(spec.Build.Input)}
	j.index.join, j.marker = j, r.NewInput(&marking{spec.Probe.Input, j})
	r.OnStop(j.release)
	return j
}

func (j *join) Open() Extent {
	j.endCoroutine()
	if j.LookUps > 0 {
		return j.begin(j.lookUp)
	}
	if stale := j.Stale == nil || j.Stale(); stale || !j.loaded {
		j.load()
		j.pass(&j.Build, &j.index.rows, j.overflow == nil)
	}
	switch {
	case j.stored == 0 && (j.Probe.Alone == NoRows || j.Probe.Alone == Matched), j.NotIn && j.hasNull:
		return j.begin(func(func(*column.Batch) bool) {})
	case j.overflow != nil || j.Build.Alone != NoRows && j.Pairs:
		return j.begin(func(yield func(*column.Batch) bool) { j.joinAll(j.probe.Stream(), yield) })
	case j.Build.Alone != NoRows:
		return j.mark()
	}
	return j.extend(j.Probe.Input.Open())
}

// extend returns the extent of a pass that also probes.
func (j *join) extend(e Extent) Extent {
	pairs := j.index.fanOut()
	e = e.plus(2 + pairs*float64(len(j.Probe.Keep)+len(j.Build.Keep)+1))
	if j.Residual != nil {
		e = j.Residual.extend(e.plus(pairs * j.Residual.Steps))
	}
	return e
}

func (j *join) begin(pass iter.Seq[*column.Batch]) Extent {
	if j.prober == nil {
		j.prober = j.newProber(j.run.First())
	}
	j.next, j.stop = iter.Pull(pass)
	return Extent{}
}

// load stores the rows of Build.
func (j *join) load() {
	j.unload()
	n := j.build.Open()
	for len(j.parts) < n {
		j.parts = append(j.parts, &buildPart{rows: pile{overhead: indexOverhead}})
	}
	parts := j.parts[:n]
	for _, p := range parts {
		p.rows.memory = j.run.account(n)
	}
	j.build.Drain(func(w *Worker, b *column.Batch) {
		if p := parts[w.Index]; p.overflow != nil {
			p.overflow.Add(b)
		} else if !p.rows.add(b) {
			p.spill(j.run)
		}
	})
	if slices.ContainsFunc(parts, func(p *buildPart) bool { return p.overflow != nil }) {
		j.overflow = j.run.diskSpool()
		for _, p := range parts {
			p.spill(j.run)
			j.overflow.Adopt(p.overflow)
		}
		if j.stored = j.overflow.Len(); j.NotIn {
			j.overflow.each(j.noteNulls)
		}
	} else {
		all := &parts[0].rows
		for _, p := range parts[1:] {
			all.Append(&p.rows.Batch)
			p.rows.release(j.run.Retain)
		}
		all.memory.Hold(all.bytes())
		j.index.build(all.Batch)
		if j.stored = all.Len; j.NotIn && all.Len > 0 {
			j.noteNulls(&all.Batch)
		}
	}
	j.loaded = true
}

func (p *buildPart) spill(run *Run) {
	if p.overflow == nil {
		p.overflow = run.diskSpool()
	}
	p.overflow.Add(&p.rows.Batch)
	p.rows.release(0)
}

func (j *join) noteNulls(b *column.Batch) {
	for i, v := 0, b.Columns[j.Build.Keys[0]]; i < b.Len && v.MayHaveNulls(); i++ {
		j.hasNull = j.hasNull || v.IsNull(i)
	}
}

// pass gives a side's filters the keys of some rows or, unless known is set, opens them wide.
func (j *join) pass(side *Side, rows *column.Batch, known bool) {
	for i, f := range side.Passed {
		switch {
		case f == nil:
		case !known:
			f.clear()
		case rows.Len == 0:
			f.fill(&column.Vector{})
		case side == &j.Build && len(side.Keys) == 1 && !j.index.merging:
			f.borrow(&j.index.table, rows.Columns[side.Keys[0]], j.index.firsts)
		default:
			f.fill(rows.Columns[side.Keys[i]])
		}
	}
}

// mark finds the stored rows that have a match, for a join that gives only stored rows.
func (j *join) mark() Extent {
	j.index.clearMarks()
	j.marker.Open()
	j.marker.Drain(func(*Worker, *column.Batch) {})
	return Extent{Rows: j.stored, Work: float64(j.stored * (1 + len(j.Build.Keep)))}
}

// marking is the probing of a join that gives no rows while it probes.
type marking struct {
	Operator
	join *join
}

func (m *marking) Open() Extent { return m.join.extend(m.Operator.Open()) }

func (m *marking) Reader(w *Worker) Reader {
	return &probeReader{m.Operator.Reader(w), m.join.newProber(w)}
}

// lookUp is the pass of an index join.
func (j *join) lookUp(yield func(*column.Batch) bool) {
	stream := j.probe.Stream()
	for left := j.LookUps; ; {
		b := stream.Next()
		if b == nil {
			return
		}
		left -= b.Len
		j.pass(&j.Probe, b, left >= 0)
		j.load()
		rest, first := &Pull{}, b
		rest.Read = func() (b *column.Batch) {
			if b, first = first, nil; b == nil && left < 0 {
				return stream.Next()
			}
			return b
		}
		if !j.joinAll(rest, yield) || left < 0 {
			return
		}
	}
}

// joinAll joins a stream with all stored rows, and reports whether more are wanted.
func (j *join) joinAll(stream Reader, yield func(*column.Batch) bool) bool {
	if j.overflow != nil {
		return j.joinOnDisk(stream, j.overflow, 0, yield)
	}
	return j.joinBlock(stream, nil, true, yield)
}

func (j *join) Reader(w *Worker) Reader {
	r := &joinReader{join: j, w: w, probing: probeReader{prober: j.newProber(w)}}
	// Probe's rows reach this reader only where the join neither marks nor looks up.
	if j.LookUps == 0 && j.Build.Alone == NoRows {
		if r.probing.input = j.Probe.Input.Reader(w); w.Index == 0 {
			j.probe.readers = append(j.probe.readers[:0], r.probing.input)
		}
	}
	return r
}

type joinReader struct {
	join    *join
	w       *Worker
	probing probeReader
	stored  Stretch
}

func (r *joinReader) Seek(from, to int) {
	if r.stored.Seek(from, to); r.join.next == nil && r.probing.input != nil {
		r.probing.Seek(from, to)
	}
}

func (r *joinReader) Next() *column.Batch {
	switch j := r.join; {
	case j.next != nil:
		b, _ := j.next()
		return b
	case j.Build.Alone == NoRows:
		return r.probing.Next()
	}
	return r.probing.prober.storedAlone(&r.stored)
}

// probeReader streams an input past the index.
type probeReader struct {
	input  Reader
	prober *prober
}

func (r *probeReader) Seek(from, to int) {
	r.input.Seek(from, to)
	r.prober.batch = nil
}

func (r *probeReader) Next() *column.Batch {
	for {
		if out := r.prober.next(); out != nil {
			return out
		}
		b := r.input.Next()
		if b == nil {
			return nil
		}
		r.prober.start(b, nil, true)
	}
}

func (j *join) endCoroutine() {
	if stop := j.stop; stop != nil {
		j.next, j.stop = nil, nil
		stop()
	}
}

func (j *join) Close() {
	if j.endCoroutine(); j.Stale == nil {
		j.unload()
	}
	j.Probe.Input.Close()
	j.build.Close()
}

func (j *join) unload() {
	for _, p := range j.parts {
		p.rows.release(j.run.Retain)
		p.overflow = nil
	}
	j.index.release()
	j.overflow.Release()
	j.overflow, j.loaded, j.hasNull, j.stored = nil, false, false, 0
}

func (j *join) release() {
	j.endCoroutine()
	j.unload()
	j.pass(&j.Build, nil, false)
	j.pass(&j.Probe, nil, false)
}
