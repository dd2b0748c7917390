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
	left, right, _ = t.keyed(left, t.filter(right, inside), outside)
	return newOptional(left, right, outside)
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

// withNegation restates "A OPTIONAL { B } FILTER(!BOUND(?x))", where only B binds
// ?x, as NOT EXISTS.
func (t *translator) withNegation(f *algebra.Filter, s scope) *algebra.Filter {
	optional, ok := f.Input.(*algebra.LeftJoin)
	if !ok || len(optional.Conditions) > 0 {
		return f
	}
	if _, ok := optional.Right.(*algebra.BGP); !ok {
		return f
	}
	left := algebra.InScope(optional.Left)
	own := slices.DeleteFunc(algebra.InScope(optional.Right), func(v algebra.Var) bool { return slices.Contains(left, v) })
	if s.slots(own).Overlaps(s.params) {
		return f
	}
	for i, condition := range f.Conditions {
		not, ok := condition.(*algebra.Call)
		if !ok || not.Func != algebra.Not {
			continue
		}
		if bound, ok := not.Args[0].(*algebra.Call); ok && bound.Func == algebra.Bound {
			if name, ok := bound.Args[0].(algebra.Var); ok && slices.Contains(own, name) {
				f = &algebra.Filter{Input: optional.Left, Conditions: slices.Clone(f.Conditions)}
				f.Conditions[i] = &algebra.Exists{Pattern: optional.Right, Negated: true}
				break
			}
		}
	}
	return f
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
		return newFilter(t.split(t.constrain(n, decided)), rest)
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
		t.keyOperands(operands, visible, conditions)
		input = newJoin(operands)
	case *Optional:
		input = newOptional(into(n.Left, n.Certain), n.Right, n.Conditions)
	case *Minus:
		input = newMinus(into(n.Left, n.Certain), n.Right)
	case *Extend:
		conditions = t.throughAliases(n, conditions)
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
		if certain := n.Keys.Intersect(n.Certain); len(n.Keys) > 0 {
			group := newGroup(into(n.Input, certain), n.Keys, n.Aggregates)
			if input = group; n.Except != nil {
				group.Except = into(n.Except, certain)
			}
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

// split takes a pattern apart where its conditions would leave one einsum to try
// every solution.
func (t *translator) split(m *Match) Node {
	if n := m.splitAtEqualities(); n != m {
		return n
	}
	if n := t.splitAtTexts(m); n != nil {
		return n
	}
	if n := t.splitAtChoice(m); n != nil {
		return n
	}
	return m
}

// splitAtEqualities turns a product of patterns that only equalities link into a
// join, in which each value of one part can be looked up in the next.
func (m *Match) splitAtEqualities() Node {
	var equalities, others []*Expr
	for _, f := range m.Filters {
		if pair, ok := f.Pair(); ok && pair.IsEquality() && m.Certain.Covers(f.Reads) {
			equalities = append(equalities, f)
		} else {
			others = append(others, f)
		}
	}
	if len(equalities) == 0 {
		return m
	}
	parts := newMatch(m.Triples, nil, m.Witnesses).components()
	if len(parts) <= len(newMatch(m.Triples, equalities, m.Witnesses).components()) {
		return m
	}
	operands, rest := make([]Node, len(parts)), slices.Concat(equalities, others)
	for i, part := range parts {
		var own []*Expr
		own, rest = decidedBy(part.Certain, m.Certain, rest)
		operands[i] = newMatch(part.Triples, own, part.Witnesses)
	}
	return newFilter(newJoin(operands), rest)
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
		if m, ok := project.Input.(*Match); ok && project.Kept.Covers(m.Certain) {
			return project // a pattern's solutions all differ
		}
		dropped := func(key SortKey) bool { return !project.Kept.Has(key.Slot) }
		if order, ok := project.Input.(*Order); ok && !slices.ContainsFunc(order.Keys, dropped) {
			return newOrder(t.distinct(newProject(order.Input, project.Kept)), order.Keys)
		}
	}
	return &Distinct{*input.Vars(), input}
}
