package exec

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/sparql/idrange"
	"github.com/tpgwire/tpgwire/internal/sparql/idset"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

// Restriction is a test on a column. A term must pass every part that is set,
// and unbound never passes.
type Restriction struct {
	// Terms, unless nil, lists the terms that pass.
	Terms []rdf.Term
	// Text, unless nil, lists the cell texts that pass.
	Text []string
	// Min and Max bound the value, by SPARQL's comparison operators.
	Min, Max Bound
	// Match is any test of a term's key, which it must not keep. It is called
	// about once for each distinct term.
	Match func(key string) bool
}

// Bound is one end of a range of values. With the zero Term that end is open.
type Bound struct {
	Term      rdf.Term
	Exclusive bool
}

// comparisons calls visit with the operator and operand of each bound.
func (r *Restriction) comparisons(visit func(algebra.Func, rdf.Term)) {
	end := func(b Bound, inclusive, exclusive algebra.Func) {
		if b.Exclusive {
			inclusive = exclusive
		}
		if !b.Term.IsZero() {
			visit(inclusive, b.Term)
		}
	}
	end(r.Min, algebra.GreaterOrEqual, algebra.Greater)
	end(r.Max, algebra.LessOrEqual, algebra.Less)
}

// condition is a filter. One on a single variable is answered from id ranges
// where it can be, and otherwise once for each term.
type condition struct {
	*expression
	// sure and candidates bound the stored terms that pass, from below and above.
	sure, candidates idrange.Set
	// mismatched has the groups that it may warn of, and examined counts this run's tries.
	mismatched idrange.Groups
	examined   int
	// judgedEpoch and preparedRun tell for what the other fields were set up.
	judgedEpoch, preparedRun uint64
	perRun                   bool
	tested, passed           idset.Bitmap
	seen                     int

	// listed has the canonical ids of a Restriction's Terms, and texts its Text.
	listed idrange.Set
	texts  []string

	// exact says that every candidate passes.
	exact     bool
	sievable  bool
	sieveKeys []store.ID
	sieveSeen int

	pair   plan.Pair
	isPair bool
}

func (b *builder) conditions(sources []*plan.Expr) []*condition {
	conditions := make([]*condition, len(sources))
	for i, source := range sources {
		c := &condition{expression: b.expression(source)}
		c.perRun = source.Source == nil || len(source.Reads) > 1
		c.pair, c.isPair = source.Pair()
		c.sievable = c.hasOnly && isSievable(source)
		conditions[i] = c
	}
	return conditions
}

// prepare works out the ranges of a condition on one variable for this run.
func (c *condition) prepare() {
	m := c.m
	if c.preparedRun == m.run {
		return
	}
	c.preparedRun, c.examined = m.run, 0
	c.tested.Clear()
	c.passed.Clear()
	if c.Source == nil {
		c.judgeRestriction(&m.input.Restrictions[c.Restriction])
	} else if c.perRun || c.judgedEpoch != m.epoch {
		verdict := idrange.Test{Layout: &m.layout, Variable: c.nameOf(c.only), Constant: c.constant}.Judge(c.Source)
		c.sure, c.candidates, c.mismatched, c.judgedEpoch = verdict.True, verdict.MaybeTrue, verdict.Mismatched, m.epoch
	}
	c.exact = slices.Equal(c.sure, c.candidates)
}

// nameOf returns what the condition calls a variable, which may be an alias.
func (c *condition) nameOf(slot plan.Slot) algebra.Var {
	for name, named := range c.Slots {
		if named == slot {
			return name
		}
	}
	return c.m.Plan.Names[slot]
}

// narrows reports whether the ranges rule out any term.
func (c *condition) narrows() bool { return !slices.Equal(c.candidates, idrange.Everything) }

// constant returns the value of a part of the condition that no row changes.
func (c *condition) constant(e algebra.Expr) (rdf.Term, bool) {
	c.m.tick()
	switch e := e.(type) {
	case *algebra.Constant:
		return e.Term, true
	case algebra.Var:
		if i := slices.Index(c.m.Plan.Args, c.Slots[e]); i >= 0 && c.Slots[e] != c.only {
			return c.m.input.Args[i], true
		}
		return rdf.Term{}, false
	}
	v, ok := expr.Constant(e)
	return v.Term(), ok
}

func (c *condition) judgeRestriction(r *Restriction) {
	m := c.m
	c.sure, c.candidates = idrange.Everything, idrange.Everything
	if r.Terms != nil {
		c.listed = c.listed[:0]
		for _, term := range r.Terms {
			m.tick()
			c.listed = append(c.listed, idrange.Point(m.intern(term)))
		}
		c.listed = idrange.Normal(c.listed)
		c.sure, c.candidates = c.listed, c.listed
	}
	narrow := func(v idrange.Verdict) {
		c.sure = idrange.AppendIntersection(nil, c.sure, v.True)
		c.candidates = idrange.AppendIntersection(nil, c.candidates, v.MaybeTrue)
	}
	if r.Text != nil {
		c.texts = append(c.texts[:0], r.Text...)
		slices.Sort(c.texts)
		narrow(m.layout.Text(r.Text, true))
	}
	r.comparisons(func(f algebra.Func, term rdf.Term) { narrow(m.layout.Compare(f, term)) })
	if r.Match != nil {
		c.sure = nil
	}
}

// holds reports whether the row meets the condition.
func (c *condition) holds() bool {
	m := c.m
	if !c.hasOnly {
		if c.isPair {
			if holds, known := c.compareIDs(); known {
				return holds
			}
		}
		return c.program.Test(&m.eval)
	}
	c.prepare()
	id := m.row[c.only]
	switch {
	case id == 0 || IsComputed(id):
		return c.evaluate(id)
	case c.sure.Has(id):
		return true
	case !c.candidates.Has(id):
		if c.mismatched != 0 {
			c.examine(id)
		}
		return false
	case !c.tested.Add(id):
		return c.passed.Has(id)
	}
	m.hold(&c.seen, 2*c.tested.Bytes())
	if c.Patterns == nil {
		m.decoder(c.only).once(m, id)
	}
	return c.evaluate(id) && c.passed.Add(id)
}

// compareIDs answers a comparison of two variables, if their ids are enough.
func (c *condition) compareIDs() (holds, known bool) {
	m, f := c.m, c.pair.Func
	x, y := m.row[c.pair.Left], m.row[c.pair.Right]
	low, high := min(x, y), max(x, y)
	if low == 0 || IsComputed(high) {
		return false, false
	}
	if !c.pair.OfText && (f == algebra.SameTerm && !m.hasOtherSpellings(x) || f <= algebra.NotEqual && low < m.strings.Low) {
		return (x == y) != (f == algebra.NotEqual), true
	}
	if (low < m.strings.Low || high > m.strings.High) && (!c.pair.OfText || low < m.iris.Low || high > m.iris.High) {
		return false, false
	}
	switch f {
	case algebra.NotEqual:
		return x != y, true
	case algebra.Less:
		return x < y, true
	case algebra.LessOrEqual:
		return x <= y, true
	case algebra.Greater:
		return x > y, true
	case algebra.GreaterOrEqual:
		return x >= y, true
	}
	return x == y, true
}

func (c *condition) evaluate(id store.ID) bool {
	m := c.m
	m.tick()
	if c.Source != nil {
		return c.program.Test(&m.eval)
	}
	r, d := &m.input.Restrictions[c.Restriction], m.decoder(c.only)
	if id == 0 || r.Terms != nil && !c.listed.Has(id) {
		return false
	}
	passes := true
	r.comparisons(func(f algebra.Func, term rdf.Term) {
		passes = passes && expr.Holds(f, d.value(m, id), expr.FromTerm(term))
	})
	key := d.key(m, id)
	if r.Text != nil && passes {
		_, passes = slices.BinarySearch(c.texts, rdf.KeyText(key))
	}
	return passes && (r.Match == nil || r.Match(key))
}

func allHold(conditions []*condition) bool {
	for _, c := range conditions {
		if !c.holds() {
			return false
		}
	}
	return true
}
