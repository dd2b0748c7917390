package operator

import "github.com/tpgwire/tpgwire/internal/column"

// KeyFilter carries the values that one side of a join has for a key to the other
// side, whose rows with any other value need not be made. The zero KeyFilter lets all pass.
type KeyFilter struct {
	table *Table
	own   Table
	// The values are the rows of keys that firsts lists.
	keys   *column.Vector
	firsts []int32
	values column.Vector
}

func (f *KeyFilter) clear() {
	f.own.Reset()
	f.table, f.keys, f.firsts, f.values = nil, nil, nil, column.Vector{}
}

func (f *KeyFilter) borrow(table *Table, keys *column.Vector, firsts []int32) {
	f.table, f.keys, f.firsts = table, keys, firsts
}

func (f *KeyFilter) fill(keys *column.Vector) {
	f.own.Reset()
	_, firsts := f.own.Add([]*column.Vector{keys}, keys.Len())
	f.own.Seal()
	f.borrow(&f.own, keys, firsts)
}

// Len returns the number of values, or false if all pass.
func (f *KeyFilter) Len() (int, bool) { return len(f.firsts), f.table != nil }

// Values returns them, each once. One may be NULL.
func (f *KeyFilter) Values() *column.Vector {
	f.values.Gather(f.keys, f.firsts)
	return &f.values
}

// Sieve keeps the rows whose key passes a filter. Unless it is strict, it lets
// batches through untested while the filter drops too few rows to pay.
func Sieve(input Operator, keep []int, key int, filter *KeyFilter, strict bool) Operator {
	return &sieve{input, keep, key, filter, strict}
}

type sieve struct {
	Operator
	keep   []int
	key    int
	filter *KeyFilter
	strict bool
}

func (s *sieve) Open() Extent { return s.Operator.Open().plus(1) }

func (s *sieve) Reader(w *Worker) Reader {
	return &sifter{Reader: s.Operator.Reader(w), sieve: s, selection: selection{keep: s.keep}}
}

type sifter struct {
	Reader
	sieve *sieve
	selection
	finder Finder
	rows   []int32
	// untested is how many more batches pass without a test.
	untested int
}

func (s *sifter) Seek(from, to int) {
	s.Reader.Seek(from, to)
	s.untested = 0
}

func (s *sifter) Next() *column.Batch {
	for {
		b := s.Reader.Next()
		if b == nil {
			return nil
		}
		table := s.sieve.filter.table
		if s.untested--; table == nil || s.untested >= 0 {
			s.rows = column.Resize(s.rows, b.Len)
			return s.of(b, s.rows)
		}
		s.rows = Known(s.rows, s.finder.Find(table, b.Columns[s.sieve.key:s.sieve.key+1], b.Len))
		if !s.sieve.strict && 4*len(s.rows) > 3*b.Len {
			s.untested = 15
		}
		if len(s.rows) > 0 {
			return s.of(b, s.rows)
		}
	}
}
