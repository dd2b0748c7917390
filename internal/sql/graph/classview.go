package graph

import (
	"context"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// classView is a class or link table as one plan sees it.
type classView struct {
	*classTable
	graph   *Graph
	states  []propertyState
	columns []tableColumn
	// declared tells that it is the inside of a Declared.
	declared bool
	// resolver serves only while the plan is being made.
	resolver *Resolver
}

// instances is a class table, whose columns can be read late.
type instances struct{ *classView }

func (r *Resolver) viewOf(def *classTable, states []propertyState) source.Table {
	t := &classView{classTable: def, graph: r.graph, states: states, resolver: r}
	t.columns = []tableColumn{textColumn(idColumn, facetValue, 0, resourceTypes)}
	for i, p := range def.Properties {
		c := textColumn(p.Column, facetValue, i+1, states[i].types)
		c.typ = value.ByOID(p.Type)
		t.columns = append(t.columns, c)
	}
	if def.Link {
		return t
	}
	return instances{t}
}

func (t *classView) Columns() []source.Column { return sourceColumnsOf(t.columns, !t.Link) }

func (t *classView) languagesOf(number int) string {
	if number == 0 {
		return ""
	}
	return t.Properties[number-1].Languages
}

// checkSingle fails if a column that a view stored no longer suits the data.
func (t *classView) checkSingle(number int) error {
	if number == 0 || !t.states[number-1].several {
		return nil
	}
	p := t.Properties[number-1]
	return sqlerr.New(sqlerr.CardinalityViolation, `a view reads <%s> as column "%s", but an instance of <%s> now has several values for it`,
		p.IRI, p.Column, t.Class).WithHint("Create the view again, with the property's link table.")
}

func (t *classView) Supports(condition source.Condition) source.Support {
	// Where some terms may not fit the column, reading them must say so.
	if c := &t.columns[condition.Column]; !c.verbatim() && !c.native() || t.checkSingle(condition.Column) != nil || t.languagesOf(condition.Column) != "" {
		return source.Unsupported
	}
	return source.Exact
}

func (t *classView) Scan(request source.Request) (source.Scan, error) {
	for _, number := range request.Columns {
		if err := t.checkSingle(number); err != nil {
			return nil, err
		}
	}
	return &classScan{t, request}, nil
}

func (t instances) Fetch(site *source.Site, number int) func(*column.Vector) *column.Vector {
	f := t.newFetcher(number)
	var buffer []store.ID
	return func(ids *column.Vector) *column.Vector {
		f.bind(site.Session.(Session))
		return f.read(f.termsOf(subjectsIn(f.snapshot, ids, &buffer)), nil)
	}
}

// reader is whoever reads a snapshot: a statement that runs, or one that is being planned.
type reader interface {
	Snapshot() *store.Snapshot
	Context() context.Context
}

func (t *classView) indexOf(r reader, number int) *index {
	switch {
	case t.declared && number == 0:
		return ownIndex(r.Snapshot(), t.Class, "")
	case t.declared:
		return ownIndex(r.Snapshot(), t.Class, t.Properties[number-1].IRI)
	case number == 0:
		return memberIndex(r.Context(), r.Snapshot(), t.Class)
	}
	return propertyIndex(r.Context(), r.Snapshot(), t.Properties[number-1].IRI)
}
