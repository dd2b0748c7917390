package syntax

import (
	"math"
	"slices"
	"strconv"

	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

// modifiers is all that follows the WHERE clause.
type modifiers struct {
	aggregation
	keys   []column
	having []algebra.Expr
	// havingLater has the conditions that need the SELECT clause's names.
	havingLater   []algebra.Expr
	order         []algebra.OrderKey
	offset, limit int64
	values        *algebra.Values
}

func (m *modifiers) grouped() bool { return m.keys != nil || m.aggregates != nil }

func (p *parser) modifiers(m *modifiers) {
	if p.acceptKeyword("GROUP") {
		p.expectKeyword("BY")
		for more := true; more; more = p.token.kind == tokenVar || p.atConstraint() {
			m.keys = append(m.keys, p.groupKey())
		}
	}
	outer := p.allowAggregates(&m.aggregation)
	for more := p.acceptKeyword("HAVING"); more; more = p.atConstraint() {
		m.having = appendConjuncts(m.having, p.constraint())
	}
	if p.acceptKeyword("ORDER") {
		p.expectKeyword("BY")
		for more := true; more; more = p.token.kind == tokenVar || p.atKeyword("ASC") || p.atKeyword("DESC") || p.atConstraint() {
			m.order = append(m.order, p.orderKey())
		}
	}
	p.allowAggregates(outer)

	m.limit = p.count("LIMIT", algebra.NoLimit)
	m.offset = p.count("OFFSET", 0)
	if m.limit == algebra.NoLimit {
		m.limit = p.count("LIMIT", algebra.NoLimit)
	}
	if p.acceptKeyword("VALUES") {
		m.values = p.values()
	}
}

func (p *parser) groupKey() column {
	var key column
	switch {
	case p.token.kind == tokenVar:
		key.expr = p.variable()
	case p.accept("("):
		if key.expr = p.expression(); p.acceptKeyword("AS") {
			key.offset, key.v = p.placedVariable()
		}
		p.expect(")")
	default:
		key.expr = p.constraint()
	}
	if v, plain := key.expr.(algebra.Var); plain && (key.v == "" || key.v == v) {
		key.v, key.expr = v, nil
	} else if key.v == "" {
		key.v = p.hiddenVar()
	}
	return key
}

func (p *parser) orderKey() algebra.OrderKey {
	switch {
	case p.token.kind == tokenVar:
		return algebra.OrderKey{Expr: p.variable()}
	case p.acceptKeyword("ASC"):
		return algebra.OrderKey{Expr: p.bracketed()}
	case p.acceptKeyword("DESC"):
		return algebra.OrderKey{Expr: p.bracketed(), Descending: true}
	}
	return algebra.OrderKey{Expr: p.constraint()}
}

func (p *parser) count(keyword string, absent int64) int64 {
	if !p.acceptKeyword(keyword) {
		return absent
	}
	if p.token.kind != tokenInteger || p.atSignedNumber() {
		p.expected("an integer without a sign")
	}
	n, err := strconv.ParseInt(p.next().value, 10, 64)
	if err != nil {
		return math.MaxInt64
	}
	return n
}

// groupAndJoinValues applies the steps before the SELECT clause.
func (p *parser) groupAndJoinValues(m *modifiers, pattern algebra.Pattern, columns []column) algebra.Pattern {
	m.deferHaving(pattern, columns)
	if m.grouped() {
		pattern = p.group(m, pattern, columns)
	}
	if pattern = filtered(pattern, m.having); m.values != nil {
		return join(pattern, m.values)
	}
	return pattern
}

// deferHaving lets HAVING see the names that SELECT gives, as other stores do. By
// the specification they are unbound there, which no author means.
func (m *modifiers) deferHaving(where algebra.Pattern, columns []column) {
	if m.having == nil {
		return
	}
	aliases, scope := map[algebra.Var]bool{}, scopeOf(where)
	for _, c := range columns {
		aliases[c.v] = aliases[c.v] || c.expr != nil && !scope[c.v]
	}
	m.having = slices.DeleteFunc(m.having, func(condition algebra.Expr) (later bool) {
		note := func(v algebra.Var) { later = later || aliases[v] }
		algebra.WalkExpr(condition, func(e algebra.Expr) {
			switch e := e.(type) {
			case algebra.Var:
				note(e)
			case *algebra.Exists:
				algebra.WalkScope(e.Pattern, note)
			}
		})
		if later {
			m.havingLater = append(m.havingLater, condition)
		}
		return later
	})
}

func (p *parser) group(m *modifiers, input algebra.Pattern, columns []column) algebra.Pattern {
	group := &algebra.Group{Input: input}
	var bindings []algebra.Binding
	scope, kept := scopeOf(input), map[algebra.Var]bool{}
	for _, key := range m.keys {
		if key.expr != nil {
			if scope[key.v] {
				p.failAt(key.offset, "AS cannot set ?%s, which is already in use", key.v)
			}
			scope[key.v], bindings = true, append(bindings, algebra.Binding{Var: key.v, Expr: key.expr})
		}
		if !kept[key.v] {
			group.Keys, kept[key.v] = append(group.Keys, key.v), true
		}
	}
	if bindings != nil {
		group.Input = &algebra.Extend{Input: input, Bindings: bindings}
	}

	lost := func(v algebra.Var) bool { return scope[v] && !kept[v] }
	for _, conditions := range [][]algebra.Expr{m.having, m.havingLater} {
		for i, condition := range conditions {
			conditions[i] = p.sample(&m.aggregation, condition, lost)
		}
	}
	for _, c := range columns {
		kept[c.v] = true
	}
	for i, key := range m.order {
		m.order[i].Expr = p.sample(&m.aggregation, key.Expr, lost)
	}
	group.Aggregates = m.aggregates
	return group
}

func (m *modifiers) sort(pattern algebra.Pattern) algebra.Pattern {
	if m.order == nil {
		return pattern
	}
	return &algebra.OrderBy{Input: pattern, Keys: m.order}
}

func (m *modifiers) slice(pattern algebra.Pattern) algebra.Pattern {
	if m.offset == 0 && m.limit == algebra.NoLimit {
		return pattern
	}
	return &algebra.Slice{Input: pattern, Offset: m.offset, Limit: m.limit}
}
