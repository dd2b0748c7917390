package catalog

import (
	"slices"
	"strings"
	"sync"

	"github.com/tpgwire/tpgwire/internal/value"
)

// The OIDs of the catalogs that comments refer to, and of the one access method.
const (
	classCatalog     value.OID = 1259
	namespaceCatalog value.OID = 2615
	databaseCatalog  value.OID = 1262
	heapMethod       value.OID = 2
)

func (c *contents) classes(s *rowSet) {
	lastChange := c.lastChange()
	for r := range c.relations() {
		view, method, frozen := r.isView(), heapMethod, lastChange
		if view {
			method, frozen = 0, number(0)
		}
		// relpages stays 0, which stops DuckDB from scanning by ranges of ctid.
		s.add(cells{
			"oid": number(r.OID), "relname": text(r.Name), "relnamespace": number(schemaOID(c.schemas, r.Schema)),
			"reltype": number(r.OID | derivedOID), "relowner": number(ownerOID), "relam": number(method),
			"reltuples": value.NewFloat(float64(float32(max(r.Rows, -1)))), "relpersistence": text("p"),
			"relkind": choose(view, "v", "r"), "relnatts": number(len(r.Columns)), "relhasrules": flag(view),
			"relfrozenxid": frozen, "relispopulated": flag(true), "relreplident": choose(view || r.isSystem(), "n", "d"),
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
		if !r.isView() && (r.isSystem() || system.Name != "ctid") && !slices.ContainsFunc(r.Columns, taken) {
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
	if t.IsArray() && !r.isView() {
		dimensions = 1
	}
	return cells{
		"attrelid": number(r.OID), "attname": text(column.Name), "atttypid": number(t.OID), "attstattarget": number(-1),
		"attlen": number(t.Size), "attnum": number(position), "attndims": number(dimensions), "attcacheoff": number(-1),
		"atttypmod": number(column.Typmod), "attbyval": flag(passedByValue(t)), "attalign": text(alignmentOf(t)),
		"attstorage": text(storageOf(t)), "attnotnull": flag(column.NotNull), "attislocal": flag(true), "attcollation": number(collation),
	}
}

func (c *contents) descriptions(s *rowSet) {
	add := func(class, object value.OID, column int, comment string) {
		if comment != "" {
			s.add(cells{"objoid": number(object), "classoid": number(class), "objsubid": number(column), "description": text(comment)})
		}
	}
	for _, schema := range c.schemas {
		add(namespaceCatalog, schema.OID, 0, schema.Comment)
	}
	for _, r := range c.own {
		add(classCatalog, r.OID, 0, r.Comment)
		for i, column := range r.Columns {
			add(classCatalog, r.OID, i+1, column.Comment)
		}
	}
}

func (c *contents) rules(s *rowSet) {
	for r := range c.relations() {
		if r.isView() {
			s.add(cells{
				"oid": number(r.OID | derivedOID), "rulename": text("_RETURN"), "ev_class": number(r.OID), "ev_type": text("1"),
				"ev_enabled": text("O"), "is_instead": flag(true), "ev_qual": text("<>"), "ev_action": text(r.Definition),
			})
		}
	}
}

// definition is a view's query in the form that clients expect: after a
// space, and closed by a semicolon.
func (r *Relation) definition() value.Value {
	if r.Definition == "" {
		return value.Null
	}
	return text(" " + strings.TrimRight(strings.TrimSpace(r.Definition), ";") + ";")
}

func (c *contents) tables(s *rowSet) {
	for r := range c.relations() {
		if !r.isView() {
			s.add(cells{
				"schemaname": text(r.Schema), "tablename": text(r.Name), "tableowner": text(ownerName),
				"hasindexes": flag(false), "hasrules": flag(false), "hastriggers": flag(false), "rowsecurity": flag(false),
			})
		}
	}
}

func (c *contents) views(s *rowSet) {
	for r := range c.relations() {
		if r.isView() {
			s.add(cells{"schemaname": text(r.Schema), "viewname": text(r.Name), "viewowner": text(ownerName), "definition": r.definition()})
		}
	}
}

// zeroCounters returns 0 for each bigint of a statistics view.
func zeroCounters(t *Table) cells {
	counters := cells{}
	for _, column := range t.Columns {
		if column.Type == value.Int8 {
			counters[column.Name] = number(0)
		}
	}
	return counters
}

func (c *contents) tableStatistics(s *rowSet) {
	counters := zeroCounters(s.table)
	for r := range c.relations() {
		wanted := s.table.Name == "pg_stat_all_tables" || r.isSystem() == (s.table.Name == "pg_stat_sys_tables")
		if wanted && !r.isView() {
			s.add(counters, cells{"relid": number(r.OID), "schemaname": text(r.Schema), "relname": text(r.Name), "n_live_tup": number(max(r.Rows, 0))})
		}
	}
}
