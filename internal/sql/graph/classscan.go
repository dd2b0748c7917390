package graph

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// classScan reads a class or link table straight from the index.
type classScan struct {
	table   *classView
	request source.Request
}

func (s *classScan) Explain(source.Session) []string { return nil }

func (s *classScan) Operator(site *source.Site) operator.Operator {
	p := &classPass{classScan: s, site: site, memory: site.NewAccount(), byColumn: map[int]*idTest{}}
	site.OnStop(p.Close)
	return p
}

// classPass decides, each time that it is opened, which members of the class to look at: all
// of them, or those that the index gives for the condition that lets the fewest pass.
type classPass struct {
	*classScan
	site     *source.Site
	byColumn map[int]*idTest
	members  *index
	// tests are those that readers apply, the strictest first.
	tests []*idTest
	// rows counts the members to look at. If listed is set, they are those of list.
	rows   int
	listed bool
	list   []store.ID
	memory operator.Account
	// first and last are the ends of main's members.
	first, last store.ID
}

// The costs of the ways to find rows, in units of testing one row in a scan.
const (
	termCost    = 40  // opening the subjects of one object
	subjectCost = 6   // putting one of those in order
	searchCost  = 100 // finding the id of a value
	keyCost     = 16  // putting the id of a join's key in order
	// fewRows are tested by their values, which is quicker than finding the ids that pass.
	fewRows = 48
)

func (p *classPass) Open() operator.Extent {
	session := p.site.Session.(Session)
	p.Close()
	p.members = p.table.indexOf(session, 0)
	p.rows = int(p.members.node.Size())
	p.gatherTests(session)
	p.chooseRows()
	if p.countsOnly() {
		return operator.Extent{Rows: p.rows}
	}
	for _, t := range p.tests {
		t.prepareScan(p.rows)
	}
	if !p.listed {
		members := p.members.terms()
		p.first, _ = members.Next(0)
		p.last, _ = members.Prev(session.Snapshot().SortedEnd() - 1)
	}
	steps := float64(1 + len(p.tests) + 2*len(p.request.Columns))
	if p.table.Link {
		steps *= 8
	}
	return operator.Extent{Rows: p.rows, Work: float64(p.rows) * steps}
}

// countsOnly reports whether one row with a count can stand for all.
func (p *classPass) countsOnly() bool {
	return p.request.Duplicates == source.Counted && len(p.request.Columns)+len(p.tests) == 0 && !p.table.Link
}

func (p *classPass) Close() {
	for _, t := range p.byColumn {
		t.reset()
	}
	if p.tests, p.list, p.listed = p.tests[:0], p.list[:0], false; cap(p.list) > 1<<13 {
		p.list = nil
	}
	p.memory.Release()
}

func (p *classPass) gatherTests(session Session) {
	input := &p.site.Input
	for i, c := range p.request.Conditions {
		if c.Op == source.NotNull && c.Column == 0 {
			continue
		}
		t := p.byColumn[c.Column]
		if t == nil {
			t = &idTest{cells: p.table.newFetcher(c.Column), share: 1}
			p.byColumn[c.Column] = t
		}
		t.cells.bind(session)
		fresh := t.isEmpty()
		if c.Passed {
			p.addKeys(t, input.Keys[i])
		} else {
			t.comparisons = append(t.comparisons, comparison{c.Op, input.Operands[i]})
		}
		if fresh && !t.isEmpty() {
			p.tests = append(p.tests, t)
		}
	}
}

// addKeys narrows a test to the keys of a join, unless they are too many for that to pay.
func (p *classPass) addKeys(t *idTest, filter *operator.KeyFilter) {
	n, known := filter.Len()
	if !known || n*keyCost > max(p.rows, fewRows) {
		return
	}
	keys := filter.Values()
	if _, exact := keys.Dict.(column.Exact); exact && keys.Dict == t.cells.dictionary && (t.keys == nil || n < len(t.keys)) {
		t.keys = slices.DeleteFunc(append([]store.ID{}, asIDs(keys.Words)...), func(id store.ID) bool { return id == 0 })
	} else if n*searchCost <= max(p.rows, fewRows*searchCost) {
		t.comparisons = append(t.comparisons, comparison{source.In, sortedValues(keys)})
	}
}

// sortedValues returns those that are not NULL, and never nil.
func sortedValues(v *column.Vector) []value.Value {
	values := make([]value.Value, 0, v.Len())
	if v.Form == column.Int && !v.MayHaveNulls() {
		for _, word := range slices.Sorted(slices.Values(v.Words)) {
			values = append(values, value.NewInt(word))
		}
		return values
	}
	v = v.Flat(new(column.Vector))
	for i := range v.Len() {
		if !v.IsNull(i) {
			values = append(values, v.Value(i))
		}
	}
	slices.SortFunc(values, value.Compare)
	return values
}

// chooseRows compiles the tests, equalities first, for as long as many rows are left.
func (p *classPass) chooseRows() {
	if len(p.tests) == 0 {
		return
	}
	rank := func(t *idTest) int { return column.Bit(t.cells.number > 0) + 2*column.Bit(!t.hasEquality()) }
	slices.SortStableFunc(p.tests, func(a, b *idTest) int { return rank(a) - rank(b) })
	var best *idTest
	least, left := p.rows, p.rows
	for _, t := range p.tests {
		if left < fewRows && t.keys == nil {
			continue
		}
		t.compile()
		rows, cost := t.count(least)
		t.share, left = float64(rows)/float64(max(t.cells.index.node.Size(), 1)), min(left, rows)
		if cost < least || rows <= 1 && best == nil && cost < fewRows*termCost {
			best, least = t, cost
		}
	}
	slices.SortStableFunc(p.tests, func(a, b *idTest) int { return cmp.Compare(a.share, b.share) })
	if best != nil && p.listRows(best) {
		p.rows, p.listed = len(p.list), true
		if !p.table.Link || best.cells.number == 0 {
			p.tests = slices.DeleteFunc(p.tests, func(t *idTest) bool { return t == best })
		}
	}
}

// count returns how many statements pass a compiled test, and what listing their subjects
// would cost. Both are exact if that is below limit, and else may be extrapolated.
func (t *idTest) count(limit int) (rows, cost int) {
	passing, undecided := t.countTerms()
	if t.cells.number == 0 {
		return passing + undecided, 2*passing + undecided*termCost
	}
	objects := t.cells.index.terms()
	cost = (passing + undecided) * termCost
	even := int(float64(t.cells.index.node.Size()) * float64(passing) / float64(max(objects.MaxLen(), 1)))
	if passing+undecided > fewRows && cost+even*subjectCost/2 > limit {
		return even + undecided, cost + even*subjectCost
	}
	var subjects hypertrie.Node
	t.eachTerm(func(id store.ID) bool {
		objects.Descend(id, &subjects)
		rows += int(subjects.Size())
		return true
	})
	return rows, cost + rows*subjectCost
}

// listRows finds the members that pass a test through the index, if their list fits in memory.
func (p *classPass) listRows(t *idTest) bool {
	objects, members := t.cells.index.terms(), p.members.terms()
	var subjects hypertrie.Node
	var under hypertrie.Edges
	terms := 0
	fits := t.eachTerm(func(id store.ID) bool {
		if terms++; terms%256 == 0 {
			p.site.Check()
		}
		if t.cells.number == 0 {
			p.list = append(p.list, id)
			return len(p.list)%1024 != 0 || p.memory.Fits(8*int64(len(p.list)))
		}
		if !objects.Descend(id, &subjects) {
			return true
		}
		under.Open(&subjects, 0)
		n := under.MaxLen()
		if (len(p.list)+n)/1024 != len(p.list)/1024 && !p.memory.Fits(8*int64(len(p.list)+n)) {
			return false
		}
		p.list = under.AppendKeys(column.Grow(p.list, n), 0, n)
		return true
	})
	if fits {
		p.list = members.Intersect(sortIDs(p.list, p.site.Session.(Session).Snapshot().SortedEnd()))
	}
	return fits
}

// sortIDs sorts and drops repeats. Main's ids, those below end, go through a bitmap if they are dense enough.
func sortIDs(ids []store.ID, end store.ID) []store.ID {
	low, high := end, store.ID(0)
	for _, id := range ids {
		if id < end {
			low, high = min(low, id), max(high, id)
		}
	}
	if len(ids) < 64 || low > high || (high-low)/64 > store.ID(16*len(ids)) {
		slices.Sort(ids)
		return slices.Compact(ids)
	}
	marks := make([]uint64, (high-low)/64+1)
	var late []store.ID
	for _, id := range ids {
		if id < end {
			marks[(id-low)/64] |= 1 << ((id - low) % 64)
		} else {
			late = append(late, id)
		}
	}
	ids = ids[:0]
	for i, word := range marks {
		for ; word != 0; word &= word - 1 {
			ids = append(ids, low+store.ID(64*i+bits.TrailingZeros64(word)))
		}
	}
	slices.Sort(late)
	return append(ids, slices.Compact(late)...)
}

// idAt returns about where the members from a row on begin, taking main's to be evenly spread.
func (p *classPass) idAt(row int) store.ID {
	switch {
	case row >= p.rows:
		return everyID
	case row == 0 || p.last < p.first:
		return 0
	}
	return p.first + store.ID(float64(p.last-p.first+1)*float64(row)/float64(p.rows))
}
