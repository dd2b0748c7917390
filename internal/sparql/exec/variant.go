package exec

import (
	"slices"

	"github.com/tpgwire/tpgwire/einsum"
	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
)

// variant is a match's einsum for one choice of bound variables.
type variant struct {
	// bound tells for each flexible variable whether it has a value.
	bound   []bool
	ordered bool
	// ranged are the conditions that their ranges decide, so that they need no filter.
	ranged []*condition

	// boundDims lists, for each triple, the dimensions of its base to slice by,
	// and operandOf its place among the nodes, or -1 if no dimension is left.
	boundDims [][]int
	operandOf []int
	nodes     []hypertrie.Node
	// labelled has the variable of each label, and written those of the result.
	labelled, written []plan.Slot
	// domainLabels has the label of each domain, or -1.
	domainLabels []einsum.Label
	ranges       [][]einsum.Range
	// settled are the conditions that read no label, and pending the others.
	settled, pending []*condition
	filter           func(int, []hypertrie.Key) bool

	spec   einsum.Spec
	plan   *einsum.Plan
	cursor *einsum.Cursor
	isLeaf bool
	// overflow is made when first needed.
	overflow *overflow
}

// maxVariants bounds the variants kept, of which there can be exponentially many.
const maxVariants = 64

// variant returns the variant for the row, and makes it the current one.
func (op *match) variant() *variant {
	if op.current == nil || !op.suits(op.current) {
		if i := slices.IndexFunc(op.variants, op.suits); i >= 0 {
			op.current = op.variants[i]
		} else {
			op.current = op.newVariant()
			op.variants = append(op.variants[:min(len(op.variants), maxVariants-1)], op.current)
		}
	}
	return op.current
}

func (op *match) suits(v *variant) bool {
	for i, slot := range op.flexible {
		if v.bound[i] != (op.m.row[slot] != 0) {
			return false
		}
	}
	for _, c := range v.ranged {
		if !c.exact {
			return false
		}
	}
	for _, c := range v.pending {
		if c.exact {
			return false
		}
	}
	return v.ordered == (op.order != nil)
}

func (op *match) newVariant() *variant {
	m := op.m
	v := &variant{ordered: op.order != nil}
	for _, slot := range op.flexible {
		v.bound = append(v.bound, m.row[slot] != 0)
	}
	labels := op.labelOperands(v)
	v.spec.Result, v.spec.Exists, v.spec.Distinct = labelsOf(labels, op.need), labelsOf(labels, op.node.Witnesses), op.distinct
	if !op.countOnly {
		for _, label := range v.spec.Result {
			v.written = append(v.written, v.labelled[label])
		}
	}
	for _, c := range op.conditions {
		if read := labelsOf(labels, c.Reads); len(read) > 0 && c.exact {
			v.ranged = append(v.ranged, c)
		} else if len(read) > 0 {
			v.spec.Filters, v.pending = append(v.spec.Filters, read), append(v.pending, c)
		} else {
			v.settled = append(v.settled, c)
		}
	}
	for _, d := range op.domains {
		label, ok := labels[d.slot]
		if !ok {
			label = -1
		}
		v.domainLabels = append(v.domainLabels, label)
	}
	if op.order != nil {
		if label, ok := labels[op.order.Slot]; ok {
			v.spec.Order = einsum.Order{Label: label, Direction: einsum.Ascending}
			if op.order.Descending {
				v.spec.Order.Direction = einsum.Descending
			}
		}
	}
	v.isLeaf = len(v.nodes) == 1 && len(v.spec.Operands[0]) == 1 && v.spec.Order.Direction == 0 &&
		!slices.ContainsFunc(v.domainLabels, func(label einsum.Label) bool { return label >= 0 }) && len(v.pending) == 0
	if len(v.nodes) > 0 && !v.isLeaf || m.steps != nil {
		var err error
		v.plan, err = einsum.Compile(v.spec)
		m.check(err)
		v.cursor, v.ranges = v.plan.Cursor(), make([][]einsum.Range, len(v.labelled))
		v.filter = func(filter int, binding []hypertrie.Key) bool { return v.accepts(m, filter, binding) }
	}
	return v
}

func labelsOf(labels map[plan.Slot]einsum.Label, slots plan.Set) (list []einsum.Label) {
	for _, slot := range slots {
		if label, ok := labels[slot]; ok {
			list = append(list, label)
		}
	}
	return list
}

// labelOperands gives a label to each variable that the row does not bind.
func (op *match) labelOperands(v *variant) map[plan.Slot]einsum.Label {
	labels := map[plan.Slot]einsum.Label{}
	for i := range op.triples {
		var bound []int
		var operand []einsum.Label
		for dim, slot := range op.triples[i].free {
			if op.m.row[slot] != 0 && op.flexible.Has(slot) {
				bound = append(bound, dim)
				continue
			}
			label, ok := labels[slot]
			if !ok {
				label = einsum.Label(len(v.labelled))
				labels[slot], v.labelled = label, append(v.labelled, slot)
			}
			operand = append(operand, label)
		}
		at := -1
		if len(operand) > 0 {
			at, v.spec.Operands = len(v.spec.Operands), append(v.spec.Operands, operand)
		}
		v.boundDims, v.operandOf = append(v.boundDims, bound), append(v.operandOf, at)
	}
	v.nodes = make([]hypertrie.Node, len(v.spec.Operands))
	return labels
}

// accepts runs a filter for the einsum, with its labels' keys in the row.
func (v *variant) accepts(m *Machine, filter int, binding []hypertrie.Key) bool {
	labels := v.spec.Filters[filter]
	for _, label := range labels {
		m.row[v.labelled[label]] = binding[label]
	}
	holds := v.pending[filter].holds()
	for _, label := range labels {
		m.row[v.labelled[label]] = 0
	}
	return holds
}
