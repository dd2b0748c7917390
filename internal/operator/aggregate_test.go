package operator_test

import (
	"slices"
	"testing"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/column/columntest"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/value"
)

func TestAggregatesSeeTheRowsOfTheirGroupInOrder(t *testing.T) {
	forSeeds(t, 600, func(tr *trial) { tr.check(tr.aggregate()) })
}

// listing is an aggregate that writes down all that it is given.
type listing struct {
	lists []string
	bytes int64
}

func (l *listing) Grow(n int)   { l.lists = column.Extend(l.lists, n) }
func (l *listing) Bytes() int64 { return l.bytes }

func (l *listing) Add(groups []int32, args []*column.Vector) {
	for i, r := range appendRowsIfAny(&column.Batch{Len: len(groups), Columns: args}) {
		l.lists[groups[i]] += columntest.Show(r...) + ";"
		l.bytes++
	}
}

func appendRowsIfAny(b *column.Batch) []row {
	if b.Len == 0 {
		return nil
	}
	return appendRows(nil, b)
}

func (l *listing) Result(dst *column.Vector, from, to int) {
	for i := range dst.ResetBoxed(to - from) {
		dst.Values[i] = value.NewText(l.lists[from+i])
	}
}

type mergingListing struct{ listing }

func (l *mergingListing) Merge(other operator.Accumulator, groups []int32) {
	for i, list := range other.(*mergingListing).lists {
		l.lists[groups[i]] += list
	}
}

func (tr *trial) aggregate() subject {
	const width, filter = 4, 4
	source := tr.table(tr.domains(width - 1))
	counts := func(r row) value.Value {
		return []value.Value{value.NewBool(true), value.NewBool(false), value.Null}[r[3].Int()%5%3]
	}
	spec := operator.Aggregation{Keys: tr.someOf(width-1, 2)}
	for range tr.IntN(4) {
		call := operator.Call{Args: tr.someOf(width, 2), Filter: oneOf(tr, operator.None, operator.None, filter), Distinct: tr.chance(3)}
		if call.New = func(*operator.Worker) operator.Accumulator { return &mergingListing{} }; tr.chance(6) {
			call.New = func(*operator.Worker) operator.Accumulator { return &listing{} }
		}
		if tr.chance(3) {
			call.Order = tr.sortKeys(width)
		}
		spec.Calls = append(spec.Calls, call)
	}
	var seeds []row
	if len(spec.Keys) > 0 && tr.chance(3) {
		seed := make(row, width)
		spec.Seeds = &column.Batch{Len: 1, Columns: column.NewVectors(len(spec.Keys))}
		for i, key := range spec.Keys {
			seed[key] = source.domains[key].Value(tr.Rand)
			spec.Seeds.Columns[i].Fill(seed[key], 1)
		}
		seeds = append(seeds, seed)
	} else if len(spec.Keys) == 0 {
		seeds = append(seeds, nil)
	}
	// Which of a group's equal keys stands for it is no promise, so they are written alike.
	source.arrange = func(rows []row) {
		for _, key := range spec.Keys {
			met := slices.Concat(seeds, rows)
			for _, r := range rows {
				r[key] = met[slices.IndexFunc(met, func(first row) bool { return value.Equal(first[key], r[key]) })][key]
			}
		}
	}
	want := func() (result []row) {
		for _, group := range firsts(slices.Concat(seeds, source.rows), spec.Keys) {
			out := Pick(group, spec.Keys)
			for _, call := range spec.Calls {
				rows := slices.DeleteFunc(slices.Clone(source.rows), func(r row) bool {
					return !sameKeys(r, group, spec.Keys) || call.Filter == filter && !counts(r).Bool()
				})
				if call.Distinct {
					rows = firsts(rows, call.Args)
				}
				list := ""
				for _, r := range sorted(rows, call.Order) {
					list += columntest.Show(Pick(r, call.Args)...) + ";"
				}
				out = append(out, value.NewText(list))
			}
			result = append(result, out)
		}
		return result
	}
	input := operator.Project(source.disguised(), operator.Columns(width), computing(counts))
	return subject{tr.run.Aggregate(input, spec), want, func(spilled bool) bool { return !spilled }}
}

func TestDistinctKeepsFirstRowsInOrder(t *testing.T) {
	forSeeds(t, 300, func(tr *trial) { tr.check(tr.distinct()) })
}

func (tr *trial) distinct() subject {
	source, keys := tr.table(tr.domains(3)), tr.someOf(3, 3)
	return subject{Operator: tr.run.Distinct(source.disguised(), keys), want: func() []row { return firsts(source.rows, keys) }}
}

// firsts returns the first row with each value of the keys.
func firsts(rows []row, keys []int) (result []row) {
	for _, r := range rows {
		if !slices.ContainsFunc(result, func(first row) bool { return sameKeys(first, r, keys) }) {
			result = append(result, r)
		}
	}
	return result
}
