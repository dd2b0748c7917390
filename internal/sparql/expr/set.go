package expr

import (
	"math"
	"slices"
)

// valueSet answers IN over constants in logarithmic time.
//
// Its members are sorted in runs of one kind and type. Equality with a given
// value involves the same promotion for a whole run, and promotion keeps order,
// so the only candidates in a run are the neighbours of the place where the
// value would sort. They also tell whether comparing with the run fails.
type valueSet struct {
	runs [][]Value
}

func (s *valueSet) add(v Value) {
	for i, run := range s.runs {
		// Dates with and without a zone fail to compare, and NaN has no neighbours.
		if first := &run[0]; first.kind == v.kind && first.typ == v.typ &&
			(first.offset == noZone) == (v.offset == noZone) && isNaN(first) == isNaN(&v) {
			s.runs[i] = append(run, v)
			return
		}
	}
	s.runs = append(s.runs, []Value{v})
}

func isNaN(v *Value) bool { return v.isFloating() && math.IsNaN(v.float(v.kind)) }

func (s *valueSet) sort() {
	for _, run := range s.runs {
		slices.SortFunc(run, Compare)
	}
}

func (s *valueSet) contains(c *Context, v *Value) truth {
	result := no
	for _, run := range s.runs {
		at, _ := slices.BinarySearchFunc(run, *v, Compare)
		for i := max(at-1, 0); i < min(at+1, len(run)); i++ {
			switch c.equal(v, &run[i]) {
			case yes:
				return yes
			case failed:
				result = failed
			}
		}
	}
	return result
}
