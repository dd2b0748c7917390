package graph

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sparql"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/value"
)

// table is a SPARQL query read as a relation.
type table struct {
	graph *Graph
	// whole is the query without pushdown, if that has been prepared.
	whole *sparql.Query
	tree  *algebra.Query
	// narrow, if set, returns a cheaper query that gives the same as tree in the
	// wanted variables, for the rows in which the required ones are bound.
	narrow  func(wanted, required []int) (*algebra.Query, error)
	options sparql.Options
	// args are the types of the named arguments, which follow the query's text.
	args     []*value.Type
	columns  []tableColumn
	estimate func() float64
}

// tableColumn shows one of the query's variables.
type tableColumn struct {
	decoder
	variable int
	types    expr.Types
}

// origin is where a variable's terms come from.
type origin struct {
	// indexed tells that fixing the term makes the query a look-up.
	indexed bool
	// stored tells that each literal is an object of one of the predicates.
	stored     bool
	predicates []string
}

// native reports whether every term fits the column, and SPARQL orders them as SQL does their cells.
func (c *tableColumn) native() bool {
	return c.facet == facetValue && c.typmod == value.NoTypmod && nativeTypes(c.typ) != 0 && c.types&^nativeTypes(c.typ) == 0
}

func (t *table) originOf(variable int) (o origin, err error) {
	tree, err := t.query(nil, []int{variable})
	if err == nil && tree.Form == algebra.Select {
		v := tree.Vars[variable]
		o.indexed = indexed(tree.Pattern, v)
		o.predicates, o.stored = predicatesOf(tree.Pattern, v)
		o.stored = o.stored && !slices.Contains(t.options.Args, string(v))
	}
	return o, err
}

func (t *table) filter(condition source.Condition) (f filter, err error) {
	f = filter{column: &t.columns[condition.Column], op: condition.Op, passed: condition.Passed}
	f.origin, err = t.originOf(f.column.variable)
	f.method = f.choose()
	return f, err
}

func (t *table) query(wanted, required []int) (*algebra.Query, error) {
	if t.narrow == nil {
		return t.tree, nil
	}
	return t.narrow(wanted, required)
}

func (t *table) Columns() []source.Column { return sourceColumnsOf(t.columns, false) }

// sourceColumnsOf is told whether the first column identifies a row.
func sourceColumnsOf(columns []tableColumn, key bool) []source.Column {
	result := make([]source.Column, len(columns))
	for i, c := range columns {
		result[i] = source.Column{Name: c.column, Type: c.typ, Typmod: c.typmod, Key: key && i == 0}
	}
	return result
}

func (t *table) EstimateRows() float64 { return t.estimate() }

func (t *table) Supports(condition source.Condition) source.Support {
	f, err := t.filter(condition)
	if err != nil || f.method == cannotTest || (condition.Repeated || condition.Passed) && (f.method == byKey || f.method == byText || !f.indexed) {
		return source.Unsupported
	}
	return source.Exact
}

func (t *table) Scan(request source.Request) (source.Scan, error) { return t.scan(request) }

func (t *table) scan(request source.Request) (*scan, error) {
	s := &scan{graph: t.graph, table: t, request: request}
	pushdown := sparql.Pushdown{Columns: []int{}, Distinct: request.Duplicates == source.Ignored}
	for _, i := range request.Columns {
		c := &t.columns[i]
		slot := slices.Index(pushdown.Columns, c.variable)
		if slot < 0 {
			slot, pushdown.Columns = len(pushdown.Columns), append(pushdown.Columns, c.variable)
		}
		s.cells = append(s.cells, cell{tableColumn: *c, slot: slot, verbatim: c.verbatim()})
	}
	s.width = len(pushdown.Columns)
	for _, condition := range request.Conditions {
		f, err := t.filter(condition)
		if err != nil {
			return nil, err
		}
		s.filters, pushdown.Restricted = append(s.filters, f), append(pushdown.Restricted, f.column.variable)
	}
	if t.whole != nil && s.width == len(t.columns) && len(s.filters) == 0 && !pushdown.Distinct {
		s.query = t.whole
		return s, nil
	}
	tree, err := t.query(pushdown.Columns, pushdown.Restricted)
	if err != nil {
		return nil, err
	}
	options := t.options
	options.Pushdown = pushdown
	s.query, err = sparql.Prepare(tree, options)
	return s, sparqlError(err)
}
