package plan

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
)

// derive returns an expression made of parts of e, which has no EXISTS.
func (e *Expr) derive(source algebra.Expr) *Expr {
	slots := map[algebra.Var]Slot{}
	var read []Slot
	algebra.WalkExpr(source, func(part algebra.Expr) {
		if name, ok := part.(algebra.Var); ok {
			slots[name], read = e.Slots[name], append(read, e.Slots[name])
		}
	})
	return &Expr{Source: source, Slots: slots, Reads: SetOf(read...).Intersect(e.Reads)}
}

func call(f algebra.Func, args ...algebra.Expr) *algebra.Call {
	return &algebra.Call{Func: f, Args: args}
}

func anyOf(conditions []algebra.Expr) algebra.Expr {
	if len(conditions) == 1 {
		return conditions[0]
	}
	return call(algebra.Or, conditions...)
}

// required returns variables without which some condition cannot hold.
func required(conditions []*Expr) Set {
	var slots []Slot
	// A part must be true if whole is set, and otherwise only be no error.
	var visit func(c *Expr, part algebra.Expr, whole bool)
	visit = func(c *Expr, part algebra.Expr, whole bool) {
		switch part := part.(type) {
		case algebra.Var:
			slots = append(slots, c.Slots[part])
		case *algebra.Call:
			args := part.Args
			switch part.Func {
			case algebra.If, algebra.Coalesce, algebra.Or, algebra.NotIn:
				return
			case algebra.And, algebra.Bound, algebra.In:
				if !whole {
					return
				}
				if part.Func == algebra.In {
					args = args[:1]
				}
			}
			for _, arg := range args {
				visit(c, arg, part.Func == algebra.And)
			}
		}
	}
	for _, c := range conditions {
		if c.Source == nil {
			slots = append(slots, c.Reads...)
		}
		visit(c, c.Source, true)
	}
	return SetOf(slots...)
}

// requiring turns each OPTIONAL that alone can bind one of the variables into a
// join. It is for a node whose other solutions are about to be dropped.
func (t *translator) requiring(slots Set, n Node) Node {
	if slots = slots.Intersect(n.Vars().Possible).Without(n.Vars().Certain); len(slots) == 0 || !t.optimise {
		return n
	}
	switch n := n.(type) {
	case *Optional:
		right := n.Right.Vars().Possible
		left := t.requiring(slots.Without(right), n.Left)
		if left.Vars().Possible.Covers(slots) {
			return newOptional(left, n.Right, n.Conditions)
		}
		return t.filter(t.join([]Node{left, n.Right}), n.Conditions)
	case *Extend:
		return newExtend(t.requiring(slots.Without(n.Assigned()), n.Input), n.Bindings)
	case *Project:
		return newProject(t.requiring(slots, n.Input), n.Kept)
	}
	return n
}

// throughAliases restates the conditions that read just a copy of a variable in
// terms of that variable.
func (t *translator) throughAliases(e *Extend, conditions []*Expr) []*Expr {
	conditions = slices.Clone(conditions)
	for copied, original := range e.Aliases() {
		if t.computed[original] {
			continue // its terms may lack the ids that a condition goes by
		}
		for i, c := range conditions {
			if len(c.Reads) != 1 || c.Reads[0] != copied || len(c.Slots) > 1 || c.Patterns != nil || c.Volatile {
				continue
			}
			conditions[i] = &Expr{Source: c.Source, Restriction: c.Restriction, Slots: map[algebra.Var]Slot{}, Reads: Set{original}}
			for name := range c.Slots {
				conditions[i].Slots[name] = original
			}
		}
	}
	return conditions
}

// maxSplits bounds how often a plan repeats a pattern for the sides of an ||.
const maxSplits = 8

// splitAtChoice turns a pattern with a condition such as "?s = :x || ?o = :x"
// into a union, in which each side is a look-up. It returns nil if there is none.
func (t *translator) splitAtChoice(m *Match) Node {
	for i, f := range m.Filters {
		or, ok := f.Source.(*algebra.Call)
		if !ok || or.Func != algebra.Or || len(f.Reads) < 2 || f.Patterns != nil || t.splits == maxSplits {
			continue
		}
		lead := f.derive(or.Args[0]).Reads
		var first, others []algebra.Expr
		for _, arg := range or.Args {
			if side := f.derive(arg); !side.picksTerms() || !m.Certain.Covers(side.Reads) {
				others = nil
				break
			} else if side.Reads.Covers(lead) {
				first = append(first, arg)
			} else {
				others = append(others, arg)
			}
		}
		if others == nil {
			continue
		}
		t.splits++
		one := anyOf(first)
		notOne := call(algebra.Not, call(algebra.Coalesce, one, &algebra.Constant{Term: expr.Bool(false).Term()}))
		base := newMatch(m.Triples, slices.Delete(slices.Clone(m.Filters), i, i+1), m.Witnesses)
		return newUnion([]Node{
			t.filter(base, []*Expr{f.derive(one)}),
			t.filter(base, []*Expr{f.derive(anyOf(others)), f.derive(notOne)}),
		})
	}
	return nil
}

var givesText = []algebra.Func{
	algebra.Str, algebra.LCase, algebra.UCase, algebra.Concat, algebra.Substr,
	algebra.StrBefore, algebra.StrAfter, algebra.Replace, algebra.EncodeForURI,
}

// texts returns, for an equality with a computed string on one side, the STR of
// each side. Where it holds, these are the same term.
func (e *Expr) texts() (sides [2]*Expr, ok bool) {
	equal, isCall := e.Source.(*algebra.Call)
	if !isCall || equal.Func != algebra.Equal || len(e.Reads) < 2 || e.Patterns != nil || e.Volatile {
		return sides, false
	}
	for i, arg := range equal.Args {
		inner, isCall := arg.(*algebra.Call)
		ok = ok || isCall && slices.Contains(givesText, inner.Func)
		sides[i] = e.derive(call(algebra.Str, arg))
	}
	return sides, ok
}

// keyed gives two nodes that share no variable one to be joined by, if a
// condition equates a text of one with a text of the other.
func (t *translator) keyed(left, right Node, conditions []*Expr) (_, _ Node, ok bool) {
	l, r := left.Vars().Possible, right.Vars().Possible
	if l.Overlaps(right.Vars().Mentioned) {
		return left, right, false
	}
	for _, c := range conditions {
		sides, ok := c.texts()
		if !ok {
			continue
		}
		if sides[0].Reads.Overlaps(r) {
			sides[0], sides[1] = sides[1], sides[0]
		}
		if a, b := sides[0].Reads, sides[1].Reads; a.Overlaps(l) && !a.Overlaps(r) && b.Overlaps(r) && !b.Overlaps(l) {
			key := t.hidden()
			t.compare(key)
			return newExtend(left, []Binding{{Slot: key, Expr: sides[0]}}), newExtend(right, []Binding{{Slot: key, Expr: sides[1]}}), true
		}
	}
	return left, right, false
}

// keyOperands applies keyed to the operands of a join.
func (t *translator) keyOperands(operands []Node, visible Set, conditions []*Expr) {
	for _, c := range conditions {
		sides, ok := c.texts()
		if !ok {
			continue
		}
		deciding := func(side *Expr) int {
			return slices.IndexFunc(operands, func(n Node) bool { return n.Vars().Certain.Covers(side.Reads.Intersect(visible)) })
		}
		if i, j := deciding(sides[0]), deciding(sides[1]); i >= 0 && j >= 0 && i != j {
			operands[i], operands[j], _ = t.keyed(operands[i], operands[j], []*Expr{c})
		}
	}
}

// splitAtTexts turns a product of patterns that an equality of texts links into
// a join by that text. It returns nil if there is none.
func (t *translator) splitAtTexts(m *Match) Node {
	for _, f := range m.Filters {
		sides, ok := f.texts()
		if !ok {
			continue
		}
		var near, far []Triple
		for _, part := range newMatch(m.Triples, nil, m.Witnesses).components() {
			if part.Certain.Overlaps(sides[0].Reads) {
				near = append(near, part.Triples...)
			} else {
				far = append(far, part.Triples...)
			}
		}
		var halves [2]Node
		rest := m.Filters
		for i, triples := range [][]Triple{near, far} {
			var own []*Expr
			own, rest = decidedBy(newMatch(triples, nil, m.Witnesses).Certain, m.Certain, rest)
			halves[i] = newMatch(triples, own, m.Witnesses)
		}
		if left, right, ok := t.keyed(halves[0], halves[1], rest); ok {
			return newFilter(newJoin([]Node{left, right}), rest)
		}
	}
	return nil
}
