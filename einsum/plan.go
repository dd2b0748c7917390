// Package einsum evaluates Einstein summations over hypertries. With a label on
// each dimension of each operand, the result is
//
//	R[result labels] = Σ (over the other labels) Π operands
//
// which is a natural join followed by a projection: a bag whose counts are the
// sums, or with [Spec.Distinct] a set.
//
// The join is worst-case optimal. It picks a label, intersects the keys of all
// dimensions that carry it, slices the operands by each common key, and goes on
// with what is left. The label is picked anew at each step, from the sizes of the
// slices at hand. Whatever no longer shares a label is solved apart and
// multiplied, and the outcome of a part is remembered under the keys it depends
// on. So a dead end is explored once, and a sum is not an enumeration.
//
// Rows stream: memory does not grow with the result, except to tell distinct rows.
// A heavy join without filters uses a second core.
package einsum

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/hypertrie"
)

// Label names a dimension. Labels index slices, so number them from 0.
type Label int

// Direction is an order of keys.
type Direction int8

// The zero Direction leaves the order open.
const (
	Ascending Direction = iota + 1
	Descending
)

// Order sorts rows by the keys of one result label.
type Order struct {
	Label     Label
	Direction Direction
}

// Spec is the subscripts of a summation.
type Spec struct {
	// Operands has a label for each dimension of each operand. A label that an
	// operand has twice takes its diagonal.
	Operands [][]Label
	// Result lists the labels of a row's keys.
	Result []Label
	// Exists lists labels that are summed with OR: they need a key, and how many
	// they have does not matter. They are bound last, and make a semi-join.
	Exists []Label
	// Distinct gives each row once, with a count of 1.
	Distinct bool
	// Filters has the labels that each filter reads; see [Input.Filter].
	Filters [][]Label
	// Order is optional. It fixes the first label, which can make the whole
	// join slower and its first rows much quicker.
	Order Order
}

// Plan is a checked Spec. It is immutable and safe for concurrent use.
type Plan struct {
	spec   Spec
	labels []labelUses
}

// labelUses says where a label occurs.
type labelUses struct {
	operands []int // each once
	filters  []int
	dims     int
	result   bool
	exists   bool
}

// lonely labels constrain nothing: they only multiply rows, and so go last.
func (u *labelUses) lonely() bool { return u.dims == 1 && len(u.filters) == 0 }

const maxLabel = 1 << 20

// Compile checks a Spec, which it copies.
func Compile(spec Spec) (*Plan, error) {
	spec.Operands, spec.Filters = cloneAll(spec.Operands), cloneAll(spec.Filters)
	spec.Result, spec.Exists = slices.Clone(spec.Result), slices.Clone(spec.Exists)
	p := &Plan{spec: spec}
	for operand, labels := range spec.Operands {
		if len(labels) > hypertrie.MaxDepth {
			return nil, fmt.Errorf("einsum: operand %d has %d labels, and at most %d are possible", operand, len(labels), hypertrie.MaxDepth)
		}
		for _, label := range labels {
			if label < 0 || label > maxLabel {
				return nil, fmt.Errorf("einsum: label %d of operand %d is not between 0 and %d", label, operand, maxLabel)
			}
			p.labels = append(p.labels, make([]labelUses, max(0, int(label)+1-len(p.labels)))...)
			uses := &p.labels[label]
			uses.operands, uses.dims = appendOnce(uses.operands, operand), uses.dims+1
		}
	}
	for filter, labels := range spec.Filters {
		for _, label := range labels {
			if !p.has(label) {
				return nil, fmt.Errorf("einsum: label %d of filter %d is in no operand", label, filter)
			}
			p.labels[label].filters = appendOnce(p.labels[label].filters, filter)
		}
	}
	for _, label := range spec.Result {
		if !p.has(label) {
			return nil, fmt.Errorf("einsum: result label %d is in no operand", label)
		}
		p.labels[label].result = true
	}
	for _, label := range spec.Exists {
		if !p.has(label) || p.labels[label].result {
			return nil, fmt.Errorf("einsum: label %d of Exists is in the result or in no operand", label)
		}
		p.labels[label].exists = true
	}
	if spec.Order.Direction != 0 && !slices.Contains(spec.Result, spec.Order.Label) {
		return nil, fmt.Errorf("einsum: the order's label %d is not in the result", spec.Order.Label)
	}
	return p, nil
}

func (p *Plan) has(label Label) bool {
	return label >= 0 && int(label) < len(p.labels) && p.labels[label].dims > 0
}

func cloneAll(lists [][]Label) [][]Label {
	clones := make([][]Label, len(lists))
	for i, list := range lists {
		clones[i] = slices.Clone(list)
	}
	return clones
}

// appendOnce takes values that never decrease.
func appendOnce(list []int, value int) []int {
	if len(list) > 0 && list[len(list)-1] == value {
		return list
	}
	return append(list, value)
}

// String gives the subscripts in the usual notation, such as "a,ab,b->a".
func (p *Plan) String() string {
	var text strings.Builder
	write := func(labels []Label) {
		for _, label := range labels {
			text.WriteString(label.String())
		}
	}
	for i, labels := range p.spec.Operands {
		if i > 0 {
			text.WriteByte(',')
		}
		write(labels)
	}
	text.WriteString("->")
	write(p.spec.Result)
	return text.String()
}

// String gives the letters a to z, and beyond those the number in brackets.
func (l Label) String() string {
	if l >= 0 && l < 26 {
		return string(rune('a' + l))
	}
	return "[" + strconv.Itoa(int(l)) + "]"
}
