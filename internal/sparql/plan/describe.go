package plan

import (
	"fmt"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

// Name returns a variable or a constant as a query would have it.
func (p *Plan) Name(slot Slot) string {
	if slot.IsVariable() {
		return "?" + string(p.Names[slot])
	}
	return p.Constants[slot.Constant()].String()
}

// maxListed is how many items of a list a description shows.
const maxListed = 20

func list[T any](items []T, separator string, show func(T) string) string {
	var parts []string
	for _, item := range items[:min(len(items), maxListed)] {
		parts = append(parts, show(item))
	}
	if len(items) > maxListed {
		parts = append(parts, fmt.Sprintf("… %d more", len(items)-maxListed))
	}
	return strings.Join(parts, separator)
}

// Describe returns one line about a node, without its inputs.
func (p *Plan) Describe(n Node) string {
	switch n := n.(type) {
	case *Walk:
		return fmt.Sprintf("Path %s %s %s%s", p.Name(n.Subject), algebra.FormatPath(n.Path), p.Name(n.Object), p.in(n.Graph))
	case *Optional:
		if len(n.Conditions) > 0 {
			return "Optional where " + list(n.Conditions, " && ", p.DescribeExpr)
		}
	case *Filter:
		return "Filter " + list(n.Conditions, " && ", p.DescribeExpr)
	case *Extend:
		return "Bind " + list(n.Bindings, ", ", func(b Binding) string {
			if b.Expr == nil {
				return p.Name(b.Slot) + " = " + p.Name(b.Constant)
			}
			return p.Name(b.Slot) + " = " + p.DescribeExpr(b.Expr)
		})
	case *Graph:
		return "Graph " + p.Name(n.Name)
	case *Values:
		return fmt.Sprintf("Values %s: %d rows", list(n.Columns, " ", p.Name), n.Rows)
	case *Group:
		text := strings.TrimSpace("Aggregate " + list(n.Aggregates, ", ", p.describeAggregate))
		if len(n.Keys) > 0 {
			text += " by " + list(n.Keys, " ", p.Name)
		}
		return text
	case *Order:
		return "Sort " + list(n.Keys, ", ", func(k SortKey) string {
			if k.Descending {
				return p.Name(k.Slot) + " descending"
			}
			return p.Name(k.Slot)
		})
	case *Distinct:
		return "Distinct " + list(n.Possible, " ", p.Name)
	case *Slice:
		if n.Limit == algebra.NoLimit {
			return fmt.Sprintf("Offset %d", n.Offset)
		} else if n.Offset > 0 {
			return fmt.Sprintf("Limit %d Offset %d", n.Limit, n.Offset)
		}
		return fmt.Sprintf("Limit %d", n.Limit)
	case *Service:
		return "Service " + p.Name(n.Endpoint)
	}
	return strings.TrimPrefix(fmt.Sprintf("%T", n), "*plan.")
}

// DescribeTriple returns a triple pattern as text.
func (p *Plan) DescribeTriple(t Triple) string { return list(t.Terms[:], " ", p.Name) + p.in(t.Graph) }

func (p *Plan) in(graph Slot) string {
	if graph == DefaultGraph || graph.IsVariable() {
		return ""
	}
	return " in " + p.Name(graph)
}

func (p *Plan) describeAggregate(a Aggregate) string {
	argument := "*"
	if a.Expr != nil {
		argument = p.DescribeExpr(a.Expr)
	}
	if a.Distinct {
		argument = "DISTINCT " + argument
	}
	return fmt.Sprintf("%s = %s(%s)", p.Name(a.Slot), a.Func, argument)
}

// DescribeExpr returns an expression as text.
func (p *Plan) DescribeExpr(e *Expr) string {
	if e.Source == nil {
		return "condition from SQL on " + p.Name(e.Reads[0])
	}
	if exists, ok := e.Source.(*algebra.Exists); ok {
		// The pattern is shown as a plan of its own.
		if exists.Negated {
			return "NOT EXISTS"
		}
		return "EXISTS"
	}
	const maxRunes = 300
	text := []rune(algebra.FormatExpr(e.Source))
	if len(text) > maxRunes {
		text = append(text[:maxRunes], '…')
	}
	return string(text)
}
