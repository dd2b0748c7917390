package operator

import (
	"slices"
	"sort"

	"github.com/tpgwire/tpgwire/internal/column"
)

// Lookup is the stored side of a join whose probing rows come one at a time, each
// wanting its matches before the next is made. The keys are integers and not NULL.
//
// It keeps the rows sorted by their keys, so that a probe reads about one page, whether
// that is in memory or on disk. Rows with equal keys stay in their order.
type Lookup struct {
	keys []int
	// rows is own, or the spool that was given if that is in order already.
	rows, own *Spool
	// lasts has the last key of each page.
	lasts  []int64
	memory Account
	cursor Cursor
	// sought is the current key, and at the next row that may have it.
	sought []int64
	at     int
}

// lookupPageRows makes the pages on disk short, since each probe reads a whole one.
const lookupPageRows = 128

// Load indexes the rows of a spool, which must stay as it is until Release. The
// owner must call that by the end of the execution, even if Load fails.
func (l *Lookup) Load(rows *Spool, keys []int) {
	l.Release()
	run := rows.run
	l.keys, l.rows, l.memory = keys, rows, run.NewAccount()
	onDisk := slices.ContainsFunc(rows.pages, func(p page) bool { return p.batch == nil })
	if onDisk || !l.noteLasts() {
		if l.own = run.NewSpool(); onDisk {
			l.own.onDisk = true
		}
		l.sortInto(l.own)
		l.rows = l.own
		l.noteLasts()
	}
	l.cursor.Attach(l.rows)
}

func (l *Lookup) sortInto(sorted *Spool) {
	keys := make([]SortKey, len(l.keys))
	for i, c := range l.keys {
		keys[i].Column = c
	}
	s := sorted.run.sort(&Pull{Start: func() { l.cursor.Attach(l.rows) }, Read: l.cursor.Next}, keys, nil)
	defer s.Close()
	reader := s.Reader(sorted.run.First())
	reader.Seek(0, s.Open().Rows)
	var view column.Batch
	for b := reader.Next(); b != nil; b = reader.Next() {
		if !sorted.onDisk {
			sorted.Add(b)
			continue
		}
		for at := 0; at < b.Len; at += lookupPageRows {
			sorted.Add(view.View(b, at, min(b.Len, at+lookupPageRows)))
			sorted.Flush()
		}
	}
	sorted.Flush()
}

// noteLasts fills lasts, or reports false if the rows are not in order.
func (l *Lookup) noteLasts() bool {
	l.lasts, l.sought = l.lasts[:0], l.sought[:0]
	l.cursor.Attach(l.rows)
	for b := l.cursor.Next(); b != nil; b = l.cursor.Next() {
		for row := range b.Len {
			if len(l.sought) > 0 && l.compare(b, row) < 0 {
				return false
			}
			l.sought = l.sought[:0]
			for _, c := range l.keys {
				l.sought = append(l.sought, b.Columns[c].Words[row])
			}
		}
		l.lasts = append(l.lasts, l.sought...)
		l.memory.Hold(int64(8 * len(l.lasts)))
	}
	return true
}

// compare returns the order of a row's key and the sought one.
func (l *Lookup) compare(b *column.Batch, row int) int {
	for i, c := range l.keys {
		if w := b.Columns[c].Words[row]; w != l.sought[i] {
			return 1 - 2*column.Bit(w < l.sought[i])
		}
	}
	return 0
}

// Seek turns to the rows that have a key.
func (l *Lookup) Seek(key []int64) {
	l.sought, l.at = append(l.sought[:0], key...), l.rows.Len()
	width, pages := len(key), l.rows.pages
	var p, row int
	if width == 1 {
		p, _ = slices.BinarySearch(l.lasts, key[0])
	} else {
		p = sort.Search(len(pages), func(i int) bool { return slices.Compare(l.lasts[i*width:][:width], key) >= 0 })
	}
	if p == len(pages) {
		return
	}
	if l.cursor.batch == nil || l.cursor.start != pages[p].start {
		l.cursor.load(&pages[p])
	}
	if b := l.cursor.batch; width == 1 {
		row, _ = slices.BinarySearch(b.Columns[l.keys[0]].Words, key[0])
	} else {
		row = sort.Search(b.Len, func(i int) bool { return l.compare(b, i) >= 0 })
	}
	l.at = pages[p].start + row
}

// Next returns the next row with the key, as a batch and a place in it, or nil.
func (l *Lookup) Next() (*column.Batch, int) {
	if l.at == l.rows.Len() {
		return nil, 0
	}
	b, row := l.cursor.At(l.at)
	if l.compare(b, row) != 0 {
		return nil, 0
	}
	l.at++
	return b, row
}

// Release empties the lookup, which may then be loaded again.
func (l *Lookup) Release() {
	l.own.Release()
	l.memory.Release()
	l.rows, l.own, l.lasts, l.cursor = nil, nil, recycle(l.lasts, retainedBytes), Cursor{}
}
