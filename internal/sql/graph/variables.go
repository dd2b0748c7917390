package graph

import (
	"maps"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// variables is the set of the variables that a text mentions anywhere.
type variables map[algebra.Var]bool

func queryVariables(q *algebra.Query) variables {
	vars := variables{}
	vars.addPattern(q.Pattern)
	vars.addNodes(q.Resources...)
	for _, t := range q.Template {
		vars.addNodes(t.Subject, t.Predicate, t.Object)
	}
	return vars
}

func updateVariables(u *algebra.Update) variables {
	vars := variables{}
	for _, operation := range u.Operations {
		if modify, ok := operation.(*algebra.Modify); ok {
			vars.addPattern(modify.Where)
			for _, q := range slices.Concat(modify.Delete, modify.Insert) {
				vars.addNodes(q.Subject, q.Predicate, q.Object, q.Graph)
			}
		}
	}
	return vars
}

func (vars variables) addNodes(nodes ...algebra.Node) {
	for _, n := range nodes {
		if n.IsVar() {
			vars[n.Var] = true
		}
	}
}

func (vars variables) addPattern(p algebra.Pattern) {
	switch p := p.(type) {
	case *algebra.BGP, *algebra.PathPattern, *algebra.Values, *algebra.Project, *algebra.Group:
		algebra.WalkScope(p, func(v algebra.Var) { vars[v] = true })
	case *algebra.Graph:
		vars.addNodes(p.Name)
	case *algebra.Service:
		vars.addNodes(p.Endpoint)
	}
	for _, e := range algebra.Exprs(p) {
		algebra.WalkExpr(e, func(e algebra.Expr) {
			switch e := e.(type) {
			case algebra.Var:
				vars[e] = true
			case *algebra.Exists:
				vars.addPattern(e.Pattern)
			}
		})
	}
	for _, input := range algebra.Inputs(p) {
		vars.addPattern(input)
	}
}

func finds(arg syntax.Ident, variable string) bool {
	variable = syntax.CutName(variable)
	return arg.Name == variable || !arg.Quoted && strings.EqualFold(arg.Name, variable)
}

// named returns the variable that each argument binds. As with columns, an
// unquoted name finds a variable that differs only in case, if there is just one.
func (vars variables) named(args []syntax.Ident) ([]string, error) {
	names := make([]string, len(args))
	for i, arg := range args {
		matches := []algebra.Var{algebra.Var(arg.Name)}
		if !vars[matches[0]] {
			matches = slices.DeleteFunc(slices.Sorted(maps.Keys(vars)), func(v algebra.Var) bool { return !finds(arg, string(v)) })
		}
		switch {
		case len(matches) == 0:
			return nil, sqlerr.New(sqlerr.UndefinedColumn, `argument "%s" binds nothing: the SPARQL text has no variable ?%[1]s`, arg.Name).At(arg.Pos())
		case len(matches) > 1:
			return nil, sqlerr.New(sqlerr.AmbiguousColumn, `argument "%s" could bind ?%s or ?%s`, arg.Name, matches[0], matches[1]).
				WithHint("Put the name in double quotes.").At(arg.Pos())
		case slices.Contains(names[:i], string(matches[0])):
			return nil, sqlerr.New(sqlerr.SyntaxError, `argument name "%s" used more than once`, arg.Name).At(arg.Pos())
		}
		names[i] = string(matches[0])
	}
	return names, nil
}

// indexed reports whether giving v a term turns p into a look-up, rather than
// into a test of each of its solutions.
func indexed(p algebra.Pattern, v algebra.Var) bool {
	switch p := p.(type) {
	case *algebra.BGP, *algebra.PathPattern:
		return slices.Contains(algebra.InScope(p), v)
	case *algebra.Slice, *algebra.Service:
		return false
	case *algebra.LeftJoin:
		return indexed(p.Left, v)
	case *algebra.Minus:
		return indexed(p.Left, v)
	case *algebra.Union:
		return !slices.ContainsFunc(p.Operands, func(p algebra.Pattern) bool { return !indexed(p, v) })
	case *algebra.Project:
		return slices.Contains(p.Vars, v) && indexed(p.Input, v)
	case *algebra.Group:
		return slices.Contains(p.Keys, v) && indexed(p.Input, v)
	}
	return slices.ContainsFunc(algebra.Inputs(p), func(p algebra.Pattern) bool { return indexed(p, v) })
}
