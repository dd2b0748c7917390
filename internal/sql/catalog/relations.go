package catalog

import (
	"slices"
	"sync"

	"github.com/tpgwire/tpgwire/internal/value"
)

// heapMethod is the access method of all tables.
const heapMethod value.OID = 2

func (c *contents) classes(s *rowSet) {
	lastChange, acl := c.lastChange(), aclOf("table")
	for r := range c.relations() {
		view, method, frozen := r.IsView(), heapMethod, lastChange
		if view {
			method, frozen = 0, number(0)
		}
		// relpages stays 0, which stops DuckDB from scanning by ranges of ctid.
		s.add(cells{
			"oid": number(r.OID), "relname": text(r.Name), "relnamespace": number(schemaOID(c.schemas, r.Schema)),
			"reltype": number(r.OID | derivedOID), "relowner": number(ownerOID), "relam": number(method),
			"reltuples": value.NewFloat(float64(float32(max(r.Rows, -1)))), "relpersistence": text("p"),
			"relkind": choose(view, "v", "r"), "relnatts": number(len(r.Columns)), "relhasrules": flag(view),
			"relacl": acl, "relfrozenxid": frozen, "relispopulated": flag(true), "relreplident": choose(view || r.isSystem(), "n", "d"),
			// psql looks for foreign keys only where there are triggers, by which PostgreSQL enforces them.
			"relhasindex": flag(r.hasIndex()), "relhastriggers": flag(c.linked[r.OID]),
		}, declaredCells(r))
	}
	for r := range c.parts() {
		row := cells{"relkind": text("S")}
		if r.index != nil {
			row = cells{"relkind": text("i"), "relam": number(accessMethods[r.index.Method])}
		}
		s.add(row, cells{
			"oid": number(r.OID), "relname": text(r.Name), "relnamespace": number(schemaOID(c.schemas, r.Schema)), "relowner": number(ownerOID),
			"reltuples": value.NewFloat(float64(float32(max(r.Rows, -1)))), "relpersistence": text("p"),
			"relnatts": number(len(r.Columns)), "relispopulated": flag(true), "relreplident": text("n"),
		})
	}
}

// systemAttributes is large, so sessions share it.
var systemAttributes = sync.OnceValue(func() [][]value.Value {
	s := rowSet{table: Lookup(catalogSchema, "pg_attribute")}
	for _, t := range systemTables().all {
		addAttributes(&s, &t.Relation)
	}
	return s.rows
})

func (c *contents) attributes(s *rowSet) {
	s.rows = slices.Clone(systemAttributes())
	for i := range c.own {
		addAttributes(s, &c.own[i])
	}
	for _, x := range c.indexes {
		addAttributes(s, x.relation)
	}
}

// domainOf returns the domain of a column, or nil.
func (r *Relation) domainOf(column int) *domain {
	if !r.isSystem() {
		return nil
	}
	return systemTables().byOID[r.OID].domains[column]
}

func addAttributes(s *rowSet, r *Relation) {
	for i, column := range r.Columns {
		row := attributeCells(r, i+1, column)
		if d := r.domainOf(i); d != nil {
			row["atttypid"], row["atttypmod"] = number(d.oid), number(value.NoTypmod)
		}
		s.add(row)
	}
	for i, system := range systemColumns {
		taken := func(c Column) bool { return c.Name == system.Name }
		if !r.IsView() && r.index == nil && (r.isSystem() || system.Name != "ctid") && !slices.ContainsFunc(r.Columns, taken) {
			s.add(attributeCells(r, -1-i, Column{Name: system.Name, Type: system.Type, Typmod: value.NoTypmod, NotNull: true}))
		}
	}
}

func attributeCells(r *Relation, position int, column Column) cells {
	t := column.Type
	collation, dimensions := collationOf(t), 0
	if r.isSystem() && collation != 0 {
		collation = cCollation
	}
	if t.IsArray() && !r.IsView() {
		dimensions = 1
	}
	return cells{
		"attrelid": number(r.OID), "attname": text(column.Name), "atttypid": number(t.OID), "attstattarget": number(-1),
		"attlen": number(t.Size), "attnum": number(position), "attndims": number(dimensions), "attcacheoff": number(-1),
		"atttypmod": number(column.Typmod), "attbyval": flag(passedByValue(t)), "attalign": text(alignmentOf(t)),
		"attstorage": text(storageOf(t)), "attnotnull": flag(column.NotNull), "attislocal": flag(true), "attcollation": number(collation),
		"atthasdef": flag(column.hasDefault()), "attidentity": text(column.Identity), "attgenerated": choose(column.Generated, "s", ""),
	}
}

func (c *contents) tables(s *rowSet) {
	for r := range c.relations() {
		if !r.IsView() {
			s.add(cells{
				"schemaname": text(r.Schema), "tablename": text(r.Name), "tableowner": text(Owner),
				"hasindexes": flag(r.hasIndex()), "hasrules": flag(false), "hastriggers": flag(c.linked[r.OID]), "rowsecurity": flag(false),
			})
		}
	}
}
