package catalog

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Usage tells what the query of a view reads.
type Usage struct {
	Reads []Read
	// Columns are the query's own names for its columns.
	Columns []string
}

// Read is a place where a query names a relation.
type Read struct {
	Schema, Name string
	Written      syntax.Name
	// Ref is nil where it is the name of a type.
	Ref *syntax.TableRef
	// Columns are those of the relation that the query sees, and Used tells which it uses.
	Columns []string
	Used    []bool
}

// usage returns nil for a view that no longer binds, so that the catalog can still be read.
func (c *contents) usage(view *Relation) *Usage {
	if known, ok := c.usages.Load(view.OID); ok {
		return known.(*Usage)
	}
	usage, err := c.source.Inspect(view.Schema, view.Name)
	if err != nil {
		return nil
	}
	c.usages.Store(view.OID, usage)
	return usage
}

// definition returns a view's query as it was written, but with what it needs to make
// the same view again: schemas that the search path lacks, and the names of the columns.
// Clients expect it after a space, and closed by a semicolon.
func (c *contents) definition(view *Relation) value.Value {
	query := view.Definition
	if query == "" {
		return value.Null
	}
	if usage := c.usage(view); usage != nil {
		var edits syntax.Edits
		for _, read := range usage.Reads {
			if found := c.find("", read.Name); read.Written.Schema == "" && (found == nil || found.Schema != read.Schema) {
				edits = append(edits, syntax.ReplaceName(query, read.Written, qualify(read.Schema, read.Name, false)))
			}
		}
		query = edits.Apply(query)
		if names := view.ColumnNames(); !slices.Equal(names, usage.Columns) {
			query = "SELECT * FROM (" + query + ") AS " + syntax.QuoteIdent(view.Name) + " (" + syntax.QuoteIdents(names) + ")"
		}
	}
	return text(" " + strings.TrimSpace(query) + ";")
}

// ColumnNames lists the names of the columns.
func (r *Relation) ColumnNames() []string {
	names := make([]string, len(r.Columns))
	for i, c := range r.Columns {
		names[i] = c.Name
	}
	return names
}

// dependency is a relation that a view reads, with the numbers of the columns, from 1.
type dependency struct {
	view, on *Relation
	columns  []int
}

func (c *contents) dependencies() iter.Seq[dependency] {
	return func(yield func(dependency) bool) {
		for view := range c.relations() {
			if view.Definition == "" {
				continue
			}
			for _, d := range c.dependenciesOf(view) {
				if !yield(d) {
					return
				}
			}
		}
	}
}

func (c *contents) dependenciesOf(view *Relation) (all []dependency) {
	usage := c.usage(view)
	if usage == nil {
		return nil
	}
	for _, read := range usage.Reads {
		on := c.find(read.Schema, read.Name)
		if on == nil { // a class that has lost its instances
			continue
		}
		at := slices.IndexFunc(all, func(d dependency) bool { return d.on == on })
		if at < 0 {
			at, all = len(all), append(all, dependency{view: view, on: on})
		}
		for i, column := range on.Columns {
			if read.uses(column.Name) && !slices.Contains(all[at].columns, i+1) {
				all[at].columns = append(all[at].columns, i+1)
			}
		}
	}
	return all
}

func (r Read) uses(column string) bool {
	i := slices.Index(r.Columns, column)
	return i >= 0 && r.Used[i]
}

// Readers returns the views that name a relation, each with the places where it does.
func (c *Catalog) Readers(r *Relation) (map[*Relation][]Read, error) {
	contents, err := c.contents()
	if err != nil {
		return nil, err
	}
	readers := map[*Relation][]Read{}
	for view := range contents.relations() {
		if view.Definition == "" {
			continue
		}
		usage, err := c.source.Inspect(view.Schema, view.Name)
		if err != nil {
			return nil, err
		}
		for _, read := range usage.Reads {
			if read.Schema == r.Schema && read.Name == r.Name {
				readers[view] = append(readers[view], read)
			}
		}
	}
	return readers, nil
}

// CheckView fails if the query of a view does not bind.
func (c *Catalog) CheckView(view *Relation) error {
	_, err := c.source.Inspect(view.Schema, view.Name)
	return err
}

func (c *contents) rules(s *rowSet) {
	for r := range c.relations() {
		if r.IsView() {
			s.add(cells{
				"oid": number(r.OID | derivedOID), "rulename": text("_RETURN"), "ev_class": number(r.OID), "ev_type": text("1"),
				"ev_enabled": text("O"), "is_instead": flag(true), "ev_qual": text("<>"), "ev_action": text(ruleAction(r)),
			})
		}
	}
}

// ruleAction is as much of PostgreSQL's node tree as tools parse to trace a view's columns.
// It says of each that it comes from no table.
func ruleAction(view *Relation) string {
	entries := make([]string, len(view.Columns))
	for i := range entries {
		entries[i] = fmt.Sprintf("{TARGETENTRY :resno %d :resorigtbl 0 :resorigcol 0}", i+1)
	}
	return "({QUERY :commandType 1 :targetList (" + strings.Join(entries, " ") + ")})"
}

func (c *contents) views(s *rowSet) {
	for r := range c.relations() {
		if r.IsView() {
			s.add(cells{"schemaname": text(r.Schema), "viewname": text(r.Name), "viewowner": text(Owner), "definition": c.definition(r)})
		}
	}
}

func (c *contents) standardViewUsage(s *rowSet) {
	for d := range c.dependencies() {
		view := cells{"view_catalog": text(c.database), "view_schema": text(d.view.Schema), "view_name": text(d.view.Name)}
		if d.on.isSystem() {
			continue
		} else if s.table.Name == "view_table_usage" {
			s.add(view, c.tableCells(d.on))
			continue
		}
		for _, column := range d.columns {
			s.add(view, c.tableCells(d.on), cells{"column_name": text(d.on.Columns[column-1].Name)})
		}
	}
}

// depends fills pg_depend, by which pg_dump orders the views.
func (c *contents) depends(s *rowSet) {
	add := func(class, object, refClass, ref value.OID, column int, kind string) {
		s.add(cells{
			"classid": number(class), "objid": number(object), "refclassid": number(refClass), "refobjid": number(ref),
			"refobjsubid": number(column), "deptype": text(kind),
		})
	}
	for _, p := range procedures().all {
		if schemaOID(systemSchemas, p.Schema) == 0 { // pg_dump leaves out what is a part of something else
			add(procedureCatalog, p.oid, languageCatalog, internalLanguage, 0, "i")
		}
	}
	for _, r := range c.own {
		add(classCatalog, r.OID, namespaceCatalog, schemaOID(c.schemas, r.Schema), 0, "n")
		if r.Sequence != nil {
			continue
		}
		if add(typeCatalog, r.OID|derivedOID, classCatalog, r.OID, 0, "i"); r.IsView() {
			add(ruleCatalog, r.OID|derivedOID, classCatalog, r.OID, 0, "i")
		}
	}
	c.constraintDependencies(add)
	c.sequenceDependencies(add)
	for d := range c.dependencies() {
		if d.columns == nil {
			d.columns = []int{0}
		}
		for _, column := range d.columns {
			if !d.on.isSystem() {
				add(ruleCatalog, d.view.OID|derivedOID, classCatalog, d.on.OID, column, "n")
			}
		}
	}
}
