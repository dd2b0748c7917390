package plan

import (
	"fmt"
	"slices"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
)

// translator builds a plan from the leaves up.
type translator struct {
	plan      *Plan
	optimise  bool
	args      map[algebra.Var]Slot
	constants map[rdf.Term]Slot
	compared  []Slot
	// computed holds the variables that an expression or aggregate binds.
	computed map[Slot]bool
	// given holds the variables that a pattern under EXISTS or MINUS shares with
	// what is around it.
	given map[Slot]bool
	// splits counts the patterns that splitAtChoice has repeated.
	splits int
	// objectUses counts the triple patterns that have a variable as their object. Those
	// with more than one in apart do not join in an einsum.
	objectUses, apart map[algebra.Var]int
}

func newTranslator(opts Options) *translator {
	t := &translator{
		plan:       &Plan{Constants: []rdf.Term{{}}, BottomUp: opts.BottomUp, Twins: opts.Twins},
		objectUses: map[algebra.Var]int{},
		optimise:   !opts.BottomUp,
		args:       map[algebra.Var]Slot{},
		constants:  map[rdf.Term]Slot{{}: DefaultGraph},
		computed:   map[Slot]bool{},
		given:      map[Slot]bool{},
	}
	for _, name := range opts.Args {
		slot := t.variable(algebra.Var(name))
		t.args[algebra.Var(name)] = slot
		t.plan.Args = append(t.plan.Args, slot)
	}
	t.compare(t.plan.Args...)
	return t
}

func (t *translator) variable(name algebra.Var) Slot {
	t.plan.Names = append(t.plan.Names, name)
	return Slot(len(t.plan.Names) - 1)
}

// hidden returns a new variable that no name refers to.
func (t *translator) hidden() Slot {
	return t.variable(algebra.Var(fmt.Sprintf("%sv%d", algebra.HiddenPrefix, len(t.plan.Names))))
}

func (t *translator) constant(term rdf.Term) Slot {
	slot, known := t.constants[term]
	if !known {
		slot = ^Slot(len(t.plan.Constants))
		t.constants[term] = slot
		t.plan.Constants = append(t.plan.Constants, term)
	}
	return slot
}

func (t *translator) compare(slots ...Slot) { t.compared = append(t.compared, slots...) }

func (t *translator) share(slots Set) {
	t.compare(slots...)
	for _, slot := range slots {
		t.given[slot] = true
	}
}

// compute notes that an expression binds a variable. A second binding may have
// to be checked against the first.
func (t *translator) compute(slot Slot) Slot {
	if t.computed[slot] {
		t.compare(slot)
	}
	t.computed[slot] = true
	return slot
}

// term resolves a node that is matched against data.
func (t *translator) term(n algebra.Node, s scope) Slot {
	if !n.IsVar() {
		return t.constant(n.Term)
	}
	slot := s.slot(n.Var)
	t.compare(slot)
	return slot
}

func (t *translator) pattern(p algebra.Pattern, s scope) Node {
	switch p := p.(type) {
	case *algebra.BGP:
		return t.triples(p.Triples, s)
	case *algebra.PathPattern:
		return t.path(t.term(p.Subject, s), p.Path, t.term(p.Object, s), s)
	case *algebra.Join:
		return t.join(t.patterns(p.Operands, s))
	case *algebra.Union:
		return newUnion(t.patterns(p.Operands, s))
	case *algebra.LeftJoin:
		left, right := t.pattern(p.Left, s), t.pattern(p.Right, s)
		return t.optional(left, right, t.exprs(p.Conditions, s, left.Vars().Possible.Union(right.Vars().Possible)))
	case *algebra.Minus:
		left := t.pattern(p.Left, s)
		right := t.pattern(p.Right, s.seeing(left.Vars().Possible))
		shared := right.Vars().Mentioned.Intersect(left.Vars().Possible.Union(s.params))
		t.share(shared)
		return t.minus(left, right, shared)
	case *algebra.Filter:
		if t.optimise {
			p = t.withNegation(p, s)
		}
		input := t.pattern(p.Input, s)
		conditions := t.exprs(p.Conditions, s, input.Vars().Possible)
		return t.filter(t.requiring(required(conditions).Without(s.params), input), conditions)
	case *algebra.Extend:
		return t.extend(t.pattern(p.Input, s), p.Bindings, s)
	case *algebra.Graph:
		return t.graph(p, s)
	case *algebra.Values:
		return t.values(p, s)
	case *algebra.Group:
		return t.group(p, s)
	case *algebra.OrderBy:
		return t.order(p, s)
	case *algebra.Project:
		kept := s.slots(p.Vars)
		return newProject(t.pattern(p.Input, s.subquery(kept)), kept)
	case *algebra.Distinct:
		return t.distinct(t.pattern(p.Input, s))
	case *algebra.Reduced:
		return t.pattern(p.Input, s)
	case *algebra.Slice:
		input := t.pattern(p.Input, s)
		return &Slice{*input.Vars(), input, p.Offset, p.Limit}
	case *algebra.Service:
		return t.service(p, s)
	}
	panic(fmt.Sprintf("plan: unknown pattern %T", p))
}

func (t *translator) patterns(patterns []algebra.Pattern, s scope) []Node {
	nodes := make([]Node, len(patterns))
	for i, p := range patterns {
		nodes[i] = t.pattern(p, s)
	}
	return nodes
}

func (t *translator) triples(patterns []algebra.Triple, s scope) Node {
	triples := make([]Triple, len(patterns))
	for i, p := range patterns {
		triples[i] = Triple{[3]Slot{t.term(p.Subject, s), t.term(p.Predicate, s), t.term(p.Object, s)}, s.graph}
	}
	return t.match(triples)
}

// match returns the join of triple patterns, in which a language tag matches in any letter case.
func (t *translator) match(triples []Triple) Node {
	var resources []Slot
	for i := 0; t.apart != nil && i < len(triples); i++ {
		resources = append(resources, triples[i].Terms[:2]...)
	}
	resources = SetOf(resources...)
	var together []Triple
	var filters []*Expr
	var apart []Node
	for _, triple := range triples {
		if object := triple.Terms[2]; object.IsVariable() {
			name := t.plan.Names[object]
			if t.objectUses[name]++; t.apart[name] > 1 && !Set(resources).Has(object) {
				alone := newMatch([]Triple{triple}, nil, nil)
				apart = append(apart, newProject(alone, alone.Certain))
				continue
			}
		} else if term := t.plan.Constants[object.Constant()]; term.Language != "" {
			triple.Terms[2] = t.hidden()
			filters = append(filters, t.test(triple.Terms[2], algebra.Equal, term))
		}
		together = append(together, triple)
	}
	joined := t.filter(newMatch(together, nil, nil), filters)
	if apart == nil {
		return joined
	}
	return t.join(append([]Node{joined}, apart...))
}

// test returns the expression f(variable, terms…).
func (t *translator) test(variable Slot, f algebra.Func, terms ...rdf.Term) *Expr {
	name := t.plan.Names[variable]
	call := &algebra.Call{Func: f, Args: []algebra.Expr{name}}
	for _, term := range terms {
		call.Args = append(call.Args, &algebra.Constant{Term: term})
	}
	return &Expr{Source: call, Slots: map[algebra.Var]Slot{name: variable}, Reads: Set{variable}}
}

func (t *translator) exprs(sources []algebra.Expr, s scope, visible Set) []*Expr {
	exprs := make([]*Expr, len(sources))
	for i, source := range sources {
		exprs[i] = t.expr(source, s, visible)
	}
	return exprs
}

// expr resolves an expression over solutions that may bind the visible variables.
func (t *translator) expr(source algebra.Expr, outer scope, visible Set) *Expr {
	e := &Expr{Source: source, Slots: map[algebra.Var]Slot{}, Volatile: expr.Volatile(source)}
	s := outer.seeing(visible)
	var read []Slot
	algebra.WalkExpr(source, func(part algebra.Expr) {
		switch part := part.(type) {
		case algebra.Var:
			e.Slots[part] = s.slot(part)
			read = append(read, e.Slots[part])
		case *algebra.Exists:
			inner := outer.seeing(visible)
			inner.params = inner.params.Union(visible)
			pattern := t.pattern(part.Pattern, inner)
			if e.Patterns == nil {
				e.Patterns = map[*algebra.Exists]Node{}
			}
			e.Patterns[part] = pattern
			given := pattern.Vars().Mentioned.Intersect(inner.params)
			t.share(given)
			read = append(read, given...)
			if t.optimise {
				t.arrange(pattern, given)
			}
		}
	})
	e.Reads = slices.DeleteFunc(SetOf(read...), func(slot Slot) bool { return !visible.Has(slot) && !s.params.Has(slot) })
	return e
}

func (t *translator) extend(input Node, sources []algebra.Binding, s scope) Node {
	visible := slices.Clone(input.Vars().Possible)
	bindings := make([]Binding, len(sources))
	for i, source := range sources {
		b := Binding{Slot: t.compute(s.slot(source.Var))}
		if constant, ok := source.Expr.(*algebra.Constant); ok {
			b.Constant = t.constant(constant.Term)
		} else {
			b.Expr = t.expr(source.Expr, s, visible)
		}
		bindings[i] = b
		if at, found := slices.BinarySearch(visible, b.Slot); !found {
			visible = slices.Insert(visible, at, b.Slot)
		}
	}
	return newExtend(input, bindings)
}

func (t *translator) graph(p *algebra.Graph, s scope) Node {
	name := t.term(p.Name, s)
	s.graph = name
	if name.IsVariable() {
		s.graph = t.hidden()
		s.params = s.params.Union(Set{s.graph})
	}
	input := t.pattern(p.Input, s)
	inGraph := func(triple Triple) bool { return triple.Graph == name }
	if m, ok := input.(*Match); ok && t.optimise && slices.ContainsFunc(m.Triples, inGraph) {
		return m // a match shows that the graph exists
	}
	return newGraph(name, s.graph, input)
}

func (t *translator) values(p *algebra.Values, s scope) Node {
	v := &Values{Rows: len(p.Rows), Cells: make([]Slot, 0, len(p.Rows)*len(p.Vars))}
	for _, name := range p.Vars {
		v.Columns = append(v.Columns, t.term(algebra.Node{Var: name}, s))
	}
	certain := slices.Clone(v.Columns)
	for _, row := range p.Rows {
		for i, term := range row {
			v.Cells = append(v.Cells, t.constant(term))
			if term.IsZero() {
				certain[i] = Undefined
			}
		}
	}
	all := SetOf(v.Columns...)
	v.Variables = Variables{SetOf(certain...), all, all}
	return v
}

func (t *translator) group(p *algebra.Group, s scope) Node {
	keys := s.slots(p.Keys)
	below := s.subquery(keys)
	input := t.pattern(p.Input, below)
	visible := input.Vars().Possible
	t.compare(keys...)
	aggregates := make([]Aggregate, len(p.Aggregates))
	for i, source := range p.Aggregates {
		a := Aggregate{Slot: t.compute(s.slot(source.Var)), Func: source.Func, Distinct: source.Distinct, Separator: source.Separator}
		if source.Expr != nil {
			a.Expr = t.expr(source.Expr, below, visible)
		} else if a.Distinct {
			a.Over = slices.DeleteFunc(slices.Clone(visible), func(slot Slot) bool { return t.plan.Names[slot].Hidden() })
			t.compare(a.Over...)
		}
		aggregates[i] = a
	}
	return t.aggregate(input, keys, aggregates)
}

func (t *translator) order(p *algebra.OrderBy, s scope) Node {
	input := t.pattern(p.Input, s)
	var keys []SortKey
	var computed []Binding
	for _, key := range p.Keys {
		e := t.expr(key.Expr, s, input.Vars().Possible)
		slot, plain := e.Variable()
		if !plain {
			slot = t.hidden()
			computed = append(computed, Binding{Slot: slot, Expr: e})
		}
		keys = append(keys, SortKey{slot, key.Descending})
	}
	if len(computed) > 0 {
		input = newExtend(input, computed)
	}
	return newOrder(input, keys)
}

func (t *translator) service(p *algebra.Service, s scope) Node {
	service := &Service{Endpoint: t.term(p.Endpoint, s), Silent: p.Silent, Query: p.Query, Columns: map[algebra.Var]Slot{}}
	var slots []Slot
	for _, name := range algebra.InScope(p.Input) {
		if !name.Hidden() {
			service.Columns[name] = t.term(algebra.Node{Var: name}, s)
			slots = append(slots, service.Columns[name])
		}
	}
	service.Variables = Variables{Possible: SetOf(slots...), Mentioned: SetOf(append(slots, service.Endpoint)...)}
	return service
}
