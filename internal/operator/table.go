package operator

import (
	"math"
	"math/bits"

	"github.com/tpgwire/tpgwire/internal/column"
)

// Table numbers distinct keys in the order of their first appearance. NULL equals
// NULL. The zero Table is empty.
type Table struct {
	vocabularies []vocabulary
	// words has those of each key in turn.
	words []int64
	count int
	used  bool
	// slots has numbers plus one. If direct is set, there is one column and the slot of
	// a word is its distance from base. Otherwise it is probed from the key's hash.
	slots  []int32
	direct bool
	base   int64
	// null is the slot of NULL in a direct table.
	null int32
	// present, if Seal has made it, has a bit for each word from base on.
	present []uint64
	// version tells finders that what they remember is of other keys.
	version uint64
	adder   Finder
	fresh   []int32
}

// Finder looks keys up in a table that no longer changes, for one worker.
type Finder struct {
	spellers []speller
	columns  [][]int64
	numbers  []int32
	// homes has the first slot of each key of a stretch, and misfits is 0 where that has the key.
	homes, misfits []uint64
	unsettled      []int32
	table          *Table
	version        uint64
}

// stretch is how many keys are hashed at a time.
const stretch = 1024

// Absent is the number of a key that a table lacks.
const Absent = column.Missing

// Len returns the number of keys.
func (t *Table) Len() int { return t.count }

// Bytes returns the memory that the table holds.
func (t *Table) Bytes() int64 {
	size := int64(8*len(t.words) + 4*len(t.slots) + 8*len(t.present))
	for i := range t.vocabularies {
		size += t.vocabularies[i].bytes
	}
	return size
}

// Reset empties the table.
func (t *Table) Reset() { t.reset(retainedBytes) }

func (t *Table) reset(retain int) {
	if !t.used {
		return
	}
	for i := range t.vocabularies {
		t.vocabularies[i].reset()
	}
	t.words, t.slots, t.present = recycle(t.words, retain), recycle(t.slots, retain), recycle(t.present, retain)
	t.count, t.direct, t.null, t.used = 0, false, 0, false
	t.version++
	if 4*cap(t.fresh) > retain || 4*cap(t.adder.numbers) > retain {
		t.fresh, t.adder = nil, Finder{}
	}
}

func (f *Finder) spell(t *Table, keys []*column.Vector, n int, add bool) {
	f.spellers, f.columns, f.numbers = column.Extend(f.spellers, len(keys)), f.columns[:0], column.Resize(f.numbers, n)
	for i, v := range keys {
		if f.table != t || f.version != t.version {
			f.spellers[i].foreign = nil
		}
		f.columns = append(f.columns, f.spellers[i].spell(v, &t.vocabularies[i], add))
	}
	f.table, f.version = t, t.version
}

// Add returns the number of each of n keys, and the rows that brought new ones.
// Both are valid until the next call.
func (t *Table) Add(keys []*column.Vector, n int) (numbers, fresh []int32) {
	t.vocabularies, t.used = column.Extend(t.vocabularies, len(keys)), true
	f := &t.adder
	f.spell(t, keys, n, true)
	t.fresh = t.fresh[:0]
	if len(keys) == 1 && t.makeDirect(f.columns[0]) {
		t.addDirect(f.columns[0], f.numbers)
		return f.numbers, t.fresh
	}
	// Making room for a stretch at a time keeps the loops free of growth.
	for from := 0; from < n; from += stretch {
		to := min(n, from+stretch)
		if t.direct || 2*(t.count+to-from) > len(t.slots) {
			t.rehash(len(keys), t.count+to-from)
		}
		t.words = column.Grow(t.words, len(keys)*(to-from))
		t.probe(f, from, to, true)
	}
	return f.numbers, t.fresh
}

// Find returns the number of each of n keys, or Absent. They are valid until the next call.
func (f *Finder) Find(t *Table, keys []*column.Vector, n int) []int32 {
	if t.count == 0 {
		f.numbers = column.Resize(f.numbers, n)
		for i := range f.numbers {
			f.numbers[i] = Absent
		}
		return f.numbers
	}
	f.spell(t, keys, n, false)
	switch {
	case t.direct:
		t.findDirect(f.columns[0], f.numbers)
	case len(t.present) > 0:
		t.findSparse(f.columns[0], f.numbers)
	default:
		for from := 0; from < n; from += stretch {
			t.probe(f, from, min(n, from+stretch), false)
		}
	}
	return f.numbers
}

func boundsOf(words []int64) (low, high int64) {
	low, high = math.MaxInt64, math.MinInt64
	for _, w := range words {
		if w != nullWord {
			low, high = min(low, w), max(high, w)
		}
	}
	return low, high
}

// makeDirect makes the table a direct one with room for the words, if they are dense enough.
func (t *Table) makeDirect(words []int64) bool {
	if !t.direct && t.count > 0 && 2*(t.count+len(words)) <= len(t.slots) {
		return false // it is asked again when the table must grow anyway
	}
	low, high := boundsOf(words)
	if t.direct && (low > high || low >= t.base && uint64(high-t.base) < uint64(len(t.slots))) {
		return true
	}
	oldLow, oldHigh := boundsOf(t.words)
	if low, high = min(low, oldLow), max(high, oldHigh); low > high {
		low, high = 0, 0
	}
	const slotsPerKey, slotsPerRow = 16, 64
	span, allowed := uint64(high-low), uint64(slotsPerKey*t.count+min(slotsPerRow*len(words), max(1<<16, slotsPerKey*len(words))))
	if span >= min(allowed, math.MaxInt32/2) {
		return false
	}
	if t.count > 0 { // leave room to grow, on the side where it does
		if slack := int64(span); low < oldLow && low > math.MinInt64+slack+firstPlain-nullWord {
			low -= slack / 2
		}
		span *= 2
	}
	t.direct, t.base, t.null = true, low, 0
	t.slots = column.Extend(t.slots[:0], int(span)+1)
	for number, w := range t.words {
		if w == nullWord {
			t.null = int32(number + 1)
		} else {
			t.slots[w-low] = int32(number + 1)
		}
	}
	return true
}

func (t *Table) addDirect(words []int64, numbers []int32) {
	t.words = column.Grow(t.words, len(words))
	slots, base := t.slots, t.base
	for i, w := range words {
		slot := &t.null
		if w != nullWord {
			slot = &slots[w-base]
		}
		if *slot == 0 {
			t.count++
			*slot, t.words, t.fresh = int32(t.count), append(t.words, w), append(t.fresh, int32(i))
		}
		numbers[i] = *slot - 1
	}
}

func (t *Table) findDirect(words []int64, numbers []int32) {
	slots, base := t.slots, t.base
	numbers = numbers[:len(words)]
	for i, w := range words {
		if at := uint64(w - base); at < uint64(len(slots)) {
			numbers[i] = slots[at] - 1
		} else {
			numbers[i] = Absent
		}
	}
	for i := 0; t.null != 0 && i < len(words); i++ {
		if words[i] == nullWord {
			numbers[i] = t.null - 1
		}
	}
}

// Seal tells that no more keys will be added. Sparse keys get a bitmap, which turns
// most others away before they are hashed.
func (t *Table) Seal() {
	if t.direct || t.count == 0 || len(t.words) != t.count || t.vocabularies[0].reserved {
		return
	}
	if low, high := boundsOf(t.words); uint64(high-low) < uint64(min(1<<25, 1<<12*t.count)) {
		t.base, t.present = low, column.Extend(t.present[:0], int(high-low)/64+1)
		for _, w := range t.words {
			t.present[(w-low)/64] |= 1 << (uint64(w-low) % 64)
		}
	}
}

func (t *Table) findSparse(words []int64, numbers []int32) {
	present, base, mask := t.present, t.base, uint64(len(t.slots)-1)
	for i, w := range words {
		numbers[i] = Absent
		if bit := uint64(w - base); bit/64 < uint64(len(present)) && present[bit/64]>>(bit%64)&1 != 0 {
			at := mix(seed, w) & mask
			for t.words[t.slots[at]-1] != w {
				at = (at + 1) & mask
			}
			numbers[i] = t.slots[at] - 1
		}
	}
}

func (t *Table) rehash(width, keys int) {
	t.direct = false
	// Twice the slots make far fewer collisions, and a small table can afford them.
	const small = 1 << 16
	t.slots = column.Extend(t.slots[:0], 2<<(bits.Len(uint(keys))+column.Bit(keys > stretch && keys < small)))
	mask := uint64(len(t.slots) - 1)
	for number := range t.count {
		h := seed
		for _, w := range t.words[number*width:][:width] {
			h = mix(h, w)
		}
		for t.slots[h&mask] != 0 {
			h++
		}
		t.slots[h&mask] = int32(number + 1)
	}
}

// probe finds the keys of some rows, and with add set enters those that are absent.
//
// Most keys are settled by their first slot. Looking at those takes no branch, so the waits
// for memory overlap.
func (t *Table) probe(f *Finder, from, to int, add bool) {
	slots, mask, width, numbers := t.slots, uint64(len(t.slots)-1), len(f.columns), f.numbers[from:to]
	homes, misfits := column.Resize(f.homes, to-from), column.Resize(f.misfits, to-from)
	f.homes, f.misfits = homes, misfits
	for i := range homes {
		homes[i] = seed
	}
	for _, words := range f.columns {
		for i, w := range words[from:to] {
			homes[i] = mix(homes[i], w)
		}
	}
	for i, home := range homes {
		numbers[i] = slots[home&mask] - 1
		misfits[i] = uint64(numbers[i] >> 31)
	}
	for c := 0; c < width && t.count > 0; c++ {
		stored := t.words[c:]
		for i, w := range f.columns[c][from:to] {
			misfits[i] |= uint64(stored[int(numbers[i]&^(numbers[i]>>31))*width] ^ w)
		}
	}
	unsettled, n := column.Resize(f.unsettled, to-from), 0
	for i, misfit := range misfits {
		unsettled[n] = int32(i)
		n += column.Bit(misfit != 0) & (column.Bit(add) | column.Bit(numbers[i] != Absent))
	}
	f.unsettled = unsettled
	for _, i := range unsettled[:n] {
		row, at := from+int(i), homes[i]&mask
		for slots[at] != 0 && !t.has(int(slots[at]-1), f.columns, row) {
			at = (at + 1) & mask
		}
		if slots[at] == 0 && add {
			for _, words := range f.columns {
				t.words = append(t.words, words[row])
			}
			t.count++
			slots[at], t.fresh = int32(t.count), append(t.fresh, int32(row))
		}
		numbers[i] = slots[at] - 1
	}
}

// has reports whether the key with a number is that of a row.
func (t *Table) has(number int, columns [][]int64, row int) bool {
	for c, w := range t.words[number*len(columns):][:len(columns)] {
		if columns[c][row] != w {
			return false
		}
	}
	return true
}

// Known lists the rows whose number is not Absent, reusing rows.
func Known(rows, numbers []int32) []int32 {
	rows = column.Resize(rows, len(numbers))
	n := 0
	for i, number := range numbers {
		rows[n] = int32(i)
		n += int(^uint32(number) >> 31)
	}
	return rows[:n]
}

// unknown lists the rows whose number is Absent, reusing rows.
func unknown(rows, numbers []int32) []int32 {
	rows = column.Resize(rows, len(numbers))
	n := 0
	for i, number := range numbers {
		rows[n] = int32(i)
		n += int(uint32(number) >> 31)
	}
	return rows[:n]
}
