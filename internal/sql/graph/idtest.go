package graph

import (
	"slices"
	"sort"
	"strings"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// comparison is a condition on a cell, with its operands in ascending order.
type comparison struct {
	op       source.Op
	operands []value.Value
}

func (c comparison) isEquality() bool { return c.op == source.Equal || c.op == source.In }

func (c comparison) holds(v value.Value) bool {
	if v.IsNull() {
		return false
	}
	switch c.op {
	case source.NotNull:
		return true
	case source.Prefix:
		return strings.HasPrefix(v.Text(), c.operands[0].Text())
	case source.Less:
		return value.Compare(v, c.operands[0]) < 0
	case source.LessOrEqual:
		return value.Compare(v, c.operands[0]) <= 0
	case source.Greater:
		return value.Compare(v, c.operands[0]) > 0
	case source.GreaterOrEqual:
		return value.Compare(v, c.operands[0]) >= 0
	}
	_, found := slices.BinarySearchFunc(c.operands, v, value.Compare)
	return found
}

// idTest is the conditions of one pass on one column of a class table. Once compiled, it
// decides most terms by their ids, since main's ids are ranks.
type idTest struct {
	// cells belongs to the first worker.
	cells       *fetcher
	comparisons []comparison
	// keys, if not nil, are the only ids that need pass.
	keys []store.ID

	compiled bool
	// Of the ids below decided, just those in ranges pass. The others' cells must be compared.
	ranges  []idRange
	decided store.ID
	// bits, if not empty, has the ranges again, from the first on.
	bits []uint64
	// share is about what part of the rows pass.
	share float64
}

const (
	everyID = hypertrie.MaxKey + 1
	// maxGuesses bounds the terms that are looked up to find those with given texts.
	maxGuesses = 100_000
)

func (t *idTest) reset() {
	t.comparisons, t.keys, t.compiled, t.decided, t.share = t.comparisons[:0], nil, false, 0, 1
	t.ranges, t.bits = t.ranges[:0], t.bits[:0]
	if cap(t.ranges)+cap(t.bits) > 1<<12 {
		t.ranges, t.bits = nil, nil
	}
}

func (t *idTest) isEmpty() bool { return len(t.comparisons) == 0 && t.keys == nil }

func (t *idTest) hasEquality() bool {
	return t.keys != nil || slices.ContainsFunc(t.comparisons, comparison.isEquality)
}

func (t *idTest) holds(v value.Value) bool {
	for _, c := range t.comparisons {
		if !c.holds(v) {
			return false
		}
	}
	return true
}

func (t *idTest) compile() {
	t.compiled, t.decided = true, everyID
	if listed, ok := t.list(); ok {
		for _, id := range listed {
			t.ranges = addRange(t.ranges, idRange{id, id + 1})
		}
		return
	}
	if !slices.ContainsFunc(t.comparisons, func(c comparison) bool { return c.op != source.NotNull }) {
		t.ranges = append(t.ranges, idRange{1, everyID})
		return
	}
	survey := t.cells.index.survey()
	if t.decided = t.cells.snapshot.SortedEnd(); survey.partial {
		t.decided = 0
	}
	for _, r := range survey.runs {
		if ordered := r.byText && t.cells.dictionary != nil || r.byValue && t.cells.dictionary == nil; !ordered || t.decided == 0 {
			t.decided = min(t.decided, r.first)
			return
		}
		t.searchRun(r.idRange)
	}
}

func addRange(ranges []idRange, r idRange) []idRange {
	switch last := len(ranges) - 1; {
	case r.first >= r.end:
		return ranges
	case last >= 0 && ranges[last].end >= r.first:
		ranges[last].end = r.end
		return ranges
	}
	return append(ranges, r)
}

// list returns the ids that pass, in ascending order, if there is a way to name them all.
func (t *idTest) list() (ids []store.ID, ok bool) {
	exact := -1 // the comparison that needs no second look
	if ids = t.keys; ids == nil {
		exact = slices.IndexFunc(t.comparisons, comparison.isEquality)
		if exact < 0 {
			return nil, false
		}
		if ids, ok = t.lookUp(t.comparisons[exact].operands); !ok {
			return nil, false
		}
	}
	slices.Sort(ids)
	if len(t.comparisons) > column.Bit(exact >= 0) {
		ids = slices.DeleteFunc(ids, func(id store.ID) bool { return !t.holds(t.cells.cell(id)) })
	}
	return ids, true
}

// lookUp returns the ids of the terms whose cells equal some values, if those terms can be named.
func (t *idTest) lookUp(operands []value.Value) (ids []store.ID, ok bool) {
	if c := t.cells.stored; c != nil {
		return listStored(t.cells.snapshot, c, operands)
	} else if t.cells.dictionary == nil {
		return nil, false
	}
	forms := resources
	if t.cells.number > 0 {
		survey := t.cells.index.survey()
		if forms = survey.forms; survey.partial || len(operands)*(len(forms)-1) > maxGuesses {
			return nil, false
		}
	}
	for _, operand := range operands {
		for _, form := range forms {
			if id, found := t.cells.snapshot.Lookup(termWithText(form, operand.Text())); found {
				ids = append(ids, id)
			}
		}
	}
	return ids, true
}

// searchRun adds the ranges that pass, of ids whose cells never descend.
func (t *idTest) searchRun(r idRange) {
	var listed []value.Value
	for _, c := range t.comparisons {
		switch c.op {
		case source.Less, source.LessOrEqual:
			r.end = t.search(r, c.operands[0], c.op == source.LessOrEqual)
		case source.Greater, source.GreaterOrEqual:
			r.first = t.search(r, c.operands[0], c.op == source.Greater)
		case source.Prefix:
			r.first = t.search(r, c.operands[0], false)
			r.end = r.first + store.ID(sort.Search(int(r.end-r.first), func(i int) bool { return !c.holds(t.cells.cell(r.first + store.ID(i))) }))
		case source.Equal, source.In:
			if listed == nil {
				listed = c.operands
			} else {
				listed = append([]value.Value{}, listed...)
				listed = slices.DeleteFunc(listed, func(v value.Value) bool { return !c.holds(v) })
			}
		}
	}
	if listed == nil {
		t.ranges = addRange(t.ranges, r)
	}
	for _, operand := range listed {
		first := t.search(r, operand, false)
		for r.first = first; r.first < r.end && value.Equal(t.cells.cell(r.first), operand); {
			r.first++
		}
		t.ranges = addRange(t.ranges, idRange{first, r.first})
	}
}

// search returns the first id of a run whose cell is not below v or, with past, above it.
func (t *idTest) search(r idRange, v value.Value, past bool) store.ID {
	if v.IsInt() && r.first < r.end {
		r = t.interpolate(r, v.Int(), past)
	}
	return r.first + store.ID(sort.Search(int(r.end-r.first), func(i int) bool {
		return value.Compare(t.cells.cell(r.first+store.ID(i)), v) >= column.Bit(past)
	}))
}

// interpolate narrows a search among integers, to nothing if they are evenly spread.
func (t *idTest) interpolate(r idRange, n int64, past bool) idRange {
	at := func(id store.ID) int64 {
		if word, ok := t.cells.values.word(id); ok {
			return word
		}
		return t.cells.cell(id).Int()
	}
	for range 4 {
		low, high := at(r.first), at(r.end-1)
		if low > n || low == n && !past {
			return idRange{r.first, r.first}
		} else if high < n || high == n && past {
			return idRange{r.end, r.end}
		}
		guess := r.first + store.ID(float64(uint64(n-low))/float64(uint64(high-low))*float64(r.end-1-r.first)+0.5)
		guess = min(guess, r.end-1)
		if found := at(guess); found > n || found == n && !past {
			r.end = guess
		} else {
			r.first = guess + 1
		}
		if r.first >= r.end {
			break
		}
	}
	return r
}

// prepareScan makes testing many ids quick.
func (t *idTest) prepareScan(rows int) {
	if len(t.ranges) < 2 {
		return
	}
	first, last := t.ranges[0].first, len(t.ranges)-1
	for last > 0 && t.ranges[last].end-first > store.ID(64*rows) {
		last--
	}
	if t.ranges[last].end-first > store.ID(64*rows) {
		return
	}
	t.bits = column.Extend(t.bits[:0], int(t.ranges[last].end-first+63)/64)
	for _, r := range t.ranges[:last+1] {
		for at := r.first - first; at < r.end-first; at++ {
			t.bits[at/64] |= 1 << (at % 64)
		}
	}
	// The last word may reach into further ranges.
	for at := t.ranges[last].end - first; at%64 != 0; at++ {
		t.bits[at/64] |= uint64(column.Bit(t.inRanges(first+at))) << (at % 64)
	}
}

func (t *idTest) inRanges(id store.ID) bool {
	i := sort.Search(len(t.ranges), func(i int) bool { return t.ranges[i].end > id })
	return i < len(t.ranges) && t.ranges[i].first <= id
}

// passes decides one id, with the cells of the worker that asks.
func (t *idTest) passes(id store.ID, cells *fetcher) bool {
	if id < t.decided {
		return t.inRanges(id)
	}
	return id != 0 && t.holds(cells.cell(id))
}

// sift keeps the rows whose term passes. The two slices may be the same.
func (t *idTest) sift(rows, terms []store.ID, cells *fetcher) []store.ID {
	n := 0
	rows = rows[:len(terms)]
	switch {
	case len(t.ranges) == 1:
		first, span, decided := t.ranges[0].first, t.ranges[0].end-t.ranges[0].first, t.decided
		for i, id := range terms {
			passes := id-first < span
			if id >= decided {
				passes = t.passes(id, cells)
			}
			rows[n] = rows[i]
			n += column.Bit(passes)
		}
	case len(t.bits) > 0:
		bits, first := t.bits, t.ranges[0].first
		covered := min(t.decided, first+store.ID(64*len(bits)))
		if covered >= t.ranges[len(t.ranges)-1].end {
			covered = t.decided
		}
		for i, id := range terms {
			at := id - first
			word := min(at/64, store.ID(len(bits)-1))
			passes := int(bits[word]>>(at%64)) & column.Bit(word == at/64)
			if id >= covered {
				passes = column.Bit(t.passes(id, cells))
			}
			rows[n] = rows[i]
			n += passes
		}
	default:
		for i, id := range terms {
			passes := t.passes(id, cells)
			rows[n] = rows[i]
			n += column.Bit(passes)
		}
	}
	return rows[:n]
}

// countTerms returns how many of the column's terms pass, and how many more may.
func (t *idTest) countTerms() (passing, undecided int) {
	terms := t.cells.index.terms()
	for _, r := range t.ranges {
		if r.end-r.first == 1 {
			passing++
		} else {
			passing += terms.MaxLenBetween(r.first, r.end-1)
		}
	}
	if t.decided < everyID {
		undecided = terms.MaxLenBetween(t.decided, hypertrie.MaxKey)
	}
	return passing, undecided
}

// eachTerm visits those of the column's terms that pass, in ascending order, until visit
// returns false. It may also visit some that the column lacks.
func (t *idTest) eachTerm(visit func(store.ID) bool) bool {
	terms := t.cells.index.terms()
	var buffer [64]store.ID
	within := func(r idRange, undecided bool) bool {
		if r.end-r.first == 1 && !undecided {
			return visit(r.first)
		}
		for r.first < r.end {
			chunk := terms.AppendKeys(buffer[:0], r.first, int(min(r.end-r.first, store.ID(len(buffer)))))
			if len(chunk) == 0 {
				break
			}
			for _, id := range chunk {
				if id < r.end && (!undecided || t.passes(id, t.cells)) && !visit(id) {
					return false
				}
			}
			r.first = chunk[len(chunk)-1] + 1
		}
		return true
	}
	for _, r := range t.ranges {
		if !within(r, false) {
			return false
		}
	}
	return within(idRange{t.decided, everyID}, true)
}
