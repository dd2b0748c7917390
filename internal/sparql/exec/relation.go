package exec

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sparql/idset"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

// table is solutions held in memory.
type table struct {
	columns []plan.Slot
	cells   []store.ID
	counts  []uint64
	seen    int
}

func (t *table) clear() { t.cells, t.counts = t.cells[:0], t.counts[:0] }

func (t *table) len() int { return len(t.counts) }

func (t *table) row(i int) []store.ID { return t.cells[i*len(t.columns):][:len(t.columns)] }

// add appends the solution in the machine's row.
func (t *table) add(m *Machine, count uint64) {
	t.cells = m.save(t.cells, t.columns)
	t.end(m, count)
}

// end completes a row whose cells have been appended.
func (t *table) end(m *Machine, count uint64) {
	t.counts = append(t.counts, count)
	m.hold(&t.seen, 8*(cap(t.cells)+cap(t.counts)))
	m.tick()
}

// emitter writes held solutions to the row, around what was bound before.
type emitter struct {
	// free lists the columns that were unbound.
	free []int
}

func (e *emitter) start(m *Machine, columns []plan.Slot) {
	e.free = e.free[:0]
	for i, slot := range columns {
		if m.row[slot] == 0 {
			e.free = append(e.free, i)
		}
	}
}

func (e *emitter) emit(m *Machine, columns []plan.Slot, cells []store.ID) {
	m.tick()
	for _, i := range e.free {
		m.row[columns[i]] = cells[i]
	}
}

func (e *emitter) finish(m *Machine, columns []plan.Slot) uint64 {
	for _, i := range e.free {
		m.row[columns[i]] = 0
	}
	return 0
}

// relation joins a table with the row, by hashing on the columns that are bound.
type relation struct {
	table
	emitter
	m *Machine
	// fill brings the table up to date, and reports whether it changed.
	fill func() bool
	// indexes has, for each choice of columns that the row binds, an index for
	// each choice of those that some solution binds too.
	indexes   map[string][]*index
	indexSize int
	indexSeen int

	shape []byte
	key   []store.ID
	// While scanning, at is the next solution to try. Otherwise it is the next in
	// the current chain plus one, and pending has the indexes still to consult.
	scanning bool
	at       int
	pending  []*index
}

// index chains the solutions that agree in some columns.
type index struct {
	columns []int
	keys    idset.Table
	// first and last, by key, and following, by position, hold positions in rows
	// plus one.
	first, last, following []int32
	rows                   []int32
}

const (
	// scannedRows is the size up to which a scan beats an index.
	scannedRows = 8
	// indexEntryBytes is what a row takes in an index, besides its key.
	indexEntryBytes = 32
)

func (r *relation) open() {
	m := r.m
	if r.fill() {
		r.indexes, r.indexSize = nil, 0
	}
	r.start(m, r.columns)
	r.at, r.scanning = 0, len(r.free) == len(r.columns) || r.len() <= scannedRows
	if r.scanning {
		return
	}
	r.shape = r.shape[:0]
	for _, slot := range r.columns {
		r.shape = append(r.shape, mark(m.row[slot] != 0))
	}
	if r.pending = r.indexes[string(r.shape)]; r.pending == nil {
		r.pending = r.buildIndexes()
	}
	r.seek()
}

func mark(set bool) byte {
	if set {
		return 1
	}
	return 0
}

func (r *relation) buildIndexes() []*index {
	var all []*index
	byShape := map[string]*index{}
	shape := make([]byte, len(r.columns))
	for i := range r.len() {
		r.m.tick()
		r.key = r.key[:0]
		for c, id := range r.row(i) {
			if shape[c] = r.shape[c] & mark(id != 0); shape[c] == 1 {
				r.key = append(r.key, id)
			}
		}
		x := byShape[string(shape)]
		if x == nil {
			x = newIndex(shape)
			byShape[string(shape)], all = x, append(all, x)
		}
		x.add(r.key, i)
		r.indexSize += indexEntryBytes + 8*len(r.key)
		r.m.hold(&r.indexSeen, r.indexSize)
	}
	if r.indexes == nil {
		r.indexes = map[string][]*index{}
	}
	r.indexes[string(r.shape)] = all
	return all
}

func newIndex(shape []byte) *index {
	x := &index{}
	for c, used := range shape {
		if used == 1 {
			x.columns = append(x.columns, c)
		}
	}
	x.keys.Reset(len(x.columns))
	return x
}

func (x *index) add(key []store.ID, row int) {
	x.rows, x.following = append(x.rows, int32(row)), append(x.following, 0)
	position := int32(len(x.rows))
	if k, fresh := x.keys.Add(key); fresh {
		x.first, x.last = append(x.first, position), append(x.last, position)
	} else {
		x.following[x.last[k]-1], x.last[k] = position, position
	}
}

// seek moves to the first pending index that has a chain for the row.
func (r *relation) seek() {
	for ; len(r.pending) > 0; r.pending = r.pending[1:] {
		x := r.pending[0]
		r.key = r.key[:0]
		for _, c := range x.columns {
			r.key = append(r.key, r.m.row[r.columns[c]])
		}
		if k, found := x.keys.Find(r.key); found {
			r.at = int(x.first[k])
			return
		}
	}
}

// advance returns the number of the next solution that agrees with the outer
// bindings, or -1.
func (r *relation) advance() int {
	if r.scanning {
		for r.at < r.len() {
			if r.at++; r.agrees(r.row(r.at - 1)) {
				return r.at - 1
			}
		}
		return -1
	}
	if len(r.pending) == 0 {
		return -1
	}
	x := r.pending[0]
	row := x.rows[r.at-1]
	if r.at = int(x.following[r.at-1]); r.at == 0 {
		r.pending = r.pending[1:]
		r.seek()
	}
	return int(row)
}

func (r *relation) agrees(cells []store.ID) bool {
	free := r.free
	for c, id := range cells {
		if len(free) > 0 && free[0] == c {
			free = free[1:]
		} else if id != 0 && id != r.m.row[r.columns[c]] {
			return false
		}
	}
	return true
}

func (r *relation) next() uint64 {
	i := r.advance()
	if i < 0 {
		return r.finish(r.m, r.columns)
	}
	r.emit(r.m, r.columns, r.row(i))
	return r.counts[i]
}

// overlaps reports whether some solution agrees with the row, and binds one of
// the shared variables that the row binds.
func (r *relation) overlaps(shared plan.Set) bool {
	if !slices.ContainsFunc(shared, func(slot plan.Slot) bool { return r.m.row[slot] != 0 }) {
		return false
	}
	binds := func(c int) bool { return r.m.row[r.columns[c]] != 0 && shared.Has(r.columns[c]) }
	r.open()
	if r.scanning {
		for i := r.advance(); i >= 0; i = r.advance() {
			for c, id := range r.row(i) {
				if id != 0 && binds(c) {
					return true
				}
			}
		}
		return false
	}
	for len(r.pending) > 0 && !slices.ContainsFunc(r.pending[0].columns, binds) {
		r.pending = r.pending[1:]
		r.seek()
	}
	return len(r.pending) > 0
}

func (b *builder) inline(n *plan.Values) operator {
	m := b.m
	r := &relation{m: m, table: table{columns: n.Columns}}
	var epoch uint64
	r.fill = func() bool {
		if epoch == m.epoch {
			return false
		}
		r.clear()
		for i := range n.Rows {
			for _, cell := range n.Cells[i*len(n.Columns):][:len(n.Columns)] {
				r.cells = append(r.cells, m.id(cell))
			}
			r.end(m, 1)
		}
		epoch = m.epoch
		return true
	}
	return r
}
