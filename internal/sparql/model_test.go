package sparql

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
)

type solution map[algebra.Var]rdf.Term

func matching(a, b rdf.Term) bool {
	a.Language, b.Language = strings.ToLower(a.Language), strings.ToLower(b.Language)
	return a == b
}

// merged returns the union of two solutions, and false if they disagree.
func (s solution) merged(other solution) (solution, bool) {
	for name, term := range other {
		if own, ok := s[name]; ok && !matching(own, term) {
			return nil, false
		}
	}
	both := solution{}
	maps.Copy(both, s)
	maps.Copy(both, other)
	return both, true
}

func (s solution) only(names []algebra.Var) solution {
	kept := solution{}
	for _, name := range names {
		if term, ok := s[name]; ok {
			kept[name] = term
		}
	}
	return kept
}

// model evaluates algebra as the specification defines it, on a list of quads.
type model struct {
	quads  []rdf.Quad
	graphs []rdf.Term
	graph  rdf.Term
	// given is substituted everywhere. Of it, a subquery sees the args.
	given, args solution
	// work is what is left of the number of solutions that the model may make.
	work *int
	// closing is set inside a repetition, where a sequence is no join of patterns.
	closing bool
}

type tooMuchWork struct{}

func (m model) join(left, right []solution) (joined []solution) {
	if *m.work -= len(left) * len(right); *m.work < 0 {
		panic(tooMuchWork{})
	}
	for _, l := range left {
		for _, r := range right {
			if both, ok := l.merged(r); ok {
				joined = append(joined, both)
			}
		}
	}
	return joined
}

// matches joins the given bindings with each way to match nodes to a row of terms.
func (m model) matches(nodes []algebra.Node, rows [][]rdf.Term) (found []solution) {
	for _, row := range rows {
		s, ok := m.given.merged(nil)
		for i, n := range nodes {
			switch {
			case !ok || row[i].IsZero():
			case n.IsVar():
				s, ok = s.merged(solution{n.Var: row[i]})
			default:
				ok = matching(n.Term, row[i])
			}
		}
		if ok {
			found = append(found, s)
		}
	}
	return found
}

func (m model) triples() (triples [][]rdf.Term) {
	for _, q := range m.quads {
		if q.Graph == m.graph {
			triples = append(triples, []rdf.Term{q.Subject, q.Predicate, q.Object})
		}
	}
	return triples
}

func (m model) inside(names []algebra.Var) model {
	m.given, _ = m.given.only(names).merged(m.args)
	return m
}

func (m model) eval(p algebra.Pattern) (out []solution) {
	unit := []solution{m.given}
	switch p := p.(type) {
	case *algebra.BGP:
		out = unit
		for _, t := range p.Triples {
			out = m.join(out, m.matches([]algebra.Node{t.Subject, t.Predicate, t.Object}, m.triples()))
		}
	case *algebra.PathPattern:
		return m.matches([]algebra.Node{p.Subject, p.Object}, m.pairs(p.Path, m.resolve(p.Subject), m.resolve(p.Object)))
	case *algebra.Join:
		out = unit
		for _, operand := range p.Operands {
			out = m.join(out, m.eval(operand))
		}
	case *algebra.Union:
		for _, operand := range p.Operands {
			out = append(out, m.eval(operand)...)
		}
	case *algebra.LeftJoin:
		right := m.eval(p.Right)
		for _, l := range m.eval(p.Left) {
			extended := m.filter(m.join([]solution{l}, right), p.Conditions)
			if out = append(out, extended...); len(extended) == 0 {
				out = append(out, l)
			}
		}
	case *algebra.Minus:
		right, leftVars, rightVars := m.eval(p.Right), algebra.InScope(p.Left), algebra.InScope(p.Right)
		return slices.DeleteFunc(m.eval(p.Left), func(l solution) bool {
			return slices.ContainsFunc(right, func(r solution) bool {
				_, agree := l.merged(r)
				return agree && slices.ContainsFunc(leftVars, func(v algebra.Var) bool {
					return slices.Contains(rightVars, v) && !l[v].IsZero() && !r[v].IsZero()
				})
			})
		})
	case *algebra.Filter:
		return m.filter(m.eval(p.Input), p.Conditions)
	case *algebra.Extend:
		out = m.eval(p.Input)
		for _, b := range p.Bindings {
			var extended []solution
			for _, s := range out {
				row := [][]rdf.Term{{m.value(b.Expr, s).Term()}}
				extended = append(extended, m.join([]solution{s}, m.matches([]algebra.Node{{Var: b.Var}}, row))...)
			}
			out = extended
		}
	case *algebra.Graph:
		for _, m.graph = range m.graphs {
			if name := m.matches([]algebra.Node{p.Name}, [][]rdf.Term{{m.graph}}); len(name) > 0 {
				out = append(out, m.join(m.eval(p.Input), name)...)
			}
		}
	case *algebra.Values:
		var nodes []algebra.Node
		for _, name := range p.Vars {
			nodes = append(nodes, algebra.Node{Var: name})
		}
		return m.matches(nodes, p.Rows)
	case *algebra.Group:
		return m.join(m.inside(p.Keys).group(p), unit)
	case *algebra.OrderBy:
		out = m.eval(p.Input)
		slices.SortStableFunc(out, func(a, b solution) int { return m.compare(p.Keys, a, b) })
	case *algebra.Project:
		for _, s := range m.inside(p.Vars).eval(p.Input) {
			out = append(out, s.only(p.Vars))
		}
		return m.join(out, unit)
	case *algebra.Distinct:
		return unique(m.eval(p.Input))
	case *algebra.Slice:
		out = m.eval(p.Input)
		if out = out[min(len(out), int(p.Offset)):]; p.Limit != algebra.NoLimit {
			out = out[:min(len(out), int(p.Limit))]
		}
	default:
		panic(fmt.Sprintf("the model lacks %T", p))
	}
	return out
}

func unique[T any](items []T) []T {
	seen := map[string]bool{}
	return slices.DeleteFunc(items, func(item T) bool {
		key := fmt.Sprint(item)
		again := seen[key]
		seen[key] = true
		return again
	})
}

func (m model) compare(keys []algebra.OrderKey, a, b solution) int {
	for _, key := range keys {
		if order := expr.Compare(m.value(key.Expr, a), m.value(key.Expr, b)); order != 0 {
			if key.Descending {
				return -order
			}
			return order
		}
	}
	return 0
}

func (m model) group(p *algebra.Group) (out []solution) {
	input := m.eval(p.Input)
	if len(p.Keys) == 0 {
		out = []solution{{}}
	}
	for _, s := range input {
		out = append(out, s.only(p.Keys))
	}
	out = unique(out)
	for _, group := range out {
		members := slices.DeleteFunc(slices.Clone(input), func(s solution) bool { return !maps.Equal(s.only(p.Keys), group) })
		for _, a := range p.Aggregates {
			if term := m.aggregate(&a, slices.Clone(members)); !term.IsZero() {
				group[a.Var] = term
			}
		}
	}
	return out
}

func (m model) aggregate(a *algebra.Aggregate, members []solution) rdf.Term {
	if a.Expr == nil {
		if a.Distinct {
			for i, s := range members {
				members[i] = maps.Clone(s)
				maps.DeleteFunc(members[i], func(v algebra.Var, _ rdf.Term) bool { return v.Hidden() })
			}
			members = unique(members)
		}
		return expr.Int(int64(len(members))).Term()
	}
	var terms []rdf.Term
	for _, s := range members {
		terms = append(terms, m.value(a.Expr, s).Term())
	}
	if a.Distinct {
		terms = unique(terms)
	}
	var state expr.Accumulator
	var ctx expr.Context
	for _, term := range terms {
		state.Add(&ctx, a, expr.FromTerm(term), 1)
	}
	return state.Result(&ctx, a).Term()
}

func (m model) filter(input []solution, conditions []algebra.Expr) []solution {
	return slices.DeleteFunc(input, func(s solution) bool {
		return slices.ContainsFunc(conditions, func(c algebra.Expr) bool {
			program, ctx := m.compile(c, s)
			return !program.Test(ctx)
		})
	})
}

func (m model) value(e algebra.Expr, s solution) expr.Value {
	if name, ok := e.(algebra.Var); ok {
		return expr.FromTerm(s[name])
	}
	program, ctx := m.compile(e, s)
	return program.Eval(ctx)
}

// modelEnv has the values of one expression's variables and EXISTS.
type modelEnv struct {
	terms []rdf.Term
	found []bool
}

func (e *modelEnv) Value(slot int) expr.Value { return expr.FromTerm(e.terms[slot]) }
func (e *modelEnv) Bound(slot int) bool       { return !e.terms[slot].IsZero() }
func (e *modelEnv) Exists(index int) bool     { return e.found[index] }

func (m model) compile(e algebra.Expr, s solution) (*expr.Program, *expr.Context) {
	env := &modelEnv{}
	m.given, _ = s.merged(m.given)
	program, err := expr.Compile(e, expr.Scope{
		Slot: func(name algebra.Var) int {
			env.terms = append(env.terms, m.given[name])
			return len(env.terms) - 1
		},
		Exists: func(exists *algebra.Exists) (int, error) {
			env.found = append(env.found, len(m.eval(exists.Pattern)) > 0)
			return len(env.found) - 1, nil
		},
	})
	if err != nil {
		panic(err)
	}
	return program, &expr.Context{Env: env}
}

// resolve returns the term at one end of a path, or the zero Term for a variable.
func (m model) resolve(n algebra.Node) rdf.Term {
	if n.IsVar() {
		return m.given[n.Var]
	}
	return n.Term
}

// pairs returns the ends of a path. Besides the graph's nodes, a path of no steps
// matches the terms that are given for its ends.
func (m model) pairs(path algebra.Path, from, to rdf.Term) (out [][]rdf.Term) {
	switch path := path.(type) {
	case *algebra.Link:
		return m.steps(func(iri string) bool { return iri == path.IRI })
	case *algebra.NegatedSet:
		return m.steps(func(iri string) bool { return !slices.Contains(path.IRIs, iri) })
	case *algebra.Inverse:
		for _, pair := range m.pairs(path.Path, to, from) {
			out = append(out, []rdf.Term{pair[1], pair[0]})
		}
	case *algebra.Alternative:
		for _, branch := range path.Paths {
			out = append(out, m.pairs(branch, from, to)...)
		}
	case *algebra.Sequence:
		if len(path.Paths) == 1 {
			return m.pairs(path.Paths[0], from, to)
		}
		if m.closing {
			return compose(m.pairs(path.Paths[0], from, to), m.pairs(&algebra.Sequence{Paths: path.Paths[1:]}, from, to))
		}
		return compose(m.pairs(path.Paths[0], from, rdf.Term{}), m.pairs(&algebra.Sequence{Paths: path.Paths[1:]}, rdf.Term{}, to))
	case *algebra.ZeroOrOne:
		m.closing = true
		out = m.pairs(path.Path, from, to)
		nodes := []rdf.Term{from, to}
		for _, t := range m.triples() {
			nodes = append(nodes, t[0], t[2])
		}
		for _, node := range slices.DeleteFunc(nodes, rdf.Term.IsZero) {
			out = append(out, []rdf.Term{node, node})
		}
		return uniquePairs(out)
	case *algebra.ZeroOrMore:
		return m.pairs(&algebra.ZeroOrOne{Path: &algebra.OneOrMore{Path: path.Path}}, from, to)
	case *algebra.OneOrMore:
		m.closing = true
		step := uniquePairs(m.pairs(path.Path, from, to))
		for before := -1; len(out) > before; {
			before, out = len(out), uniquePairs(append(compose(out, step), step...))
		}
	}
	return out
}

func (m model) steps(follows func(predicate string) bool) (pairs [][]rdf.Term) {
	for _, t := range m.triples() {
		if follows(t[1].Value) {
			pairs = append(pairs, []rdf.Term{t[0], t[2]})
		}
	}
	return pairs
}

func compose(first, second [][]rdf.Term) (pairs [][]rdf.Term) {
	for _, a := range first {
		for _, b := range second {
			if matching(a[1], b[0]) {
				pairs = append(pairs, []rdf.Term{a[0], b[1]})
			}
		}
	}
	return pairs
}

func uniquePairs(pairs [][]rdf.Term) [][]rdf.Term {
	seen := map[[2]rdf.Term]bool{}
	return slices.DeleteFunc(pairs, func(pair []rdf.Term) bool {
		again := seen[[2]rdf.Term(pair)]
		seen[[2]rdf.Term(pair)] = true
		return again
	})
}
