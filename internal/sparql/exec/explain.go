package exec

import (
	"fmt"
	"strings"
	"time"

	"github.com/tpgwire/tpgwire/einsum"
	"github.com/tpgwire/tpgwire/internal/blockfile"
	"github.com/tpgwire/tpgwire/internal/checked"
	"github.com/tpgwire/tpgwire/internal/sparql/idrange"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// step is an operator as Explain shows it. It also measures the operator.
type step struct {
	// A step has an operator with its node, or just a title.
	iterator
	node     plan.Node
	title    string
	outer    plan.Set
	children []*step

	opens, solutions uint64
	time             time.Duration
}

func (s *step) open() {
	start := time.Now()
	s.iterator.open()
	s.opens++
	s.time += time.Since(start)
}

func (s *step) next() uint64 {
	start := time.Now()
	n := s.iterator.next()
	s.solutions = checked.Plus(s.solutions, n)
	s.time += time.Since(start)
	return n
}

// untraced returns the operator that does op's work.
func untraced(op iterator) iterator {
	if s, ok := op.(*step); ok {
		return s.iterator
	}
	return op
}

// traced builds a node's operator, in a step if the machine is traced.
func (b *builder) traced(n plan.Node, d demand) iterator {
	if b.parent == nil {
		return b.iterator(n, d)
	}
	parent, s := b.parent, &step{node: n, outer: d.outer}
	b.parent = s
	s.iterator = b.iterator(n, d)
	b.parent = parent
	if len(s.children) == 1 && iterator(s.children[0]) == s.iterator {
		s = s.children[0] // the node needed no operator
	}
	parent.children = append(parent.children, s)
	return s
}

// under builds a node, below a title if the machine is traced.
func (b *builder) under(title string, n plan.Node, d demand) iterator {
	if parent := b.parent; parent != nil {
		b.parent = &step{title: title}
		parent.children = append(parent.children, b.parent)
		defer func() { b.parent = parent }()
	}
	return b.build(n, d)
}

// Explain returns the plan of a traced machine that has been started, with rows
// and times if it has run.
func (m *Machine) Explain() (lines []string, err error) {
	defer m.settle(&err)
	defer sqlerr.Catch(&err)
	defer blockfile.Recover(&err)
	ran := m.state != started
	var visit func(steps []*step, indent string)
	visit = func(steps []*step, indent string) {
		for _, s := range steps {
			description := m.describeStep(s)
			if ran && s.iterator != nil {
				description[0] += s.measures()
			}
			lines = append(lines, indent+description[0])
			for _, detail := range description[1:] {
				lines = append(lines, indent+"  "+detail)
			}
			visit(s.children, indent+"  ")
		}
	}
	if m.steps != nil {
		visit(m.steps.children, "")
	}
	return lines, nil
}

func (s *step) measures() string {
	if s.opens == 0 {
		return "  (never executed)"
	}
	return fmt.Sprintf("  (actual time=%.3f ms rows=%d loops=%d)", s.time.Seconds()*1000, s.solutions, s.opens)
}

func (m *Machine) name(slot plan.Slot) string { return m.Plan.Name(slot) }

func (m *Machine) describeStep(s *step) []string {
	switch op := s.iterator.(type) {
	case nil:
		return []string{s.title}
	case *match:
		return op.describe(s)
	case interface{ prepare() uint64 }:
		if limit := op.prepare(); limit != unlimited {
			return []string{fmt.Sprintf("%s, keeping the top %d", m.Plan.Describe(s.node), limit)}
		}
	}
	return []string{m.Plan.Describe(s.node)}
}

func (op *match) describe(s *step) []string {
	m := op.m
	if len(op.triples) == 0 && len(op.conditions) == 0 {
		return []string{"One Solution"}
	}
	v := op.current
	if s.opens == 0 || v == nil {
		v = op.rehearse(s.outer)
	}
	title := "Einsum " + v.plan.String()
	if op.distinct {
		title += " distinct"
	}
	if op.countOnly {
		title += " counted"
	}
	lines := []string{title}
	for _, t := range op.node.Triples {
		lines = append(lines, "Pattern: "+m.Plan.DescribeTriple(t))
	}
	for _, c := range op.conditions {
		kind := "Filter: "
		if c.hasOnly && op.node.Certain.Has(c.only) {
			if c.prepare(); c.narrows() {
				kind = "Id Ranges: "
			}
		}
		lines = append(lines, kind+m.Plan.DescribeExpr(c.Expr))
	}
	var order []string
	for _, label := range v.cursor.LabelOrder() {
		text := fmt.Sprintf("%s=%s", label, m.name(v.labelled[label]))
		if v.spec.Order.Label == label {
			text += map[einsum.Direction]string{einsum.Ascending: " ascending", einsum.Descending: " descending"}[v.spec.Order.Direction]
		}
		if op.node.Witnesses.Has(v.labelled[label]) {
			text += " exists"
		}
		order = append(order, text)
	}
	if len(order) > 0 {
		lines = append(lines, "Label Order: "+strings.Join(order, ", "))
	}
	return lines
}

// rehearse sets the match up as a run would, with some value for each variable
// that an earlier operator binds.
func (op *match) rehearse(outer plan.Set) *variant {
	m := op.m
	saved := m.save(nil, op.node.Mentioned)
	defer m.restore(saved, op.node.Mentioned)
	for i := range op.triples {
		t := &op.triples[i]
		t.sliceConstants(m, m.id(t.Graph))
		for dim, slot := range t.free {
			if m.row[slot] == 0 && outer.Has(slot) {
				edges := t.base.Edges(dim)
				sample, _ := edges.Next(0)
				m.row[slot] = max(sample, 1)
			}
		}
	}
	possible := op.fix()
	v := op.variant()
	if possible && op.slice(v) {
		op.reset(v, idrange.Everything)
	}
	return v
}
