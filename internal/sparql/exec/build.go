package exec

import (
	"fmt"
	"slices"

	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

// demand is what an operator's place in the tree asks of it.
type demand struct {
	// need holds the variables that something reads later. The others may be
	// left unbound, as long as the multiplicities add up.
	need plan.Set
	// outer holds the variables that may be bound when the operator is opened,
	// and params those of them that are parameters.
	outer, params plan.Set
	// anyCount says that only which solutions there are matters, not how often.
	anyCount bool
	// repeated says that the operator may be opened many times in a run.
	repeated bool
	// streamed says that each solution goes to the result before the next is made.
	streamed bool
	// limit, if set, returns how many solutions will be read at most.
	limit func() uint64
	// mayStop says that a LIMIT may end the reading early, and atRoot that the
	// run's own limit may.
	mayStop, atRoot bool
	// equalities are required of the solutions further up, so a match may use
	// them to narrow its search.
	equalities []plan.Pair
}

// passing returns the demand on an input that is read for more variables, and
// may lose solutions on the way.
func (d demand) passing(more plan.Set) demand {
	d.need, d.limit = d.need.Union(more), nil
	return d
}

// after returns the demand on an operand that runs for each solution of another.
func (d demand) after(earlier plan.Set) demand {
	d.outer, d.repeated, d.limit = d.outer.Union(earlier), true, nil
	return d
}

// alone returns the demand on an input that sees only the parameters.
func (d demand) alone(need plan.Set) demand {
	return demand{need: need, outer: d.params, params: d.params}
}

// builder makes the operators of a machine.
type builder struct {
	m        *Machine
	args     plan.Set
	programs map[*plan.Expr]*expr.Program
	// hedging is set inside an operator that is being built in two forms.
	hedging bool
	// parent is the step that new ones go under, if the machine is traced.
	parent *step
}

func (m *Machine) buildRoot() iterator {
	b := &builder{m: m, args: plan.SetOf(m.Plan.Args...), programs: map[*plan.Expr]*expr.Program{}, parent: m.steps}
	limit := func() uint64 {
		if m.input.HasLimit {
			return m.input.Limit
		}
		return unlimited
	}
	return b.build(m.Plan.Root, demand{need: plan.SetOf(m.Plan.Output...), outer: b.args, params: b.args, streamed: true, limit: limit, atRoot: true})
}

// build returns the operator for a node, kept from the outer bindings that it
// must not see.
func (b *builder) build(n plan.Node, d demand) iterator {
	vars := n.Vars()
	d.need, d.outer = d.need.Intersect(vars.Possible), d.outer.Intersect(vars.Mentioned)
	switch n.(type) {
	case *plan.Match, *plan.Join, *plan.Union, *plan.Filter, *plan.Project, *plan.Graph:
	default:
		d.equalities = nil
	}
	if d.repeated && b.needsIsolation(n, d) {
		return b.isolate(n, d)
	}
	hidden := b.rebindable(unseen(n).Intersect(d.outer))
	if len(hidden) == 0 {
		return b.traced(n, d)
	}
	d = d.passing(hidden.Intersect(vars.Possible))
	d.outer = d.outer.Without(hidden.Without(d.params))
	return &shield{m: b.m, input: b.traced(n, d), slots: hidden}
}

// rebindable drops the parameters that always have a value: the arguments and
// the active graphs.
func (b *builder) rebindable(slots plan.Set) plan.Set {
	return slices.DeleteFunc(slots.Without(b.args), func(slot plan.Slot) bool { return b.m.pinned[slot] > 0 })
}

// needsIsolation reports whether a node has to be evaluated by itself, before
// it is joined with outer bindings.
func (b *builder) needsIsolation(n plan.Node, d demand) bool {
	switch n := n.(type) {
	case *plan.Group, *plan.Order, *plan.Slice:
		return true
	case *plan.Extend:
		// A computed value cannot narrow the input, but can be looked up in a table.
		joined := d.outer.Without(d.params)
		return n.Volatile() || len(joined) > 0 && n.Computed().Covers(joined)
	case *plan.Distinct:
		return !n.Certain.Overlaps(d.outer)
	}
	return false
}

// unseen returns the variables whose outer bindings would change what a node
// does: those that it looks at without being sure to have bound them.
func unseen(n plan.Node) plan.Set {
	switch n := n.(type) {
	case *plan.Match:
		return plan.Reads(n.Filters).Without(n.Certain)
	case *plan.Filter:
		return plan.Reads(n.Conditions).Without(n.Certain)
	case *plan.Optional:
		return n.Right.Vars().Mentioned.Union(plan.Reads(n.Conditions)).Without(n.Certain)
	case *plan.Minus:
		return n.Right.Vars().Mentioned.Without(n.Certain)
	case *plan.Extend:
		return bindingsRead(n.Bindings).Without(n.Input.Vars().Certain)
	case *plan.Distinct:
		return n.Possible.Without(n.Certain)
	}
	return nil
}

func (b *builder) iterator(n plan.Node, d demand) iterator {
	m := b.m
	switch n := n.(type) {
	case *plan.Match:
		return b.match(n, d)
	case *plan.Walk:
		return b.walk(n, d)
	case *plan.Join:
		return b.join(n, d)
	case *plan.Union:
		u := &union{m: m}
		for _, operand := range n.Operands {
			u.inputs = append(u.inputs, b.build(operand, d))
		}
		return u
	case *plan.Optional:
		return b.optional(n, d)
	case *plan.Minus:
		return b.minus(n, d)
	case *plan.Filter:
		return b.filter(n.Conditions, d, func(d demand) iterator { return b.build(n.Input, d) })
	case *plan.Extend:
		return b.extend(n, d)
	case *plan.Graph:
		return b.graph(n, d)
	case *plan.Values:
		return b.inline(n)
	case *plan.Group:
		return b.group(n, d)
	case *plan.Order:
		return b.order(n, d)
	case *plan.Project:
		return b.build(n.Input, d)
	case *plan.Distinct:
		return b.distinct(n, d)
	case *plan.Slice:
		return b.slice(n, d)
	case *plan.Service:
		return m.newService(n)
	case *plan.Template:
		return b.template(n, d)
	case *plan.Describe:
		return &describe{m: m, node: n, input: b.build(n.Input, d.alone(plan.SetOf(n.Resources...)))}
	}
	panic(fmt.Sprintf("exec: unknown node %T", n))
}

// operand builds a node that runs for each solution of those before it.
func (b *builder) operand(n plan.Node, d demand) iterator {
	vars := n.Vars()
	switch n.(type) {
	case *plan.Values, *plan.Service:
		return b.build(n, d)
	}
	if b.m.Plan.BottomUp {
		return b.materialise(n, d)
	}
	linked := slices.ContainsFunc(d.equalities, func(p plan.Pair) bool {
		return vars.Certain.Has(p.Left) && d.outer.Has(p.Right) || vars.Certain.Has(p.Right) && d.outer.Has(p.Left)
	})
	if !linked && d.params.Covers(d.outer.Intersect(vars.Mentioned)) {
		return b.replay(n, d)
	}
	return b.build(n, d)
}

func (b *builder) join(n *plan.Join, d demand) iterator {
	lastUse := map[plan.Slot]int{}
	for i, operand := range n.Operands {
		for _, slot := range operand.Vars().Mentioned {
			lastUse[slot] = i
		}
	}
	j := &join{m: b.m, counts: make([]uint64, len(n.Operands))}
	earlier := map[plan.Slot]bool{}
	for i, operand := range n.Operands {
		vars := operand.Vars()
		at := d
		at.need = d.need.Intersect(vars.Possible)
		at = at.passing(slices.DeleteFunc(slices.Clone(vars.Possible), func(slot plan.Slot) bool { return lastUse[slot] == i }))
		at.streamed = d.streamed && i == len(n.Operands)-1
		if i == 0 {
			j.inputs = append(j.inputs, b.build(operand, at))
		} else {
			related := slices.Clone(vars.Mentioned)
			for _, pair := range d.equalities {
				related = append(related, pair.Left, pair.Right)
			}
			at = at.after(slices.DeleteFunc(plan.SetOf(related...), func(slot plan.Slot) bool { return !earlier[slot] }))
			j.inputs = append(j.inputs, b.operand(operand, at))
		}
		for _, slot := range vars.Possible {
			earlier[slot] = true
		}
	}
	return j
}

func equalitiesOf(conditions []*plan.Expr) (pairs []plan.Pair) {
	for _, c := range conditions {
		if pair, ok := c.Pair(); ok && pair.IsEquality() {
			pairs = append(pairs, pair)
		}
	}
	return pairs
}

func isVolatile(e *plan.Expr) bool { return e.Volatile }

// each builds an input, and if split is set has it give one solution at a time,
// so that a volatile expression can differ between equal ones.
func (b *builder) each(split bool, d demand, input func(demand) iterator) iterator {
	if !split {
		return input(d)
	}
	d.anyCount = false
	return &oneByOne{m: b.m, input: input(d)}
}

func (b *builder) filter(conditions []*plan.Expr, d demand, input func(demand) iterator) iterator {
	if len(conditions) == 0 {
		return input(d)
	}
	d.equalities = append(equalitiesOf(conditions), d.equalities...)
	source := b.each(slices.ContainsFunc(conditions, isVolatile), d.passing(plan.Reads(conditions)), input)
	op := &filter{m: b.m, input: source, conditions: b.conditions(conditions)}
	if w, ok := untraced(source).(*walk); ok && !b.m.Plan.BottomUp {
		w.conditions = op.conditions
	}
	return op
}

func (b *builder) optional(n *plan.Optional, d demand) iterator {
	first := d.passing(n.Right.Vars().Mentioned.Union(plan.Reads(n.Conditions)))
	first.streamed, first.limit = false, d.limit
	left := b.each(slices.ContainsFunc(n.Conditions, isVolatile), first, func(d demand) iterator { return b.build(n.Left, d) })
	right := b.filter(n.Conditions, d.after(n.Left.Vars().Possible), func(d demand) iterator { return b.operand(n.Right, d) })
	return &optional{left: left, right: right}
}

func (b *builder) minus(n *plan.Minus, d demand) iterator {
	l, r := n.Left.Vars(), n.Right.Vars()
	shared := l.Possible.Intersect(r.Possible)
	op := &minus{m: b.m, left: b.build(n.Left, d.passing(shared))}
	at := demand{outer: d.outer.Union(shared), params: d.params, anyCount: true, repeated: true}
	if l.Certain.Overlaps(r.Certain) && !b.m.Plan.BottomUp {
		op.excludes = (&probe{m: b.m, input: b.build(n.Right, at), mentioned: r.Mentioned}).exists
	} else {
		table := b.materialise(n.Right, at)
		op.excludes = func() bool { return table.overlaps(shared) }
	}
	return op
}

func bindingsRead(bindings []plan.Binding) plan.Set {
	var exprs []*plan.Expr
	for _, binding := range bindings {
		if binding.Expr != nil {
			exprs = append(exprs, binding.Expr)
		}
	}
	return plan.Reads(exprs)
}

func (b *builder) extend(n *plan.Extend, d demand) iterator {
	// A binding that nothing reads or checks is not computed.
	wanted := map[plan.Slot]bool{}
	var live []plan.Binding
	for _, binding := range slices.Backward(n.Bindings) {
		if wanted[binding.Slot] || d.need.Has(binding.Slot) || d.outer.Has(binding.Slot) || b.m.Plan.BottomUp {
			live = append(live, binding)
			for _, slot := range bindingsRead(live[len(live)-1:]) {
				wanted[slot] = true
			}
		} else if binding.Expr != nil && b.parent == nil {
			b.expression(binding.Expr) // for its errors
		}
	}
	slices.Reverse(live)
	below := d.passing(bindingsRead(live))
	if !slices.ContainsFunc(live, func(binding plan.Binding) bool { return d.outer.Has(binding.Slot) }) {
		below.limit = d.limit
	}
	volatile := slices.ContainsFunc(live, func(binding plan.Binding) bool { return binding.Expr != nil && binding.Expr.Volatile })
	op := &extend{m: b.m}
	for copied, original := range n.Aliases() {
		if p := b.m.Plan; d.outer.Has(copied) && p.Compared.Has(copied) && p.Compared.Has(original) && !p.BottomUp {
			op.aliases, below = append(op.aliases, alias{copied, original}), below.after(plan.Set{original})
		}
	}
	op.input = b.each(volatile, below, func(d demand) iterator { return b.build(n.Input, d) })
	for _, binding := range live {
		a := assignment{Binding: binding}
		if binding.Expr != nil {
			a.value = b.computation(binding.Expr, b.tagFor(binding.Slot, d))
		}
		op.assignments = append(op.assignments, a)
	}
	return op
}

// tagFor returns how long, and how, to keep the terms computed for a variable.
func (b *builder) tagFor(slot plan.Slot, d demand) store.ID {
	switch {
	case b.m.Plan.Compared.Has(slot):
		return internedTag
	case d.streamed:
		return passingTag
	}
	return looseTag
}

func (b *builder) graph(n *plan.Graph, d demand) iterator {
	d.streamed = d.streamed && !n.Name.IsVariable()
	if n.Name.IsVariable() {
		b.m.pinned[n.Active] = 1
		d = d.after(plan.SetOf(n.Name, n.Active))
		d.params = d.params.Union(plan.Set{n.Active})
	}
	input := b.build(n.Input, d)
	source, _ := lead(input).(*match)
	g := &eachGraph{m: b.m, node: n, input: input, index: graphIndex{source: source, active: n.Active}}
	b.m.shared.OnStop(g.index.clear)
	return g
}
