package operator_test

import (
	"slices"
	"testing"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/value"
)

func TestSortIsStable(t *testing.T) {
	forSeeds(t, 500, func(tr *trial) { tr.check(tr.sort()) })
}

func (tr *trial) sort() subject {
	source, keys := tr.table(tr.domains(4)), tr.sortKeys(4)
	if tr.run.BatchRows >= 64 {
		source.sizes = append(source.sizes, 1200)
	}
	top := oneOf(tr, -1, -1, -1, 0, 1, 3, 20)
	return subject{
		Operator: tr.run.Sort(source.disguised(), keys, func() int64 { return int64(top) }),
		want: func() []row {
			if rows := sorted(source.rows, keys); top < 0 || top > len(rows) {
				return rows
			}
			return sorted(source.rows, keys)[:top]
		},
	}
}

func (tr *trial) sortKeys(width int) (keys []operator.SortKey) {
	for _, c := range tr.Perm(width)[:1+tr.IntN(width)] {
		keys = append(keys, operator.SortKey{Column: c, Desc: tr.chance(2), NullsFirst: tr.chance(2)})
	}
	return keys
}

func sorted(rows []row, keys []operator.SortKey) []row {
	return slices.SortedStableFunc(slices.Values(rows), func(a, b row) int {
		for _, key := range keys {
			x, y := a[key.Column], b[key.Column]
			order := value.Compare(x, y) // with NULL last
			if null := x.IsNull() || y.IsNull(); null && key.NullsFirst || !null && key.Desc {
				order = -order
			}
			if order != 0 {
				return order
			}
		}
		return 0
	})
}

func TestRowsPastTheCutoffMayBeLeftOut(t *testing.T) {
	skipped := 0
	forSeeds(t, 100, func(tr *trial) {
		source, keys := tr.table(tr.domains(2)), tr.sortKeys(2)
		source.serial = true
		var sort *operator.Sort
		matters := predicate(func(r row) bool {
			if cutoff := sort.Cutoff(); cutoff != nil {
				last := appendRows(nil, cutoff)[0]
				if sorted([]row{last, r}, keys)[1][2] == r[2] {
					skipped++
					return false
				}
			}
			return true
		})
		sort = tr.run.Sort(operator.Filter(source, operator.Columns(3), matters), keys, func() int64 { return 4 })
		tr.check(subject{Operator: sort, want: func() []row { return sorted(source.rows, keys)[:min(4, len(source.rows))] }})
	})
	if skipped == 0 {
		t.Error("there never was a cutoff")
	}
}

func TestTableNumbersKeysInTheOrderOfTheirAppearance(t *testing.T) {
	forSeeds(t, 300, func(tr *trial) {
		var keys operator.Table
		var finder operator.Finder
		source := tr.table(tr.domains(1 + tr.IntN(3)))
		columns := operator.Columns(len(source.domains) - 1)
		vectors := func() []*column.Vector {
			source.refill()
			vectors := column.NewVectors(len(columns))
			for c, v := range vectors {
				var values []value.Value
				for _, r := range source.rows {
					values = append(values, r[c])
				}
				source.domains[c].Fill(tr.Rand, v, values)
			}
			return vectors
		}
		for range 2 {
			var known []row
			expect := func(numbers []int32) {
				for i, r := range source.rows {
					if want := slices.IndexFunc(known, func(k row) bool { return sameKeys(k, r, columns) }); int(numbers[i]) != want {
						tr.t.Fatalf("row %d has the number %d instead of %d", i, numbers[i], want)
					}
				}
			}
			for range tr.IntN(4) {
				added := vectors()
				numbers, _ := keys.Add(added, len(source.rows))
				known = firsts(append(known, source.rows...), columns)
				expect(numbers)
			}
			if tr.chance(2) {
				keys.Seal()
			}
			for range 3 {
				sought := vectors()
				expect(finder.Find(&keys, sought, len(source.rows)))
			}
			keys.Reset()
		}
	})
}
