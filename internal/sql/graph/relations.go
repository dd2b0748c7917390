package graph

import (
	"context"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

var schemas = []catalog.Schema{
	{OID: catalog.PublicSchema, Name: publicSchema, Comment: "Every statement, the prefixes, and the views"},
	{OID: catalog.FirstUserOID, Name: classesSchema, Comment: "A table for each rdf:type class, derived from the data"},
}

// Schemas lists the schemas, apart from the catalog's own. Without a snapshot, it lists those that every store has.
func Schemas(snap *store.Snapshot) []catalog.Schema {
	all := slices.Clip(schemas)
	if snap == nil {
		return all
	}
	if declared, err := schema.Of(snap); err == nil {
		for _, n := range declared.Namespaces {
			all = append(all, catalog.Schema{OID: n.OID, Name: n.Name, Declared: true})
		}
	}
	return all
}

func (c *derived) classIndex(ctx context.Context, snap *store.Snapshot) (*classIndex, error) {
	if index := c.classes.Load(); index != nil {
		return index, nil
	}
	index, err := listClasses(ctx, snap)
	if err == nil {
		c.classes.Store(index)
	}
	return index, err
}

// Relations lists every table and view. For one snapshot and one setting of languages it
// returns the same slice, which must not be changed.
func (g *Graph) Relations(ctx context.Context, snap *store.Snapshot, languages string) (_ []catalog.Relation, err error) {
	defer sqlerr.Catch(&err)
	return store.Derived[derived](snap).relations.get(languages, func() []catalog.Relation { return listRelations(ctx, snap, languages) }), nil
}

func listRelations(ctx context.Context, snap *store.Snapshot, languages string) []catalog.Relation {
	relations, err := publicRelations(snap)
	check(err)
	index, err := store.Derived[derived](snap).classIndex(ctx, snap)
	check(err)
	var all []*classTable
	for _, class := range index.classes {
		tables, err := index.tablesOf(ctx, snap, class)
		check(err)
		tables, err = withLanguages(ctx, snap, tables, languages)
		check(err)
		for _, t := range tables {
			all, relations = append(all, t), append(relations, t.relation(class.instances))
		}
	}
	assignOIDs(relations)
	index.addKeys(ctx, snap, all, relations[len(relations)-len(all):])
	return append(relations, declaredRelations(snap)...)
}

func publicRelations(snap *store.Snapshot) ([]catalog.Relation, error) {
	relations := []catalog.Relation{
		{Schema: publicSchema, Name: quadsTable, Comment: "Every statement", Rows: int64(snap.Size()),
			Columns: catalogColumns((&table{columns: quadsColumns}).Columns())},
		{Schema: publicSchema, Name: prefixesTable, Comment: "The prefixes that SPARQL may use undeclared", Rows: int64(len(snap.Prefixes())),
			Columns: catalogColumns(prefixes.Columns())},
	}
	for _, name := range viewNames(snap) {
		v, err := readView(snap, name)
		if err != nil {
			return nil, err
		}
		relations = append(relations, catalog.Relation{
			Schema: publicSchema, Name: name, Definition: v.SQL, Rows: -1, Columns: catalogColumns(sourceColumns(v.Columns)),
		})
	}
	return relations, nil
}

func catalogColumns(columns []source.Column) []catalog.Column {
	result := make([]catalog.Column, len(columns))
	for i, c := range columns {
		result[i] = catalog.Column{Name: c.Name, Type: c.Type, Typmod: c.Typmod, NotNull: c.Key}
	}
	return result
}

func (t *classTable) relation(instances uint64) catalog.Relation {
	r := catalog.Relation{Schema: classesSchema, Name: t.name, Comment: t.Class, Rows: int64(instances),
		Columns: []catalog.Column{{Name: idColumn, Type: value.Text, Typmod: value.NoTypmod, NotNull: true, Comment: t.Class}}}
	for _, p := range t.Properties {
		r.Columns = append(r.Columns, catalog.Column{Name: p.Column, Type: value.ByOID(p.Type), Typmod: value.NoTypmod, NotNull: t.Link, Comment: p.IRI})
	}
	if t.Link {
		r.Comment, r.Rows = t.Properties[0].IRI, -1
	}
	return r
}

// assignOIDs derives each OID from the relation's name, so that a client that
// reads the catalog in several statements finds it again after a commit.
func assignOIDs(relations []catalog.Relation) {
	const first, count = 2 * catalog.FirstUserOID, 1 << 30
	taken := make(map[value.OID]bool, len(relations))
	for i := range relations {
		r := &relations[i]
		r.OID = first + value.OID(xxhash.Sum64String(r.Schema+"."+r.Name)%count)
		for taken[r.OID] {
			r.OID++
		}
		taken[r.OID] = true
	}
}
