package graph

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
)

// The schema has the classes with the most instances, and of each the properties
// that come first by IRI.
const (
	maxClasses    = 1000
	maxProperties = 1000
)

const idColumn = "id"

// classIndex is the classes of one snapshot, in all its graphs together. It holds
// no reference to the snapshot, which its methods are given again.
type classIndex struct {
	classes       []*class // by name
	byName, byIRI map[string]*class
}

type class struct {
	iri, name string
	instances uint64
	// tables has the class's own table, then its link tables. They are derived on first use.
	tables atomic.Pointer[[]*classTable]
}

// typed returns the union of all graphs, and its (instance, class) pairs.
func typed(ctx context.Context, snap *store.Snapshot) (graph, pairs hypertrie.Node, err error) {
	if rdfType, ok := snap.Lookup(rdf.NewIRI(rdf.RDFType)); ok {
		graph, err = snap.UnionAll(ctx)
		pairs = graph.Slice(predicateDim, rdfType)
	}
	return graph, pairs, err
}

func listClasses(ctx context.Context, snap *store.Snapshot) (*classIndex, error) {
	_, pairs, err := typed(ctx, snap)
	if err != nil {
		return nil, err
	}
	type counted struct {
		id        store.ID
		instances uint64
	}
	declared, err := schema.Of(snap)
	if err != nil {
		return nil, err
	}
	hasTable := map[store.ID]bool{}
	for _, t := range declared.Tables {
		id, _ := snap.Lookup(rdf.NewIRI(t.Class))
		hasTable[id] = true
	}
	var all []counted
	for id, instances := range pairs.Children(1) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if snap.Group(id) == rdf.GroupIRI && !hasTable[id] {
			all = append(all, counted{id, instances.Size()})
		}
	}
	slices.SortFunc(all, func(a, b counted) int {
		if a.instances != b.instances {
			return cmp.Compare(b.instances, a.instances)
		}
		if max(a.id, b.id) < snap.SortedEnd() {
			return cmp.Compare(a.id, b.id)
		}
		return cmp.Compare(snap.Key(a.id), snap.Key(b.id))
	})
	all = all[:min(len(all), maxClasses)]
	iris := make([]string, len(all))
	for i, c := range all {
		iris[i] = snap.Text(c.id)
	}
	index := &classIndex{byName: map[string]*class{}, byIRI: map[string]*class{}}
	for i, name := range sqlNames(iris) {
		index.byName[name] = &class{iri: iris[i], name: name, instances: all[i].instances}
		index.classes, index.byIRI[iris[i]] = append(index.classes, index.byName[name]), index.byName[name]
	}
	slices.SortFunc(index.classes, func(a, b *class) int { return cmp.Compare(a.name, b.name) })
	return index, nil
}

// properties maps the IRI of each property of a class to whether it has several values.
func properties(ctx context.Context, snap *store.Snapshot, classIRI string) (map[string]bool, error) {
	graph, pairs, err := typed(ctx, snap)
	id, ok := snap.Lookup(rdf.NewIRI(classIRI))
	if err != nil || !ok {
		return nil, err
	}
	byID, err := profile(ctx, graph, pairs.Slice(1, id))
	several := make(map[string]bool, len(byID))
	for property, many := range byID {
		several[snap.Text(property)] = many
	}
	return several, err
}

// objectTypes returns the sorts of term that a property has as objects.
func objectTypes(snap *store.Snapshot, property string) (_ expr.Types, err error) {
	defer sqlerr.Catch(&err)
	return store.Derived[derived](snap).types.get(property, func() expr.Types { return findObjectTypes(snap, property) }), nil
}

func findObjectTypes(snap *store.Snapshot, property string) expr.Types {
	pattern := &algebra.BGP{Triples: []algebra.Triple{tripleOf(algebra.Node{Var: idColumn}, property, algebra.Node{Var: "value"})}}
	q, err := sparql.Prepare(selectFrom(pattern, "value"), sparql.Options{UnionDefaultGraph: true})
	check(err)
	types, err := q.Types(snap, nil)
	check(err)
	return types[0]
}

func (index *classIndex) tablesOf(ctx context.Context, snap *store.Snapshot, c *class) ([]*classTable, error) {
	if tables := c.tables.Load(); tables != nil {
		return *tables, nil
	}
	several, err := properties(ctx, snap, c.iri)
	if err != nil {
		return nil, err
	}
	var iris []string
	for iri, many := range several {
		if many || iri != rdf.RDFType { // an only type is the table itself
			iris = append(iris, iri)
		}
	}
	slices.Sort(iris)
	iris = iris[:min(len(iris), maxProperties)]
	tables := []*classTable{{name: c.name, Class: c.iri}}
	for i, name := range sqlNames(iris, idColumn) {
		types, err := objectTypes(snap, iris[i])
		if err != nil {
			return nil, err
		}
		p := property{IRI: iris[i], Column: name, Type: sqlType(types).OID}
		if several[p.IRI] {
			tables = append(tables, &classTable{name: index.linkName(c, p), Class: c.iri, Link: true, Properties: []property{p}})
		} else {
			tables[0].Properties = append(tables[0].Properties, p)
		}
	}
	slices.SortFunc(tables[0].Properties, func(a, b property) int { return cmp.Compare(a.Column, b.Column) })
	c.tables.Store(&tables)
	return tables, nil
}

// linkName joins the names of a class and a property by an underscore. Where that
// would be, or begin with, a longer name of another class, it uses two, which no
// class's name has.
func (index *classIndex) linkName(c *class, p property) string {
	name := c.name + "_" + p.Column
	if index.owner(name) != c {
		name = c.name + "__" + p.Column
	}
	return shorten(name, c.iri+" "+p.IRI)
}

// owner returns the class with the longest name that is the first words of name.
func (index *classIndex) owner(name string) *class {
	for ; name != ""; name = name[:max(strings.LastIndexByte(name, '_'), 0)] {
		if c := index.byName[name]; c != nil {
			return c
		}
	}
	return nil
}

// table finds a table, deriving only the classes that it could belong to.
func (index *classIndex) table(ctx context.Context, snap *store.Snapshot, name, languages string) (*classTable, error) {
	candidates := []*class{index.owner(name)}
	if len(name) > maxNameBytes-4 { // it may have been shortened within the class's name
		candidates = index.classes
	}
	for _, c := range candidates {
		if c == nil {
			continue
		}
		tables, err := index.tablesOf(ctx, snap, c)
		if err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(tables, func(t *classTable) bool { return t.name == name }); i > 0 {
			return tables[i], nil
		} else if i == 0 {
			if tables, err = withLanguages(ctx, snap, tables, languages); err != nil {
				return nil, err
			}
			return tables[0], nil
		}
	}
	return nil, nil
}
