package exec

import (
	"unsafe"

	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

// memo remembers something for the ids seen last. It starts with one entry and
// grows as misses show that it is worth it.
type memo[T any] struct {
	entries      []memoEntry[T]
	misses, seen int
}

type memoEntry[T any] struct {
	id    store.ID
	stamp uint64
	value T
}

const maxMemoEntries = 4096

// find returns the place for an id's value, and whether it was filled under the
// same stamp, which is never 0. If not, the caller must fill it.
func (c *memo[T]) find(m *Machine, id store.ID, stamp uint64) (*T, bool) {
	if c.entries == nil {
		c.entries = make([]memoEntry[T], 1)
	}
	e := &c.entries[int(id)&(len(c.entries)-1)]
	if e.id == id && e.stamp == stamp {
		return &e.value, true
	}
	if e.stamp == stamp {
		c.misses++
	}
	if c.misses > len(c.entries)/2+8 && len(c.entries) < maxMemoEntries {
		c.misses = 0
		// It is only a cache, and must leave the memory to what needs it.
		if size, room := 8*len(c.entries)*int(unsafe.Sizeof(*e)), m.shared.Room(); room == 0 || m.held+int64(size) <= room/2 {
			c.entries = make([]memoEntry[T], 8*len(c.entries))
			m.hold(&c.seen, size)
			e = &c.entries[int(id)&(len(c.entries)-1)]
		}
	}
	e.id, e.stamp = id, stamp
	return &e.value, false
}

// decoder turns ids into values. A value is valid until the decoder is given
// another id, so each variable has a decoder to itself.
type decoder struct {
	buffer []byte
	seen   int
	recent memo[decoded]
	// lastID is the id in the buffer, in some epoch, and last its value.
	lastID store.ID
	epoch  uint64
	last   expr.Value
}

// decoded is a term short enough to be kept.
type decoded struct {
	value expr.Value
	key   [64]byte
}

// key returns a term's key, which is valid until the next call.
func (d *decoder) key(m *Machine, id store.ID) string {
	if IsComputed(id) {
		return m.Key(id)
	}
	d.buffer, d.lastID, d.epoch = m.snap.AppendKey(d.buffer[:0], id), 0, m.epoch
	m.hold(&d.seen, cap(d.buffer))
	return view(d.buffer)
}

// once decodes a term that is not expected again.
func (d *decoder) once(m *Machine, id store.ID) expr.Value {
	if id == 0 || IsComputed(id) {
		return d.value(m, id)
	}
	if d.lastID != id || d.epoch != m.epoch {
		d.last, d.lastID = expr.FromKey(d.key(m, id)), id
	}
	return d.last
}

func (d *decoder) value(m *Machine, id store.ID) expr.Value {
	switch {
	case id == 0:
		return expr.Value{}
	case id >= naturalTag:
		return expr.Int(int64(id & indexMask))
	case id >= passingTag:
		return expr.FromKey(m.Key(id))
	case IsComputed(id):
		entry, known := d.recent.find(m, id, m.run)
		if known && !entry.value.IsZero() {
			return entry.value
		}
		key := m.Key(id)
		if isSpilled(id) && len(key) > 2*len(entry.key) { // it is not in memory anyway
			entry.value = expr.Value{}
			return expr.FromKey(key)
		}
		entry.value = expr.FromKey(key)
		return entry.value
	case id == d.lastID && d.epoch == m.epoch:
		return d.last
	}
	entry, known := d.recent.find(m, id, m.epoch)
	if known && !entry.value.IsZero() {
		return entry.value
	}
	key := d.key(m, id)
	if len(key) > len(entry.key) {
		entry.value = expr.Value{}
		d.last, d.lastID = expr.FromKey(key), id
		return d.last
	}
	entry.value = expr.FromKey(view(entry.key[:copy(entry.key[:], key)]))
	return entry.value
}

func (m *Machine) decoder(slot plan.Slot) *decoder {
	if m.decoders[slot] == nil {
		m.decoders[slot] = &decoder{}
	}
	return m.decoders[slot]
}

// environment shows expressions the row.
type environment Machine

func (e *environment) Value(slot int) expr.Value {
	m := (*Machine)(e)
	return m.decoder(plan.Slot(slot)).value(m, m.row[slot])
}

func (e *environment) Bound(slot int) bool { return e.row[slot] != 0 }

func (e *environment) Exists(index int) bool { return e.probes[index].exists() }
