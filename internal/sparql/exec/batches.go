package exec

import (
	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

// Sorts, groups and tables are those of package operator, which works on batches.
// There an id is an integer, unbound is 0 and not NULL, and multiplicities are a column.

// batcher gathers solutions: a column for each slot, their multiplicities, and any
// further columns that its owner fills.
type batcher struct {
	column.Batch
	slots []plan.Slot
}

func newBatcher(slots []plan.Slot, further int) batcher {
	return batcher{column.Batch{Columns: column.NewVectors(len(slots) + 1 + further)}, slots}
}

// countColumn returns the number of the column of multiplicities.
func (b *batcher) countColumn() int { return len(b.slots) }

func (b *batcher) put(c int, word int64) {
	v := b.Columns[c]
	v.Words = append(v.Words, word)
}

// add appends the solution in the machine's row.
func (b *batcher) add(m *Machine, count uint64) {
	for c, slot := range b.slots {
		b.put(c, int64(m.row[slot]))
	}
	b.put(len(b.slots), int64(count))
	b.Len++
}

// addUnbound appends a solution that binds nothing, until set says otherwise.
func (b *batcher) addUnbound() {
	for c := range b.slots {
		b.put(c, 0)
	}
	b.put(len(b.slots), 1)
	b.Len++
}

func (b *batcher) set(c int, id store.ID) { b.Columns[c].Words[b.Len-1] = int64(id) }

// pull appends an input's solutions until there are so many rows, and reports false
// if it ended before.
func (b *batcher) pull(m *Machine, input iterator, rows int) bool {
	direct, _ := input.(*match)
	for b.Len < rows {
		if direct != nil && len(direct.given) == 0 && direct.rows-direct.at > 2 && rows-b.Len > 2 {
			direct.copyTo(b, min(direct.rows-direct.at, rows-b.Len)-1)
		}
		count := input.next()
		if count == 0 {
			return false
		}
		b.add(m, count)
	}
	return true
}

// feed is the source of a shared operator, whose Read the owner sets.
type feed struct {
	operator.Pull
	batcher
	ended bool
}

func newFeed(input iterator, slots []plan.Slot, further int) *feed {
	f := &feed{batcher: newBatcher(slots, further)}
	f.Start = func() {
		f.ended = false
		input.open()
	}
	return f
}

// result returns the rows gathered, as Read must.
func (f *feed) result() *column.Batch {
	if f.Len == 0 {
		return nil
	}
	return &f.Batch
}

// outlet reads a shared operator a row at a time.
type outlet struct {
	source operator.Operator
	reader operator.Reader
	batch  *column.Batch
	at     int
}

func (m *Machine) newOutlet(source operator.Operator) outlet {
	m.gatherers++
	return outlet{source: source, reader: source.Reader(m.shared.First())}
}

func (o *outlet) begin() {
	o.batch = nil
	o.reader.Seek(0, o.source.Open().Rows)
}

// advance moves to the next row, and reports false at the end.
func (o *outlet) advance() bool {
	if o.at++; o.batch == nil || o.at == o.batch.Len {
		if o.batch, o.at = o.reader.Next(), 0; o.batch == nil {
			o.source.Close()
			return false
		}
	}
	return true
}

func (o *outlet) word(c int) uint64 { return uint64(o.batch.Columns[c].Words[o.at]) }

// emitter writes held solutions to the row, around what was bound before.
type emitter struct {
	// free lists the columns that were unbound.
	free []int
}

func (e *emitter) start(m *Machine, slots []plan.Slot) {
	e.free = e.free[:0]
	for c, slot := range slots {
		if m.row[slot] == 0 {
			e.free = append(e.free, c)
		}
	}
}

func (e *emitter) emit(m *Machine, slots []plan.Slot, b *column.Batch, row int) {
	m.tick()
	for _, c := range e.free {
		m.row[slots[c]] = store.ID(b.Columns[c].Words[row])
	}
}

func (e *emitter) finish(m *Machine, slots []plan.Slot) uint64 {
	for _, c := range e.free {
		m.row[slots[c]] = 0
	}
	return 0
}

// table is solutions that are kept, in memory or on disk, until it is cleared.
type table struct {
	batcher
	spool  *operator.Spool
	cursor operator.Cursor
}

// newTable returns a table, which its owner must clear by the end of the run.
func (m *Machine) newTable(slots []plan.Slot) table {
	return table{batcher: newBatcher(slots, 0), spool: m.shared.NewSpool()}
}

func (t *table) clear() {
	t.Clear()
	t.spool.Release()
}

// rowAdded must follow each row that is put in the batcher.
func (t *table) rowAdded(m *Machine) {
	if m.tick(); t.Len >= m.shared.BatchRows {
		t.flush()
	}
}

func (t *table) flush() {
	t.spool.Add(&t.Batch)
	t.spool.Flush()
	t.Clear()
	t.cursor.Attach(t.spool)
}

// fewRows stay in the batcher. Scanning them beats an index.
const fewRows = 8

// seal makes all rows readable.
func (t *table) seal() {
	if t.Len > fewRows || t.spool.Len() > 0 {
		t.flush()
	}
}

func (t *table) size() int { return t.Len + t.spool.Len() }

// row returns a solution of a sealed table, as a batch and a place in it.
func (t *table) row(i int) (*column.Batch, int) {
	if t.Len > 0 {
		return &t.Batch, i
	}
	return t.cursor.At(i)
}

func (t *table) count(b *column.Batch, row int) uint64 {
	return uint64(b.Columns[t.countColumn()].Words[row])
}
