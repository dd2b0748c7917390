package graph

import (
	"math/rand/v2"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// The methods of source.Counter. A property's counts are of all its subjects, which may
// be more than the class has.

func (t *classView) size(number int) float64 {
	t.resolver.dependOnSize()
	return float64(t.indexOf(t.resolver, number).node.Size())
}

// ownShare returns at most what part of a property's statements are the class's.
func (t *classView) ownShare(number int) float64 {
	subjects := t.indexOf(t.resolver, number).node.Edges(0)
	return min(1, t.size(0)/float64(max(subjects.MaxLen(), 1)))
}

func (t *classView) EstimateRows() float64 {
	if t.Link {
		return t.size(1) * t.ownShare(1)
	}
	return t.size(0)
}

func (t *classView) Distinct(number int) float64 {
	terms := t.indexOf(t.resolver, number).terms()
	return min(float64(terms.MaxLen()), t.EstimateRows())
}

func (t *classView) Count(conditions []source.Condition, operands [][]value.Value) float64 {
	const maxCost = 256 * termCost
	number := conditions[0].Column
	test := idTest{cells: t.newFetcher(number)}
	test.cells.bind(t.resolver)
	for i, c := range conditions {
		test.comparisons = append(test.comparisons, comparison{c.Op, operands[i]})
	}
	test.compile()
	rows, _ := test.count(maxCost)
	if number == 0 {
		return float64(rows) * t.EstimateRows() / max(t.size(0), 1)
	} else if rows > fewRows {
		return float64(rows) * t.ownShare(number)
	}
	return float64(rows)
}

func (t *classView) Sample(columns []int, n int) *column.Batch {
	subjects := t.sampleMembers(n)
	var objects []store.ID
	if t.Link {
		links := linkReader{bySubject: t.indexOf(t.resolver, 1).node.Edges(0), waiting: subjects}
		links.expand(4 * n)
		subjects, objects = links.subjects, links.objects
	}
	sample := &column.Batch{Len: len(subjects)}
	for _, number := range columns {
		cells, terms := t.newFetcher(number), objects
		if cells.bind(t.resolver); number == 0 || !t.Link {
			terms = cells.termsOf(subjects)
		}
		sample.Columns = append(sample.Columns, cells.read(terms, nil))
	}
	return sample
}

// sampleMembers picks by a fixed seed, so that the same data gives the same plan.
func (t *classView) sampleMembers(n int) []store.ID {
	members := t.indexOf(t.resolver, 0).terms()
	first, _ := members.Next(0)
	last, _ := members.Prev(t.resolver.snapshot.SortedEnd() - 1)
	if members.MaxLen() <= n || last < first+store.ID(n) {
		return members.AppendKeys(nil, 0, n)
	}
	random, stride := rand.NewPCG(1, 1), (last-first+1)/store.ID(n)
	ids := make([]store.ID, n)
	for i := range ids {
		ids[i], _ = members.Next(first + store.ID(i)*stride + store.ID(random.Uint64())%stride)
	}
	return ids
}
