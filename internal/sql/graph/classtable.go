package graph

import (
	"context"
	"slices"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// classTable defines a table of the schema classes. Views store it, so its tags
// are part of the file format.
type classTable struct {
	name  string
	Class string `json:"class"`
	// Link tells that the table has a row for each value of its one property,
	// rather than one for each instance.
	Link       bool       `json:"link,omitempty"`
	Properties []property `json:"properties"`
}

type property struct {
	IRI    string    `json:"iri"`
	Column string    `json:"column"`
	Type   value.OID `json:"type"`
}

func (t *classTable) equal(other *classTable) bool {
	return t == other || t != nil && other != nil &&
		t.Class == other.Class && t.Link == other.Link && slices.Equal(t.Properties, other.Properties)
}

func propertyTriple(property string, object algebra.Node) algebra.Triple {
	return algebra.Triple{Subject: algebra.Node{Var: idColumn}, Predicate: algebra.Node{Term: rdf.NewIRI(property)}, Object: object}
}

// query returns the table's rows with only the wanted and required columns filled
// in. A property with one value neither adds nor drops a row, so it can be left out.
func (t *classTable) query(wanted, required []int) *algebra.Query {
	members := &algebra.BGP{Triples: []algebra.Triple{propertyTriple(rdf.RDFType, algebra.Node{Term: rdf.NewIRI(t.Class)})}}
	var pattern algebra.Pattern = members
	vars := []algebra.Var{idColumn}
	for i, p := range t.Properties {
		vars = append(vars, algebra.Var(p.Column))
		triple := propertyTriple(p.IRI, algebra.Node{Var: vars[i+1]})
		if t.Link || slices.Contains(required, i+1) {
			members.Triples = append(members.Triples, triple)
		} else if slices.Contains(wanted, i+1) {
			pattern = &algebra.LeftJoin{Left: pattern, Right: &algebra.BGP{Triples: []algebra.Triple{triple}}}
		}
	}
	return selectFrom(pattern, vars...)
}

// propertyState is what a plan assumes about a property of a class table.
type propertyState struct {
	types expr.Types
	// several is set if the data no longer suits the column that a view stored.
	several bool
}

func (t *classTable) states(ctx context.Context, snap *store.Snapshot, stored bool) (states []propertyState, err error) {
	var several map[string]bool
	if stored && !t.Link {
		if several, err = properties(ctx, snap, t.Class); err != nil {
			return nil, err
		}
	}
	for _, p := range t.Properties {
		types, err := objectTypes(snap, p.IRI)
		if err != nil {
			return nil, err
		}
		states = append(states, propertyState{types, several[p.IRI]})
	}
	return states, nil
}

func (g *Graph) findClassTable(ctx context.Context, snap *store.Snapshot, name string) (*classTable, error) {
	index, err := g.catalogOf(snap).classIndex(ctx, snap)
	if err != nil {
		return nil, err
	}
	return index.table(ctx, snap, name)
}

// classTable returns nil if there is no such table.
func (r *Resolver) classTable(name string) (_ source.Table, err error) {
	g := r.graph
	def, stored := r.replay.Classes[name]
	if !stored {
		if def, err = g.findClassTable(r.ctx, r.snapshot, name); err != nil {
			return nil, err
		}
		r.needs.checks = append(r.needs.checks, func(ctx context.Context, snap *store.Snapshot) bool {
			now, err := g.findClassTable(ctx, snap, name)
			return err == nil && now.equal(def)
		})
	}
	if def == nil {
		return nil, nil
	}
	if r.record != nil {
		r.record.Classes[name] = def
	}
	states, err := def.states(r.ctx, r.snapshot, stored)
	if err != nil {
		return nil, err
	}
	t := def.table(states)
	t.graph, t.options = g, r.sparqlOptions()
	t.options.UnionDefaultGraph = true
	r.watch(t, func(ctx context.Context, snap *store.Snapshot) bool {
		now, err := def.states(ctx, snap, stored)
		return err == nil && slices.Equal(now, states)
	})
	return t, nil
}

func (t *classTable) table(states []propertyState) *table {
	result := &table{tree: t.query(nil, nil), key: !t.Link, columns: []column{textColumn(idColumn, facetValue, 0, resourceTypes)}}
	for i, p := range t.Properties {
		c := textColumn(p.Column, facetValue, i+1, states[i].types)
		c.typ = value.ByOID(p.Type)
		result.columns = append(result.columns, c)
	}
	result.narrow = func(wanted, required []int) (*algebra.Query, error) {
		for _, i := range slices.Concat(wanted, required) {
			if i > 0 && states[i-1].several {
				p := t.Properties[i-1]
				return nil, sqlerr.New(sqlerr.CardinalityViolation, `a view reads <%s> as column "%s", but an instance of <%s> now has several values for it`,
					p.IRI, p.Column, t.Class).WithHint("Create the view again, with the property's link table.")
			}
		}
		return t.query(wanted, required), nil
	}
	return result
}
