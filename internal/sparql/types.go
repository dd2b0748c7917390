package sparql

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/blockfile"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/exec"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/sparql/idrange"
	"github.com/tpgwire/tpgwire/internal/sparql/plan"
	"github.com/tpgwire/tpgwire/internal/store"
)

// Types returns, for each column, the sorts of term that it can have on a
// snapshot, given those of the arguments. An empty set for an argument means
// that it is unbound. The answer comes from the expressions and from the
// objects of the predicates, of which only a few are looked at.
func (q *Query) Types(snap *store.Snapshot, args []expr.Types) (types []expr.Types, err error) {
	defer blockfile.Recover(&err)
	t := &typer{snap: snap, dataset: &q.config.Dataset, args: map[algebra.Var]expr.Types{}}
	t.layout.Reset(snap)
	for i, arg := range args {
		if arg != 0 {
			t.args[algebra.Var(q.opts.Args[i])] = arg
		}
	}
	var vars typing
	switch q.source.Form {
	case algebra.Select:
		vars = t.pattern(q.source.Pattern, t.dataset.Sources(snap))
	default:
		vars = typing{
			plan.AskColumn: {types: expr.BooleanType}, plan.SubjectColumn: {types: resourceTypes},
			plan.PredicateColumn: {types: expr.IRIType}, plan.ObjectColumn: {types: expr.AnyType},
		}
	}
	of := t.lookup(vars)
	for _, name := range q.output {
		types = append(types, of(name))
	}
	return types, nil
}

const resourceTypes = expr.IRIType | expr.BlankType

// typing has what is known of the variables that a pattern may bind.
type typing map[algebra.Var]variableType

type variableType struct {
	types expr.Types
	// certain says that every solution binds the variable.
	certain bool
}

// join adds a variable of another operand of a join.
func (vars typing) join(name algebra.Var, other variableType) {
	own, known := vars[name]
	switch {
	case !known || other.certain && !own.certain:
		own = other
	case own.certain && other.certain:
		own.types &= other.types
	case !own.certain:
		own.types |= other.types
	}
	vars[name] = own
}

func (vars typing) bind(n algebra.Node, types expr.Types) {
	if n.IsVar() {
		vars.join(n.Var, variableType{types, true})
	}
}

func (vars typing) only(names []algebra.Var) typing {
	kept := typing{}
	for _, name := range names {
		kept[name] = vars[name]
	}
	return kept
}

type typer struct {
	snap    *store.Snapshot
	layout  idrange.Layout
	dataset *exec.Dataset
	args    map[algebra.Var]expr.Types
}

func (t *typer) lookup(vars typing) func(algebra.Var) expr.Types {
	return func(name algebra.Var) expr.Types {
		if types, ok := t.args[name]; ok {
			return types
		}
		return vars[name].types
	}
}

// pattern types a pattern whose active graph is made of, or is one of, the graphs.
func (t *typer) pattern(p algebra.Pattern, graphs []store.ID) typing {
	vars := typing{}
	switch p := p.(type) {
	case *algebra.BGP:
		for _, triple := range p.Triples {
			vars.bind(triple.Subject, resourceTypes)
			vars.bind(triple.Predicate, expr.IRIType)
			if triple.Predicate.IsVar() {
				vars.bind(triple.Object, expr.AnyType)
			} else if triple.Object.IsVar() {
				vars.bind(triple.Object, t.objects(triple.Predicate.Term, graphs))
			}
		}
	case *algebra.PathPattern:
		vars.bind(p.Subject, t.ends(p.Path, true, t.given(p.Object), graphs))
		vars.bind(p.Object, t.ends(p.Path, false, t.given(p.Subject), graphs))
	case *algebra.Join:
		for _, operand := range p.Operands {
			for name, other := range t.pattern(operand, graphs) {
				vars.join(name, other)
			}
		}
	case *algebra.LeftJoin:
		vars = t.pattern(p.Left, graphs)
		for name, other := range t.pattern(p.Right, graphs) {
			vars.join(name, variableType{types: other.types})
		}
	case *algebra.Union:
		return t.union(p, graphs)
	case *algebra.Extend:
		vars = t.pattern(p.Input, graphs)
		for _, b := range p.Bindings {
			vars[b.Var] = variableType{types: expr.TypesOf(b.Expr, t.lookup(vars))}
		}
	case *algebra.Graph:
		vars = t.pattern(p.Input, t.graphs(p.Name))
		vars.bind(p.Name, resourceTypes)
	case *algebra.Values:
		for i, name := range p.Vars {
			column := variableType{certain: true}
			for _, row := range p.Rows {
				column = variableType{column.types | expr.FromTerm(row[i]).Type(), column.certain && !row[i].IsZero()}
			}
			vars[name] = column
		}
	case *algebra.Group:
		input := t.pattern(p.Input, graphs)
		vars = input.only(p.Keys)
		for i, a := range p.Aggregates {
			vars[a.Var] = variableType{types: expr.AggregateTypes(&p.Aggregates[i], t.lookup(input))}
		}
	case *algebra.Project:
		return t.pattern(p.Input, graphs).only(p.Vars)
	case *algebra.Service:
		for _, name := range algebra.InScope(p) {
			vars[name] = variableType{types: expr.AnyType}
		}
	default:
		return t.pattern(algebra.Inputs(p)[0], graphs)
	}
	return vars
}

func (t *typer) union(p *algebra.Union, graphs []store.ID) typing {
	vars, certain := typing{}, map[algebra.Var]int{}
	for _, operand := range p.Operands {
		for name, other := range t.pattern(operand, graphs) {
			if other.certain {
				certain[name]++
			}
			vars[name] = variableType{vars[name].types | other.types, certain[name] == len(p.Operands)}
		}
	}
	return vars
}

// graphs returns the named graphs that GRAPH may enter.
func (t *typer) graphs(name algebra.Node) []store.ID {
	all := t.dataset.Graphs(t.snap)
	if name.IsVar() {
		return all
	}
	id, _ := t.snap.Lookup(name.Term)
	if at, found := slices.BinarySearch(all, id); found {
		return all[at : at+1]
	}
	return nil
}

// objects returns the sorts of a predicate's objects.
func (t *typer) objects(predicate rdf.Term, graphs []store.ID) (types expr.Types) {
	id, ok := t.snap.Lookup(predicate)
	if !ok {
		return 0
	}
	for _, graph := range graphs {
		edges := t.snap.Graph(graph).Slice(1, id).Edges(1)
		types |= t.layout.Types(&edges)
	}
	return types
}

func (t *typer) given(n algebra.Node) expr.Types {
	if n.IsVar() {
		return expr.AnyType
	}
	return expr.FromTerm(n.Term).Type()
}

// ends returns the sorts of term at which a path ends, or starts if backward is
// set, given those at its other end.
func (t *typer) ends(path algebra.Path, backward bool, from expr.Types, graphs []store.ID) (types expr.Types) {
	switch path := path.(type) {
	case *algebra.Link:
		if !backward {
			return t.objects(rdf.NewIRI(path.IRI), graphs)
		}
	case *algebra.NegatedSet:
		if !backward {
			return expr.AnyType
		}
	case *algebra.Inverse:
		return t.ends(path.Path, !backward, from, graphs)
	case *algebra.Alternative:
		for _, branch := range path.Paths {
			types |= t.ends(branch, backward, from, graphs)
		}
		return types
	case *algebra.Sequence:
		parts := slices.All(path.Paths)
		if backward {
			parts = slices.Backward(path.Paths)
		}
		for _, part := range parts {
			from = t.ends(part, backward, from, graphs)
		}
		return from
	case *algebra.OneOrMore:
		return t.ends(path.Path, backward, from, graphs)
	case *algebra.ZeroOrMore:
		return from | t.ends(path.Path, backward, from, graphs)
	case *algebra.ZeroOrOne:
		return from | t.ends(path.Path, backward, from, graphs)
	}
	return resourceTypes
}
