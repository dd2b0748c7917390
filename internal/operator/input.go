package operator

import "github.com/tpgwire/tpgwire/internal/column"

// Input is an operator as its consumer sees it, with a reader for each worker.
type Input struct {
	run     *Run
	source  Operator
	extent  Extent
	readers []Reader
	relay   relay
}

// NewInput returns an input that reads source.
func (r *Run) NewInput(source Operator) *Input { return &Input{run: r, source: source} }

// Open begins a pass, and returns the number of workers that will share it.
func (in *Input) Open() int {
	in.extent = in.source.Open()
	n := max(1, min(in.run.WorkersFor(in.extent.Work), in.extent.Rows))
	for len(in.readers) < n {
		in.readers = append(in.readers, in.source.Reader(in.run.workers[len(in.readers)]))
	}
	in.relay.workers = n
	return n
}

// Close ends the pass.
func (in *Input) Close() { in.source.Close() }

// Drain gives each worker's stretch of the pass to consume, on that worker, and closes it.
func (in *Input) Drain(consume func(w *Worker, b *column.Batch)) {
	if n := in.relay.workers; n == 1 {
		in.drain(in.run.First(), consume)
	} else {
		in.run.Share(n, func(w *Worker) { in.drain(w, consume) })
	}
	in.Close()
}

func (in *Input) drain(w *Worker, consume func(*Worker, *column.Batch)) {
	r := in.readers[w.Index]
	r.Seek(share(in.extent.Rows, w.Index, in.relay.workers))
	for b := r.Next(); b != nil; b = r.Next() {
		consume(w, b)
	}
}

// Stream opens a pass and returns a reader of all its rows, for the first worker.
// The other workers read ahead if the pass is long.
func (in *Input) Stream() Reader {
	if in.Open() == 1 {
		in.readers[0].Seek(0, in.extent.Rows)
		return in.readers[0]
	}
	in.relay.start(in)
	return &in.relay
}

// relay reads a pass in rounds. In each, every worker buffers what comes of the next
// piece of the source. The first rounds are short, in case few rows are wanted.
type relay struct {
	Serial
	in      *Input
	workers int
	legs    []leg
	// next is the first row of the next round, and piece the rows of each worker in it.
	next, piece int
	// current is the leg that is being handed on, of so many in this round.
	current, active int
}

// leg is one worker's part of a round.
type leg struct {
	batches    []*column.Batch
	read, have int
	// ended tells that the piece has no rows beyond those buffered.
	ended bool
	// failure is raised only after the rows before it, as it would be by one worker.
	failure any
}

// maxLegBytes bounds what a worker reads ahead.
const maxLegBytes = 1 << 20

func (r *relay) start(in *Input) {
	r.in, r.legs = in, column.Extend(r.legs, r.workers)
	r.next, r.current, r.active = 0, 0, 0
	r.piece = max(1, int(float64(in.extent.Rows)*float64(in.run.ParallelWork)/2/in.extent.Work))
}

func (r *relay) Next() *column.Batch {
	for {
		if r.current == r.active && !r.round() {
			return nil
		}
		l := &r.legs[r.current]
		switch {
		case l.read < l.have:
			l.read++
			return l.batches[l.read-1]
		case l.failure != nil:
			panic(l.failure)
		case !l.ended:
			if b := r.in.readers[r.current].Next(); b != nil {
				return b
			}
			r.piece = max(1, r.piece*3/4)
		}
		r.current++
	}
}

func (r *relay) round() bool {
	in, first := r.in, r.next == 0
	left := in.extent.Rows - r.next
	if left <= 0 {
		return false
	}
	if r.current, r.active = 0, min(r.workers, left); first {
		r.active = 1
	}
	from, rows := r.next, min(left, r.active*r.piece)
	in.run.Share(r.active, func(w *Worker) {
		start, end := share(rows, w.Index, r.active)
		l, reader := &r.legs[w.Index], in.readers[w.Index]
		reader.Seek(from+start, from+end)
		if l.read, l.have, l.ended, l.failure = 0, 0, false, nil; !first {
			l.fill(reader, w.BatchRows)
		}
	})
	if r.next += rows; r.legs[0].ended {
		r.piece *= 2
	}
	return true
}

func (l *leg) fill(reader Reader, batchRows int) {
	defer func() { l.failure = recover() }()
	for bytes := int64(0); bytes < maxLegBytes; {
		b := reader.Next()
		if l.ended = b == nil; l.ended {
			return
		}
		if l.have == 0 || l.batches[l.have-1].Len+b.Len > batchRows {
			if l.have == len(l.batches) {
				l.batches = append(l.batches, &column.Batch{})
			}
			l.batches[l.have].Clear()
			l.have++
		}
		l.batches[l.have-1].Append(b)
		bytes += b.Bytes() + int64(b.Len)
	}
}
