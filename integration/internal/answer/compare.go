package answer

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Compare reports the first difference. Numbers must be exactly equal, whatever
// their scale, unless one is a float: DuckDB averages and divides decimals in those.
func Compare(got, want []Row, ordered bool) error {
	if !ordered {
		got, want = sorted(got), sorted(want)
	}
	for i := range min(len(got), len(want)) {
		if compareRows(got[i], want[i]) != 0 {
			return fmt.Errorf("row %d of %d is %s, want %s of %d", i+1, len(got), got[i], want[i], len(want))
		}
	}
	if len(got) != len(want) {
		return fmt.Errorf("%d rows, want %d", len(got), len(want))
	}
	return nil
}

func sorted(rows []Row) []Row { return slices.SortedFunc(slices.Values(rows), compareRows) }

func compareRows(a, b Row) int { return slices.CompareFunc(a, b, compareCells) }

// tolerance allows for floats that were added in another order.
const tolerance = 1e-9

func compareCells(a, b Cell) int {
	switch {
	case a.kind == exact && b.kind == exact:
		return cmp.Or(cmp.Compare(a.number, b.number), cmp.Compare(withoutScale(a.Text), withoutScale(b.Text)))
	case a.isNumber() && b.isNumber():
		if math.Abs(a.number-b.number) <= tolerance*max(math.Abs(a.number), 1) {
			return 0
		}
		return cmp.Compare(a.number, b.number)
	case a.kind == instant && b.kind == instant:
		// The systems differ in whether truncating a date gives a date.
		return cmp.Compare(strings.TrimSuffix(a.Text, " 00:00:00"), strings.TrimSuffix(b.Text, " 00:00:00"))
	}
	return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.Text, b.Text))
}

func (c Cell) isNumber() bool { return c.kind == exact || c.kind == float }

func withoutScale(number string) string {
	if !strings.Contains(number, ".") {
		return number
	}
	return strings.TrimSuffix(strings.TrimRight(number, "0"), ".")
}
