package graph

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sparql"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/value"
)

// table is a SPARQL query read as a relation.
type table struct {
	tree *algebra.Query
	// narrow, if set, returns a cheaper query that gives the same as tree in the
	// wanted variables, for the rows in which the required ones are bound.
	narrow  func(wanted, required []int) (*algebra.Query, error)
	options sparql.Options
	// args are the types of the named arguments, which follow the query's text.
	args     []*value.Type
	columns  []column
	key      bool // the first column identifies a row
	estimate func() float64
}

// column shows one of the query's variables.
type column struct {
	decoder
	variable int
	types    expr.Types
	// indexed tells that fixing the variable's term makes the query a look-up.
	indexed bool
}

func (t *table) Columns() []source.Column {
	columns := make([]source.Column, len(t.columns))
	for i, c := range t.columns {
		columns[i] = source.Column{Name: c.column, Type: c.typ, Typmod: c.typmod, Key: t.key && i == 0}
	}
	return columns
}

func (t *table) EstimateRows() float64 { return t.estimate() }

func (t *table) Supports(condition source.Condition) source.Support {
	c := &t.columns[condition.Column]
	if m := methodFor(c, condition.Op); m == cannotTest || condition.Repeated && (m == byKey || !c.indexed) {
		return source.Unsupported
	}
	return source.Exact
}

func (t *table) Scan(request source.Request) (source.Scan, error) { return t.scan(request) }

func (t *table) scan(request source.Request) (*scan, error) {
	s := &scan{args: t.args}
	pushdown := sparql.Pushdown{Columns: []int{}, Distinct: request.Duplicates == source.Ignored}
	for _, i := range request.Columns {
		c := &t.columns[i]
		slot := slices.Index(pushdown.Columns, c.variable)
		if slot < 0 {
			slot, pushdown.Columns = len(pushdown.Columns), append(pushdown.Columns, c.variable)
		}
		s.cells = append(s.cells, cell{decoder: c.decoder, slot: slot, verbatim: c.verbatim()})
	}
	s.width = len(pushdown.Columns)
	for _, condition := range request.Conditions {
		c := &t.columns[condition.Column]
		s.filters = append(s.filters, filter{c, condition.Op, methodFor(c, condition.Op)})
		pushdown.Restricted = append(pushdown.Restricted, c.variable)
	}
	tree, options := t.tree, t.options
	var err error
	if t.narrow != nil {
		if tree, err = t.narrow(pushdown.Columns, pushdown.Restricted); err != nil {
			return nil, err
		}
	}
	options.Pushdown = pushdown
	s.query, err = sparql.Prepare(tree, options)
	return s, sparqlError(err)
}
