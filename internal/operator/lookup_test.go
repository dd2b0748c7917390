package operator_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/value"
)

func TestLookupFindsTheRowsOfAKeyInTheirOrder(t *testing.T) {
	forSeeds(t, 150, func(tr *trial) {
		source, spool := tr.table(append(tr.domains(1), nil, nil)), tr.run.NewSpool()
		keys, values, inOrder := oneOf(tr, []int{1}, []int{2, 1}), oneOf[int64](tr, 1, 4, 40), tr.chance(3)
		random := func() row { return row{{}, value.NewInt(tr.Int64N(values) - 2), value.NewInt(tr.Int64N(values))} }
		source.sizes = append(source.sizes, 400)
		source.arrange = func(rows []row) {
			for _, r := range rows {
				copy(r[1:], random()[1:])
			}
			if inOrder {
				copy(rows, sorted(rows, []operator.SortKey{{Column: keys[0]}, {Column: 1}}))
			}
		}
		var lookup operator.Lookup
		tr.run.OnStop(spool.Release)
		tr.run.OnStop(lookup.Release)
		in := tr.run.NewInput(source)
		err := tr.execute(context.Background(), 0, func() {
			for range 2 {
				source.refill()
				spool.Fill(in)
				lookup.Load(spool, keys)
				for range 20 {
					sought := random()
					var key []int64
					for _, c := range keys {
						key = append(key, sought[c].Int())
					}
					var got []row
					lookup.Seek(key)
					for b, at := lookup.Next(); b != nil; b, at = lookup.Next() {
						got = appendRows(got, new(column.Batch).View(b, at, at+1))
					}
					tr.compare(got, slices.DeleteFunc(slices.Clone(source.rows), func(r row) bool { return !sameKeys(r, sought, keys) }), true)
				}
			}
		})
		if err != nil {
			tr.t.Fatal(err)
		}
	})
}

func TestTextsKeepTheirPlaces(t *testing.T) {
	forSeeds(t, 10, func(tr *trial) {
		err := tr.execute(context.Background(), 0, func() {
			texts, interned, all := tr.run.NewTexts(), map[string]operator.TextPlace{}, map[operator.TextPlace]string{}
			for range 6000 {
				n := tr.IntN(5000)
				text := strings.Repeat(fmt.Sprint(n, " "), oneOf(tr, 0, 1, 1, 1, 40)+20_000*column.Bit(n%1000 == 0))
				place, known := interned[text]
				if tr.chance(4) {
					place, known = texts.Add([]byte(text)), false
				} else if interned[text] = texts.Intern([]byte(text)); known && interned[text] != place {
					tr.t.Fatalf("%.20q has moved", text)
				} else {
					place = interned[text]
				}
				if _, taken := all[place]; taken != known {
					tr.t.Fatalf("%.20q has the place of %.20q", text, all[place])
				}
				all[place] = text
			}
			for place, text := range all {
				if got := texts.At(place); got != text {
					tr.t.Fatalf("%.20q came back as %.20q", text, got)
				}
			}
		})
		if err != nil {
			tr.t.Fatal(err)
		}
	})
}
