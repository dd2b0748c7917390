package column_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/column/columntest"
	"github.com/tpgwire/tpgwire/internal/value"
)

// A vector goes through random changes beside a slice of its values.
func TestVectorsKeepTheirValuesInEveryForm(t *testing.T) {
	for seed := range uint64(3000) {
		rng := rand.New(rand.NewPCG(seed, 0))
		domain := columntest.NewDomain(rng, 1+rng.IntN(12))
		v, spare := &column.Vector{}, &column.Vector{}
		var want []value.Value
		var transfer column.Transfer
		for step := range 12 {
			change := rng.IntN(8)
			switch change {
			case 0, 1, 2:
				more := make([]value.Value, rng.IntN(5))
				for i := range more {
					more[i] = domain.Value(rng)
				}
				domain.Fill(rng, spare, more)
				v.Append(spare)
				want = append(want, more...)
			case 3:
				rows, picked := make([]int32, rng.IntN(8)), []value.Value{}
				for i := range rows {
					rows[i] = int32(rng.IntN(len(want)+1)) + column.Missing
					picked = append(picked, append([]value.Value{value.Null}, want...)[rows[i]-column.Missing])
				}
				spare.GatherOrNull(v, rows)
				v, spare, want = spare, v, picked
			case 4:
				from := rng.IntN(len(want) + 1)
				to := from + rng.IntN(len(want)-from+1)
				some := v.Slice(from, to)
				spare.Clear()
				spare.Append(&some)
				v, spare, want = spare, v, want[from:to]
			case 5:
				bytes := transfer.Append(nil, &column.Batch{Len: len(want), Columns: []*column.Vector{v}})
				transfer.Read(&column.Batch{Columns: []*column.Vector{spare}}, bytes)
				v, spare = spare, v
			case 6:
				x, n := domain.Value(rng), rng.IntN(4)
				v.Fill(x, n)
				want = slices.Repeat([]value.Value{x}, n)
			case 7:
				v.Pack(want)
			}
			for _, form := range []*column.Vector{v, v.Flat(&column.Vector{})} {
				if got := columntest.Show(columntest.Values(form)...); got != columntest.Show(want...) {
					t.Fatalf("seed %d, step %d, change %d:\n got %s\nwant %s", seed, step, change, got, columntest.Show(want...))
				}
			}
			changed := make([]bool, len(want))
			v.MarkChanges(changed)
			for i, x := range want {
				if v.IsNull(i) != x.IsNull() || x.IsNull() && !v.MayHaveNulls() || changed[i] != (i > 0 && !value.Equal(x, want[i-1])) {
					t.Fatalf("seed %d, step %d: value %d of %s is NULL: %t, has changed: %t", seed, step, i, columntest.Show(want...), v.IsNull(i), changed[i])
				}
			}
		}
	}
}

func TestAppendingABatchThatWasNeverFilledChangesNothing(t *testing.T) {
	b := column.Batch{Len: 2, Columns: column.NewVectors(1)}
	b.Columns[0].Fill(value.NewInt(7), 2)
	if b.Append(&column.Batch{}); b.Len != 2 || len(b.Columns) != 1 || b.Columns[0].Len() != 2 {
		t.Errorf("%+v", b)
	}
}

func TestTrueSkipsFalseAndNull(t *testing.T) {
	var v column.Vector
	v.Pack([]value.Value{value.NewBool(true), value.Null, value.NewBool(false), value.NewBool(true)})
	if rows := v.True(nil); !slices.Equal(rows, []int32{0, 3}) {
		t.Error(rows)
	}
}
