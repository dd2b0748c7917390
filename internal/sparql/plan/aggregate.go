package plan

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
)

// variable returns the argument of an aggregate, if that is one of some variables.
func (a Aggregate) variable(among Set) (Slot, bool) {
	if a.Expr == nil {
		return 0, false
	}
	slot, ok := a.Expr.Variable()
	return slot, ok && among.Has(slot)
}

func (a Aggregate) countsSolutions() bool {
	return a.Func == algebra.Count && a.Expr == nil && !a.Distinct
}

// aggregate returns a grouping, arranged so that einsums do as much of it as
// they can without enumerating solutions.
func (t *translator) aggregate(input Node, keys Set, aggregates []Aggregate) Node {
	if !t.optimise || len(aggregates) == 0 {
		return newGroup(input, keys, aggregates)
	}
	certain := input.Vars().Certain
	if parts := t.separate(input, keys, aggregates); parts != nil {
		return newJoin(parts)
	}
	if slot, ok := aggregates[0].variable(certain); ok && aggregates[0].Distinct && len(aggregates) == 1 {
		input = t.distinct(newProject(input, keys.Union(Set{slot})))
		aggregates[0].Distinct = false
	}
	counts := 0
	var extremes []SortKey
	for i := range aggregates {
		a := &aggregates[i]
		slot, plain := a.variable(certain)
		switch {
		case a.Func == algebra.Count && !a.Distinct && plain:
			a.Expr = nil
		case a.Func == algebra.Count && !a.Distinct:
			input = t.countByMarker(input, a)
		case plain && (a.Func == algebra.Min || a.Func == algebra.Max):
			extremes = append(extremes, SortKey{slot, a.Func == algebra.Max})
		}
		if a.countsSolutions() {
			counts++
		}
	}
	group := newGroup(input, keys, aggregates)
	m, ok := input.(*Match)
	switch {
	case !ok:
	case counts == len(aggregates):
		if all, except := t.asDifference(m, keys); all != nil {
			group.Input, group.Except = all, except
		}
	case len(extremes) == len(aggregates) && len(keys) == 0 && m.WorthOrdering():
		firsts := make([]Node, len(extremes))
		for i, key := range extremes {
			firsts[i] = &Order{m.Variables, m, []SortKey{key}, true}
		}
		group.Input = newUnion(firsts)
	}
	return group
}

// separate gives each DISTINCT aggregate over a pattern a grouping of its own.
// Together they would need every combination of their variables.
func (t *translator) separate(input Node, keys Set, aggregates []Aggregate) (parts []Node) {
	m, ok := input.(*Match)
	if !ok || len(aggregates) == 1 || !m.Certain.Covers(keys) || len(m.Filters) > 0 && len(m.Triples) > 1 {
		return nil
	}
	var rest []Aggregate
	for _, a := range aggregates {
		if _, plain := a.variable(m.Certain); plain && a.Distinct {
			parts = append(parts, t.aggregate(m, keys, []Aggregate{a}))
		} else {
			rest = append(rest, a)
		}
	}
	if len(parts) > 0 && len(rest) > 0 {
		parts = append(parts, t.aggregate(m, keys, rest))
	}
	return parts
}

// countByMarker makes the count of a variable that an OPTIONAL binds the count
// of a constant bound beside it, so that the variable can be summed out.
func (t *translator) countByMarker(n Node, a *Aggregate) Node {
	o, ok := n.(*Optional)
	if !ok {
		return n
	}
	if _, bound := a.variable(o.Right.Vars().Possible); !bound {
		return newOptional(t.countByMarker(o.Left, a), o.Right, o.Conditions)
	}
	slot, ok := a.variable(o.Right.Vars().Certain.Without(o.Left.Vars().Possible))
	if !ok || slices.Contains(t.plan.Args, slot) {
		return n
	}
	marker := t.hidden()
	name := t.plan.Names[marker]
	a.Expr = &Expr{Source: name, Slots: map[algebra.Var]Slot{name: marker}, Reads: Set{marker}}
	marked := newExtend(o.Right, []Binding{{Slot: marker, Constant: t.constant(expr.Bool(true).Term())}})
	return newOptional(o.Left, marked, o.Conditions)
}

// asDifference splits a pattern with a negative condition into the pattern
// without it and the solutions that fail it, which is a pattern too. Counting
// both is far quicker than testing each solution.
func (t *translator) asDifference(m *Match, keys Set) (all, except *Match) {
	const mostTried = 16
	for i, f := range m.Filters[:min(len(m.Filters), mostTried)] {
		all = newMatch(m.Triples, slices.Delete(slices.Clone(m.Filters), i, i+1), m.Witnesses)
		if pattern, negated := f.existence(); negated {
			if semi := t.semiJoin(m, pattern); semi != nil {
				return all, merge([]*Match{all, semi})
			}
		}
		pair, ok := f.Pair()
		if !ok || pair.Func != algebra.NotEqual || pair.OfText || !m.isResource(pair.Left) && !m.isResource(pair.Right) {
			continue
		}
		kept := keys.Union(Reads(all.Filters), SetOf(t.plan.Args...))
		for _, ends := range [][2]Slot{{pair.Left, pair.Right}, {pair.Right, pair.Left}} {
			if m.Certain.Covers(SetOf(ends[:]...)) && !kept.Has(ends[0]) {
				return all, all.renamed(ends[0], ends[1])
			}
		}
	}
	return nil, nil
}

// isResource reports whether a variable is no literal, so that = compares it as a term.
func (m *Match) isResource(slot Slot) bool {
	return slices.ContainsFunc(m.Triples, func(t Triple) bool { return t.Terms[0] == slot || t.Terms[1] == slot })
}

func (m *Match) renamed(from, to Slot) *Match {
	triples := slices.Clone(m.Triples)
	for i := range triples {
		for j, slot := range triples[i].Terms {
			if slot == from {
				triples[i].Terms[j] = to
			}
		}
	}
	return newMatch(triples, m.Filters, m.Witnesses)
}

// WorthOrdering reports whether to fix which variable is bound first, as for the
// top rows by a sort key. That gives up the einsum's own label order, which
// costs most when a constant or a filter leaves few solutions.
// A constant beside one of the variables given only narrows where to start.
func (m *Match) WorthOrdering(first ...Slot) bool {
	if len(m.Triples) == 1 {
		return true
	}
	anchored := func(t Triple) bool {
		subject, object := t.Terms[0], t.Terms[2]
		return !subject.IsVariable() && !slices.Contains(first, object) || !object.IsVariable() && !slices.Contains(first, subject)
	}
	return len(m.Triples) > 0 && len(m.Filters) == 0 && !slices.ContainsFunc(m.Triples, anchored)
}
