package catalog

import (
	"cmp"
	"slices"

	"github.com/tpgwire/tpgwire/internal/value"
)

// Subject is a schema, a relation or a column: three names, of which the last may be empty.
type Subject [3]string

// comment returns that of a relation's column, by its number from 1, or with 0 the relation's own.
func (d *description) comment(r *Relation, column int) string {
	switch {
	case column == 0:
		return cmp.Or(d.comments[Subject{r.Schema, r.Name}], r.Comment)
	case column < 0 || column > len(r.Columns):
		return ""
	}
	return cmp.Or(d.comments[Subject{r.Schema, r.Name, r.Columns[column-1].Name}], r.Columns[column-1].Comment)
}

func (d *description) schemaComment(s Schema) string {
	return cmp.Or(d.comments[Subject{s.Name}], s.Comment)
}

func (c *contents) descriptions(s *rowSet) {
	add := func(class, object value.OID, column int, comment string) {
		if comment != "" {
			s.add(cells{"objoid": number(object), "classoid": number(class), "objsubid": number(column), "description": text(comment)})
		}
	}
	for _, schema := range c.schemas {
		add(namespaceCatalog, schema.OID, 0, c.schemaComment(schema))
	}
	for _, x := range c.indexes {
		add(classCatalog, x.OID, 0, c.comment(x.relation, 0))
	}
	for i := range c.own {
		for column := range 1 + len(c.own[i].Columns) {
			add(classCatalog, c.own[i].OID, column, c.comment(&c.own[i], column))
		}
	}
}

func init() {
	define("col_description(oid, int4) text stable", func(c *Catalog, a []value.Value) (value.Value, error) {
		contents, err := c.contents()
		if err != nil || contents.byOID[a[0].OID()] == nil {
			return value.Null, err
		}
		return textOrNull(contents.comment(contents.byOID[a[0].OID()], int(a[1].Int()))), nil
	})
	define("obj_description(oid) text stable; obj_description(oid, name) text stable", func(c *Catalog, a []value.Value) (value.Value, error) {
		contents, err := c.contents()
		if err != nil {
			return value.Null, err
		}
		in := func(catalog string) bool { return len(a) == 1 || a[1].Text() == catalog }
		if i := slices.IndexFunc(contents.schemas, func(s Schema) bool { return s.OID == a[0].OID() }); i >= 0 && in("pg_namespace") {
			return textOrNull(contents.schemaComment(contents.schemas[i])), nil
		}
		if r := contents.byOID[a[0].OID()]; r != nil && in("pg_class") {
			return textOrNull(contents.comment(r, 0)), nil
		}
		return value.Null, nil
	})
}
