package exec

import (
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

// expression evaluates a plan.Expr on the row.
type expression struct {
	*plan.Expr
	m       *Machine
	program *expr.Program
	// only is the one variable that the value depends on during a run, if
	// hasOnly is set. The value is then computed once for each term.
	only    plan.Slot
	hasOnly bool
	// source is the variable of an expression that is nothing more, if plain is set.
	source  plan.Slot
	plain   bool
	results memo[expr.Value]
}

func (b *builder) expression(source *plan.Expr) *expression {
	m := b.m
	e := &expression{Expr: source, m: m}
	e.source, e.plain = source.Variable()
	varying := source.Reads.Without(b.args)
	if len(varying) == 0 {
		varying = source.Reads
	}
	if len(varying) == 1 && !source.Volatile {
		e.only, e.hasOnly = varying[0], true
	}
	if source.Source == nil {
		return e
	}
	// A plan may use an expression in several places. Building its patterns for
	// each would be exponential in their nesting.
	if e.program = b.programs[source]; e.program != nil {
		return e
	}
	var err error
	e.program, err = expr.Compile(source.Source, expr.Scope{
		Slot: func(name algebra.Var) int { return int(source.Slots[name]) },
		Exists: func(exists *algebra.Exists) (int, error) {
			pattern := source.Patterns[exists]
			p := b.exists(pattern, source.Reads.Intersect(pattern.Vars().Mentioned))
			m.probes = append(m.probes, p)
			return len(m.probes) - 1, nil
		},
	})
	m.check(err)
	b.programs[source] = e.program
	return e
}

// value returns the expression's value, which is valid until the next call or
// until one of its variables changes.
func (e *expression) value() expr.Value {
	m := e.m
	if e.plain {
		return m.decoder(e.source).value(m, m.row[e.source])
	}
	if !e.hasOnly || IsComputed(m.row[e.only]) {
		return e.program.Eval(&m.eval)
	}
	result, known := e.results.find(m, m.row[e.only], m.run)
	if known && !result.IsZero() {
		return *result
	}
	v := e.program.Eval(&m.eval)
	const keptBytes = 256
	if *result = (expr.Value{}); v.Size() <= keptBytes {
		*result = v.Clone()
	}
	return v
}

// computation gives the values of an expression ids.
type computation struct {
	*expression
	tag store.ID
	ids memo[store.ID]
	// decoder is for turning the ids back into values.
	decoder decoder
}

func (b *builder) computation(source *plan.Expr, tag store.ID) *computation {
	return &computation{expression: b.expression(source), tag: tag}
}

func (c *computation) isBound() bool {
	if c.plain {
		return c.m.row[c.source] != 0
	}
	return !c.value().IsZero()
}

func (c *computation) id() store.ID {
	m := c.m
	switch {
	case c.plain && c.tag == internedTag:
		return m.canonical(m.row[c.source])
	case c.plain:
		return m.row[c.source]
	case c.tag == passingTag:
		return m.place(c.value(), c.tag)
	case !c.hasOnly || IsComputed(m.row[c.only]):
		return m.place(c.program.Eval(&m.eval), c.tag)
	}
	id, known := c.ids.find(m, m.row[c.only], m.run)
	if !known {
		*id = m.place(c.program.Eval(&m.eval), c.tag)
	}
	return *id
}

// probe asks whether an operator has a solution under the row's bindings.
type probe struct {
	m     *Machine
	input iterator
	// given are the variables that act as parameters inside, if bound.
	given     plan.Set
	mentioned plan.Set
	saved     []store.ID
}

func (b *builder) exists(pattern plan.Node, given plan.Set) *probe {
	at := demand{outer: given, params: given, anyCount: true, repeated: true}
	return &probe{m: b.m, input: b.under("Exists", pattern, at), given: given, mentioned: pattern.Vars().Mentioned}
}

func (p *probe) exists() bool {
	p.pin(1)
	p.saved = p.m.save(p.saved[:0], p.mentioned)
	p.input.open()
	found := p.input.next() > 0
	p.m.restore(p.saved, p.mentioned)
	p.pin(-1)
	return found
}

func (p *probe) pin(change int32) {
	for _, slot := range p.given {
		if p.m.row[slot] != 0 {
			p.m.pinned[slot] += change
		}
	}
}
