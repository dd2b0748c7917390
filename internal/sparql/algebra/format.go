package algebra

import (
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
)

// String returns the variable or the term as a query would have it.
func (n Node) String() string {
	if n.IsVar() {
		return "?" + string(n.Var)
	}
	return formatTerm(n.Term)
}

// String returns the three nodes with spaces between.
func (t Triple) String() string {
	return t.Subject.String() + " " + t.Predicate.String() + " " + t.Object.String()
}

func formatTerm(t rdf.Term) string {
	switch {
	case t.IsZero():
		return "UNDEF"
	case t.Datatype == rdf.XSDInteger:
		if _, err := strconv.ParseInt(t.Value, 10, 64); err == nil {
			return t.Value
		}
	}
	return t.String()
}

func formatVar(v Var) string { return "?" + string(v) }

func list[T any](items []T, separator string, format func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = format(item)
	}
	return strings.Join(texts, separator)
}

// FormatExpr writes e in SPARQL's syntax, with every operator in parentheses
// and the pattern of an EXISTS as FormatPattern has it.
func FormatExpr(e Expr) string {
	switch e := e.(type) {
	case Var:
		return formatVar(e)
	case *Constant:
		return formatTerm(e.Term)
	case *Exists:
		if e.Negated {
			return "NOT EXISTS " + FormatPattern(e.Pattern)
		}
		return "EXISTS " + FormatPattern(e.Pattern)
	case *Call:
		switch name := e.Func.String(); {
		case e.Func == Named:
			return "<" + e.IRI + ">(" + list(e.Args, ", ", FormatExpr) + ")"
		case e.Func >= FirstKeyword:
			return name + "(" + list(e.Args, ", ", FormatExpr) + ")"
		case e.Func == In || e.Func == NotIn:
			return "(" + FormatExpr(e.Args[0]) + " " + name + " (" + list(e.Args[1:], ", ", FormatExpr) + "))"
		case len(e.Args) == 1:
			return name + FormatExpr(e.Args[0])
		default:
			return "(" + list(e.Args, " "+name+" ", FormatExpr) + ")"
		}
	}
	return "*"
}

// FormatPath writes p in SPARQL's syntax.
func FormatPath(p Path) string {
	switch p := p.(type) {
	case *Link:
		return "<" + p.IRI + ">"
	case *Inverse:
		return "^(" + FormatPath(p.Path) + ")"
	case *Sequence:
		return "(" + list(p.Paths, "/", FormatPath) + ")"
	case *Alternative:
		return "(" + list(p.Paths, "|", FormatPath) + ")"
	case *ZeroOrMore:
		return "(" + FormatPath(p.Path) + ")*"
	case *OneOrMore:
		return "(" + FormatPath(p.Path) + ")+"
	case *ZeroOrOne:
		return "(" + FormatPath(p.Path) + ")?"
	case *NegatedSet:
		return "!(" + list(p.IRIs, "|", func(iri string) string { return "<" + iri + ">" }) + ")"
	}
	return ""
}

// String returns the aggregate's call, without its variable.
func (a Aggregate) String() string {
	text := FormatExpr(a.Expr)
	if a.Distinct {
		text = "DISTINCT " + text
	}
	if a.Func == GroupConcat {
		text += "; SEPARATOR=" + rdf.NewString(a.Separator).String()
	}
	return a.Func.String() + "(" + text + ")"
}

// FormatPattern writes p on one line, as Operator[details](inputs).
func FormatPattern(p Pattern) string {
	text, details := describe(p)
	if details != "" {
		text += "[" + details + "]"
	}
	if inputs := Inputs(p); inputs != nil {
		text += "(" + list(inputs, ", ", FormatPattern) + ")"
	}
	return text
}

func describe(p Pattern) (operator, details string) {
	switch p := p.(type) {
	case *BGP:
		return "BGP", list(p.Triples, " . ", Triple.String)
	case *PathPattern:
		return "Path", p.Subject.String() + " " + FormatPath(p.Path) + " " + p.Object.String()
	case *Join:
		return "Join", ""
	case *LeftJoin:
		return "LeftJoin", list(p.Conditions, ", ", FormatExpr)
	case *Union:
		return "Union", ""
	case *Minus:
		return "Minus", ""
	case *Filter:
		return "Filter", list(p.Conditions, ", ", FormatExpr)
	case *Extend:
		return "Extend", list(p.Bindings, ", ", func(b Binding) string { return formatVar(b.Var) + "=" + FormatExpr(b.Expr) })
	case *Graph:
		return "Graph", p.Name.String()
	case *Values:
		return "Values", list(p.Vars, " ", formatVar) + ": " + list(p.Rows, ", ", func(row []rdf.Term) string { return list(row, " ", formatTerm) })
	case *Group:
		return "Group", list(p.Keys, " ", formatVar) + ": " + list(p.Aggregates, ", ", func(a Aggregate) string { return formatVar(a.Var) + "=" + a.String() })
	case *OrderBy:
		return "OrderBy", list(p.Keys, ", ", func(k OrderKey) string {
			if k.Descending {
				return "DESC " + FormatExpr(k.Expr)
			}
			return FormatExpr(k.Expr)
		})
	case *Project:
		return "Project", list(p.Vars, " ", formatVar)
	case *Distinct:
		return "Distinct", ""
	case *Reduced:
		return "Reduced", ""
	case *Slice:
		return "Slice", strconv.FormatInt(p.Offset, 10) + " " + strconv.FormatInt(p.Limit, 10)
	case *Service:
		return "Service", p.Endpoint.String()
	}
	return "", ""
}
