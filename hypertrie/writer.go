package hypertrie

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math"
)

// Output is where a Writer puts a file. It reads back what it wrote, to be sure
// that nodes with equal hashes are equal.
type Output interface {
	io.Writer
	io.ReaderAt
}

// TempFile holds sorted runs that do not fit in memory.
type TempFile interface {
	Output
	// Close also removes the file.
	io.Closer
}

// WriterOptions bound a Writer's memory. With either field unset it keeps
// everything in memory.
type WriterOptions struct {
	// Memory is how many bytes to use for sorting and caching. On top of it come
	// up to 24 bytes for each node written and 16 for each key of a root.
	Memory int64
	// TempFile creates an empty file to spill to.
	TempFile func() (TempFile, error)
}

// Writer writes a frozen hypertrie, one root after another. After an error it
// does nothing more, and EndRoot and Close return that error.
type Writer struct {
	records  *recordStore
	sorter   sorter
	builders [MaxDepth + 1]*builder // by the root's depth
	footer   []byte
	job      job
}

// job is what all the stages of a Writer share.
type job struct {
	ctx          context.Context
	tempFile     func() (TempFile, error)
	maxRunTuples int
	// runBytes is how much more of the sorted runs may stay in memory.
	runBytes int64
	err      error
}

func (j *job) fail(err error) {
	if j.err == nil {
		j.err = err
	}
}

// failed also notices cancellation.
func (j *job) failed() bool {
	if j.ctx != nil {
		j.fail(j.ctx.Err())
	}
	return j.err != nil
}

// The parts of WriterOptions.Memory. There are up to four sorters, each with
// three buffers that hold their tuples twice.
const (
	runShare     = 2                                           // a half, for sorted runs
	cacheShare   = 4                                           // at most a quarter, for records read back
	bufferShare  = 4                                           // a quarter, for sorting
	bufferBytes  = 4 * (maxPendingRuns + 1) * 2 * 8 * MaxDepth // for each tuple of a run
	minRunTuples = 64
)

// NewWriter returns a Writer to an empty output.
func NewWriter(out Output, options WriterOptions) *Writer {
	memory := options.Memory
	if memory <= 0 || options.TempFile == nil {
		memory = math.MaxInt
	}
	w := &Writer{footer: binary.LittleEndian.AppendUint32([]byte(magic), formatVersion)}
	w.job = job{
		tempFile:     options.TempFile,
		maxRunTuples: max(minRunTuples, int(memory/bufferShare/bufferBytes)),
		runBytes:     memory / runShare,
	}
	w.records = newRecordStore(out, memory/cacheShare, &w.job)
	w.sorter = sorter{job: &w.job, sortPlan: sortPlan{orders: sortOrders([]int{0, 1, 2})}}
	return w
}

// Add adds tuples to the root being written, in any order. Repeats count once.
// Keys beyond the root's depth must be zero.
func (w *Writer) Add(tuples ...Tuple) {
	for _, t := range tuples {
		if !t.inRange() {
			w.job.fail(rangeError(t))
		}
	}
	w.sorter.add(tuples)
}

// EndRoot writes the tuples added since the last call as a root of the given
// depth, and returns its index. Indexes count up from 0.
func (w *Writer) EndRoot(ctx context.Context, depth int) (index int, err error) {
	w.job.ctx = ctx
	defer func() { w.job.ctx = nil }()
	if w.job.fail(depthError(depth)); w.job.failed() {
		return 0, w.job.err
	}
	if w.sorter.bits != w.sorter.bits.truncated(depth) {
		w.job.fail(errors.New("hypertrie: a tuple has keys beyond its root's depth"))
		return 0, w.job.err
	}
	if w.builders[depth] == nil {
		w.builders[depth] = newBuilder([]int{0, 1, 2}[:depth], w.records, &w.job)
	}
	root := w.builders[depth].buildRoot(&w.sorter)
	index = (len(w.footer) - footerHeader) / rootSize
	w.footer = binary.LittleEndian.AppendUint64(append(w.footer, byte(depth)), uint64(root))
	w.job.fail(w.records.blocks.Err())
	return index, w.job.err
}

// Close completes the file and removes any temporary ones. It neither syncs nor
// closes the output.
func (w *Writer) Close() error {
	if !w.sorter.empty() {
		w.job.fail(errors.New("hypertrie: tuples were added after the last root"))
	}
	w.sorter.reset()
	if w.job.err != nil {
		return w.job.err
	}
	w.job.fail(errors.New("hypertrie: the writer is closed"))
	return w.records.blocks.Finish(w.footer)
}
