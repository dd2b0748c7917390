package plan

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

// join flattens joins and merges their patterns into one einsum.
func (t *translator) join(operands []Node) Node {
	if !t.optimise {
		return newJoin(operands)
	}
	possible := gather(operands, func(v *Variables) Set { return v.Possible })
	var matches []*Match
	var others []Node
	var add func(operands []Node)
	add = func(operands []Node) {
		for _, operand := range operands {
			switch n := operand.(type) {
			case *Join:
				add(n.Operands)
				continue
			case *Match:
				// A filter must not come to see a variable that it could not.
				if !Reads(n.Filters).Without(n.Certain).Overlaps(possible) {
					matches = append(matches, n)
					continue
				}
			}
			others = append(others, operand)
		}
	}
	add(operands)
	if len(matches) == 0 {
		return newJoin(others)
	}
	match := merge(matches)
	if len(match.Triples) == 0 && len(match.Filters) == 0 && len(others) > 0 {
		return newJoin(others)
	}
	// (A OPTIONAL B) . C is (A . C) OPTIONAL B if B meets C only through A.
	if len(others) == 1 {
		if o, ok := others[0].(*Optional); ok {
			beside := o.Right.Vars().Mentioned.Union(Reads(o.Conditions))
			if o.Certain.Covers(beside.Intersect(match.Possible)) {
				return newOptional(t.join([]Node{o.Left, match}), o.Right, o.Conditions)
			}
		}
	}
	return newJoin(append([]Node{match}, others...))
}

func merge(matches []*Match) *Match {
	if len(matches) == 1 {
		return matches[0]
	}
	var triples []Triple
	var filters []*Expr
	var witnesses []Slot
	seen := map[*Expr]bool{}
	for _, m := range matches {
		triples, witnesses = append(triples, m.Triples...), append(witnesses, m.Witnesses...)
		for _, f := range m.Filters {
			if !seen[f] {
				seen[f] = true
				filters = append(filters, f)
			}
		}
	}
	return newMatch(triples, filters, SetOf(witnesses...))
}

// optional moves the conditions that read only the right side into it.
func (t *translator) optional(left, right Node, conditions []*Expr) Node {
	if !t.optimise {
		return newOptional(left, right, conditions)
	}
	inside, outside := decidedBy(right.Vars().Certain, left.Vars().Possible.Union(right.Vars().Possible), conditions)
	return newOptional(left, t.filter(right, inside), outside)
}

// decidedBy splits conditions on solutions that may bind the visible variables
// into those that the certain variables decide, and the rest.
func decidedBy(certain, visible Set, conditions []*Expr) (decided, rest []*Expr) {
	for _, c := range conditions {
		if !c.Volatile && certain.Covers(c.Reads.Intersect(visible)) {
			decided = append(decided, c)
		} else {
			rest = append(rest, c)
		}
	}
	return decided, rest
}

// minus drops a MINUS that shares nothing, and turns one that is sure to share
// a variable with a pattern into NOT EXISTS, which can then move like a filter.
func (t *translator) minus(left, right Node, shared Set) Node {
	l, r := left.Vars(), right.Vars()
	if !t.optimise {
		return newMinus(left, right)
	}
	if !l.Possible.Overlaps(r.Possible) {
		return left
	}
	m, ok := right.(*Match)
	if !ok || !l.Certain.Overlaps(m.Certain) || !m.Certain.Covers(Reads(m.Filters).Intersect(l.Possible)) {
		return newMinus(left, right)
	}
	exists := &algebra.Exists{Negated: true}
	return t.filter(left, []*Expr{{Source: exists, Patterns: map[*algebra.Exists]Node{exists: m}, Reads: shared}})
}

// filter applies each condition as early as its variables allow.
func (t *translator) filter(input Node, conditions []*Expr) Node {
	if !t.optimise || len(conditions) == 0 {
		return newFilter(input, conditions)
	}
	visible := input.Vars().Possible
	// into moves what it can of the conditions into a part of the input.
	placed := map[*Expr]bool{}
	into := func(part Node, certain Set) Node {
		decided, _ := decidedBy(certain, visible, conditions)
		for _, c := range decided {
			placed[c] = true
		}
		return t.filter(part, decided)
	}
	switch n := input.(type) {
	case *Match:
		decided, rest := decidedBy(n.Certain, visible, conditions)
		return newFilter(t.constrain(n, decided), rest)
	case *Filter:
		moved := t.filter(n.Input, conditions)
		if f, ok := moved.(*Filter); ok {
			return newFilter(f.Input, slices.Concat(n.Conditions, f.Conditions))
		}
		return newFilter(moved, n.Conditions)
	case *Union:
		branches := make([]Node, len(n.Operands))
		for i, branch := range n.Operands {
			branches[i] = t.filter(branch, conditions)
		}
		return newUnion(branches)
	case *Join:
		operands := make([]Node, len(n.Operands))
		for i, operand := range n.Operands {
			operands[i] = into(operand, operand.Vars().Certain)
			// A cheap test is worth repeating in every operand that it narrows.
			conditions = slices.DeleteFunc(slices.Clone(conditions), func(c *Expr) bool {
				return placed[c] && (len(c.Reads) != 1 || c.Patterns != nil)
			})
		}
		input = newJoin(operands)
	case *Optional:
		input = newOptional(into(n.Left, n.Certain), n.Right, n.Conditions)
	case *Minus:
		input = newMinus(into(n.Left, n.Certain), n.Right)
	case *Extend:
		input = newExtend(into(n.Input, n.Input.Vars().Certain), n.Bindings)
	case *Graph:
		input = newGraph(n.Name, n.Active, into(n.Input, n.Input.Vars().Certain))
	case *Project:
		input = newProject(t.filter(n.Input, conditions), n.Kept)
		conditions = nil
	case *Order:
		input = newOrder(into(n.Input, n.Certain), n.Keys)
	case *Distinct:
		filtered := into(n.Input, n.Certain)
		input = &Distinct{*filtered.Vars(), filtered}
	case *Group:
		if len(n.Keys) > 0 {
			input = newGroup(into(n.Input, n.Keys.Intersect(n.Certain)), n.Keys, n.Aggregates)
		}
	}
	return newFilter(input, slices.DeleteFunc(slices.Clone(conditions), func(c *Expr) bool { return placed[c] }))
}

// constrain adds conditions to an einsum, a test for a pattern as more operands
// where that leaves the multiplicities alone.
func (t *translator) constrain(m *Match, conditions []*Expr) *Match {
	parts := []*Match{m}
	var filters []*Expr
	for _, c := range conditions {
		if pattern, negated := c.existence(); !negated {
			if semi := t.semiJoin(m, pattern); semi != nil {
				parts = append(parts, semi)
				continue
			}
		}
		filters = append(filters, c)
	}
	return merge(append(parts, newMatch(nil, filters, nil)))
}

// semiJoin returns operands that keep, once, each solution of m for which the
// pattern has a match. It returns nil if there are none such.
func (t *translator) semiJoin(m *Match, pattern Node) *Match {
	inner, ok := pattern.(*Match)
	if !ok || !m.Certain.Covers(Reads(inner.Filters)) {
		return nil
	}
	private := inner.Certain.Without(m.Certain)
	// A variable from further out is no witness: it may come with a value.
	if slices.ContainsFunc(private, func(slot Slot) bool { return t.given[slot] }) {
		return nil
	}
	return newMatch(inner.Triples, inner.Filters, inner.Witnesses.Union(private))
}

func (t *translator) distinct(input Node) Node {
	t.compare(input.Vars().Possible...)
	// Sorting last lets an einsum remove the duplicates, and a limit reach the sort.
	if project, ok := input.(*Project); ok && t.optimise {
		dropped := func(key SortKey) bool { return !project.Kept.Has(key.Slot) }
		if order, ok := project.Input.(*Order); ok && !slices.ContainsFunc(order.Keys, dropped) {
			return newOrder(t.distinct(newProject(order.Input, project.Kept)), order.Keys)
		}
	}
	return &Distinct{*input.Vars(), input}
}

// lighten returns an input that gives the same aggregates for less work. It may
// change the aggregates to suit.
func (t *translator) lighten(input Node, keys Set, aggregates []Aggregate) Node {
	certain := input.Vars().Certain
	variable := func(a Aggregate) (Slot, bool) {
		if a.Expr == nil {
			return 0, false
		}
		slot, ok := a.Expr.Variable()
		return slot, ok && certain.Has(slot)
	}
	if len(aggregates) == 1 && aggregates[0].Distinct {
		if slot, ok := variable(aggregates[0]); ok {
			input = t.distinct(newProject(input, keys.Union(Set{slot})))
			aggregates[0].Distinct = false
		}
	}
	counts := 0
	var extremes []SortKey
	for i, a := range aggregates {
		slot, plain := variable(a)
		switch {
		case a.Func == algebra.Count && !a.Distinct && (plain || a.Expr == nil):
			aggregates[i].Expr = nil
			counts++
		case plain && (a.Func == algebra.Min || a.Func == algebra.Max):
			extremes = append(extremes, SortKey{slot, a.Func == algebra.Max})
		}
	}
	m, ok := input.(*Match)
	switch {
	case !ok || len(keys) > 0 || len(aggregates) == 0:
		return input
	case counts == len(aggregates):
		return t.countByDifference(m)
	case len(extremes) == len(aggregates) && m.WorthOrdering():
		firsts := make([]Node, len(extremes))
		for i, key := range extremes {
			firsts[i] = &Order{m.Variables, m, []SortKey{key}, true}
		}
		return newUnion(firsts)
	}
	return input
}

// countByDifference counts the solutions that lack a match as all of them less
// those that have one. Neither count enumerates the join.
func (t *translator) countByDifference(m *Match) Node {
	for i, f := range m.Filters {
		pattern, negated := f.existence()
		if semi := t.semiJoin(m, pattern); negated && semi != nil {
			all := newMatch(m.Triples, slices.Delete(slices.Clone(m.Filters), i, i+1), m.Witnesses)
			some := merge([]*Match{all, semi})
			return &Difference{Variables{Mentioned: some.Mentioned}, all, some}
		}
	}
	return m
}

// WorthOrdering reports whether to bind a sort key first, and so find the top
// rows early. That gives up the label order, which costs most when a constant
// or a filter leaves few solutions.
func (m *Match) WorthOrdering() bool {
	if len(m.Triples) == 1 {
		return true
	}
	anchored := func(t Triple) bool { return !t.Terms[0].IsVariable() || !t.Terms[2].IsVariable() }
	return len(m.Triples) > 0 && len(m.Filters) == 0 && !slices.ContainsFunc(m.Triples, anchored)
}
