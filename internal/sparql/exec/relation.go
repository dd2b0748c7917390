package exec

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

// relation joins a table with the row, by looking up the columns that are bound.
type relation struct {
	table
	emitter
	m *Machine
	// fill brings the table up to date.
	fill func()
	// indexes has one for each choice of columns that the row has bound.
	indexes []*index

	// index is nil while scanning, and at is then the next solution to try.
	index *index
	at    int
	// shapes are those of the index that are still to be read, the current one first.
	shapes [][]bool
	bound  []int
	key    []int64
}

// index finds solutions by some columns. A solution that leaves one of them unbound
// agrees with any value, so there is a look-up for each shape: each choice of the
// columns that some solution binds.
type index struct {
	operator.Lookup
	columns []int
	shapes  [][]bool
	// folded, if there is a term with other spellings, has the solutions with their keys added.
	folded *operator.Spool
}

// newRelation returns a relation, which its owner must clear by the end of the run.
func (m *Machine) newRelation(slots []plan.Slot) *relation {
	return &relation{m: m, table: m.newTable(slots), fill: func() {}}
}

func (r *relation) clear() {
	for _, x := range r.indexes {
		x.Release()
		x.folded.Release()
	}
	r.indexes = nil
	r.table.clear()
}

func (r *relation) open() {
	r.fill()
	r.start(r.m, r.slots)
	if r.at, r.index = 0, nil; len(r.free) == len(r.slots) || r.size() <= fewRows {
		return
	}
	r.bound = r.bound[:0]
	for c, slot := range r.slots {
		if r.m.row[slot] != 0 {
			r.bound = append(r.bound, c)
		}
	}
	if i := slices.IndexFunc(r.indexes, func(x *index) bool { return slices.Equal(x.columns, r.bound) }); i >= 0 {
		r.index = r.indexes[i]
	} else {
		r.index = &index{columns: slices.Clone(r.bound)}
		r.indexes = append(r.indexes, r.index)
		r.index.load(r.m, &r.table)
	}
	r.shapes = r.index.shapes
	r.seek()
}

func (x *index) load(m *Machine, t *table) {
	rows := new(operator.Cursor)
	if !x.findShapes(m, rows.Attach(t.spool)) {
		x.Load(t.spool, x.columns)
		return
	}
	x.folded = m.shared.NewSpool()
	keys := column.NewVectors(len(x.columns))
	for b := rows.Attach(t.spool).Next(); b != nil; b = rows.Next() {
		for i, c := range x.columns {
			for row := range keys[i].Reset(column.Int, b.Len) {
				keys[i].Words[row] = int64(m.fold(store.ID(b.Columns[c].Words[row])))
			}
		}
		x.folded.Add(&column.Batch{Len: b.Len, Columns: slices.Concat(b.Columns, keys)})
	}
	x.folded.Flush()
	x.Load(x.folded, operator.Columns(len(t.Columns) + len(keys))[len(t.Columns):])
}

// findShapes also reports whether some key has other spellings.
func (x *index) findShapes(m *Machine, rows *operator.Cursor) (respelled bool) {
	var known operator.Table
	bound := column.NewVectors(len(x.columns))
	for b := rows.Next(); b != nil; b = rows.Next() {
		for i, c := range x.columns {
			words := bound[i].Reset(column.Int, b.Len)
			for row, id := range b.Columns[c].Words {
				words[row] = int64(column.Bit(id != 0))
				respelled = respelled || m.hasOtherSpellings(store.ID(id))
			}
		}
		_, fresh := known.Add(bound, b.Len)
		for _, row := range fresh {
			shape := make([]bool, len(bound))
			for i, v := range bound {
				shape[i] = v.Words[row] != 0
			}
			x.shapes = append(x.shapes, shape)
		}
	}
	return respelled
}

// seek turns to the solutions of the current shape that agree with the row.
func (r *relation) seek() {
	r.key = r.key[:0]
	for i, c := range r.index.columns {
		r.key = append(r.key, int64(r.m.fold(r.m.row[r.slots[c]]))*int64(column.Bit(r.shapes[0][i])))
	}
	r.index.Seek(r.key)
}

// nextShape reports false if there is none.
func (r *relation) nextShape() bool {
	if r.shapes = r.shapes[1:]; len(r.shapes) == 0 {
		return false
	}
	r.m.tick()
	r.seek()
	return true
}

// advance returns the next solution that agrees with the outer bindings, or nil.
func (r *relation) advance() (*column.Batch, int) {
	if r.index != nil {
		for {
			if b, row := r.index.Next(); b != nil || !r.nextShape() {
				return b, row
			}
		}
	}
	for r.at < r.size() {
		b, row := r.row(r.at)
		if r.at++; r.agrees(b, row) {
			return b, row
		}
	}
	return nil, 0
}

func (r *relation) agrees(b *column.Batch, row int) bool {
	free := r.free
	for c, slot := range r.slots {
		if len(free) > 0 && free[0] == c {
			free = free[1:]
		} else if id := b.Columns[c].Words[row]; id != 0 && !r.m.matches(store.ID(id), r.m.row[slot]) {
			return false
		}
	}
	return true
}

func (r *relation) next() uint64 {
	b, row := r.advance()
	if b == nil {
		return r.finish(r.m, r.slots)
	}
	r.emit(r.m, r.slots, b, row)
	return r.count(b, row)
}

// overlaps reports whether some solution agrees with the row, and binds one of
// the shared variables that the row binds.
func (r *relation) overlaps(shared plan.Set) bool {
	if !slices.ContainsFunc(shared, func(slot plan.Slot) bool { return r.m.row[slot] != 0 }) {
		return false
	}
	r.open()
	for b, row := r.advance(); b != nil; b, row = r.advance() {
		for c, slot := range r.slots {
			if b.Columns[c].Words[row] != 0 && r.m.row[slot] != 0 && shared.Has(slot) {
				return true
			}
		}
		if r.index != nil && !r.nextShape() { // the others of its shape bind no more
			break
		}
	}
	return false
}

func (b *builder) inline(n *plan.Values) iterator {
	m := b.m
	r := m.newRelation(n.Columns)
	m.shared.OnStop(r.clear)
	var run uint64
	r.fill = func() {
		if run == m.run {
			return
		}
		for i := range n.Rows {
			r.addUnbound()
			for c, cell := range n.Cells[i*len(n.Columns):][:len(n.Columns)] {
				r.set(c, m.id(cell))
			}
			r.rowAdded(m)
		}
		r.seal()
		run = m.run
	}
	return r
}
