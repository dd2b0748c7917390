// Package define runs the statements that create, alter and drop tables, indexes, sequences
// and schemas. Each saves the new definitions first, and then has package table bring the
// rows in line with them, or find that they are not.
package define

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/metadata"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/table"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Session is what a statement runs in. Its transaction has the turn.
type Session struct {
	Context  context.Context
	Store    *store.Store
	Tx       *store.Tx
	Env      *function.Env
	Settings *settings.Values
	Notice   func(code sqlerr.Code, message string)
}

// Definer does the work of one statement. Its methods report an error by a panic, which Run catches.
type Definer struct {
	Session
	// snap and set have the statement's changes so far.
	snap *store.Snapshot
	set  *schema.Set
}

// Run calls work with a Definer. After an error the transaction must be rolled back.
func Run(s Session, work func(*Definer)) (err error) {
	defer sqlerr.Catch(&err)
	d := &Definer{Session: s, snap: must(s.Tx.Snapshot())}
	defer func() { d.snap.Release() }()
	d.set = must(schema.Of(d.snap))
	work(d)
	return nil
}

func check(err error) {
	if err != nil {
		sqlerr.Throw(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

func fail(code sqlerr.Code, format string, args ...any) { check(sqlerr.New(code, format, args...)) }

func (d *Definer) reload() {
	snap := must(d.Tx.Snapshot())
	d.snap.Release()
	d.snap = snap
	d.set = must(schema.Of(snap))
}

func (d *Definer) save(definition schema.Definition) {
	check(schema.Save(d.Context, d.Tx, definition))
	d.reload()
}

func (d *Definer) remove(definition schema.Definition) {
	check(schema.Remove(d.Context, d.Tx, definition))
	d.reload()
}

func (d *Definer) table(oid value.OID) *schema.Table { return d.set.Object(oid).Table }

// edit saves a changed copy of a table's definition, and returns it.
func (d *Definer) edit(oid value.OID, change func(*schema.Table)) *schema.Table {
	t := d.table(oid).Clone()
	change(t)
	d.save(t)
	return d.table(oid)
}

func (d *Definer) newOID() value.OID { return must(schema.NewOID(d.Context, d.Tx)) }

func (d *Definer) write(work func(*table.Writer) error) {
	check(table.Write(d.Context, d.Tx, d.Env, nil, work))
	d.reload()
}

func (d *Definer) skip(code sqlerr.Code, format string, args ...any) {
	d.Notice(code, fmt.Sprintf(format, args...)+", skipping")
}

func (d *Definer) catalog() *catalog.Catalog { return d.Env.Objects.(*catalog.Catalog) }

func (d *Definer) taken(schemaName, name string) bool {
	return d.set.Named(schemaName, name).Kind() != "" || graph.HasRelation(d.snap, schemaName, name)
}

// Find returns what a name means, if that has been declared.
func (d *Definer) Find(name syntax.Name) schema.Object {
	return graph.FindDeclared(d.snap, d.set, d.Settings.SearchPath, name)
}

// tableNamed fails unless a name is that of a declared table.
func (d *Definer) tableNamed(name syntax.Name) *schema.Table {
	found := d.Find(name)
	if found.Kind() == "table" {
		return found.Table
	}
	if found.Kind() == "" {
		if relation := must(d.catalog().Find(name.Schema, name.Name)); !relation.IsView() {
			fail(sqlerr.InsufficientPrivilege, `permission denied: "%s" is built in or derived from the data`, name.Name)
		}
	}
	fail(sqlerr.WrongObjectType, `"%s" is not a table`, name.Name)
	return nil
}

func (d *Definer) holdsTables(schemaName string) bool {
	return schemaName == schema.Public || d.set.Namespace(schemaName) != nil
}

// home returns the schema in which a name is created.
func (d *Definer) home(name syntax.Name) string {
	if name.Schema == "" {
		at := slices.IndexFunc(d.Settings.SearchPath, d.holdsTables)
		if at < 0 {
			check(sqlerr.New(sqlerr.InvalidSchemaName, "no schema has been selected to create in").At(name.Pos()))
		}
		return d.Settings.SearchPath[at]
	}
	if name.Schema == "pg_temp" {
		check(sqlerr.Unsupported("a temporary relation").At(name.Pos()))
	} else if !d.holdsTables(name.Schema) {
		check(sqlerr.At(d.catalog().CheckSchema(name.Schema), name.Pos()))
		fail(sqlerr.InsufficientPrivilege, "permission denied for schema %s", name.Schema)
	}
	return name.Schema
}

// claim reports whether a name is free. Unless it is optional, a taken one is an error.
func (d *Definer) claim(schemaName, name string, optional bool) bool {
	if !d.taken(schemaName, name) {
		return true
	}
	if !optional {
		fail(sqlerr.DuplicateTable, `relation "%s" already exists`, name)
	}
	d.skip(sqlerr.DuplicateTable, `relation "%s" already exists`, name)
	return false
}

// chooseName makes one of a table, some columns and a label, by PostgreSQL's rules.
func chooseName(tableName string, columns []string, label string, taken func(string) bool) string {
	for n := 0; ; n++ {
		first, second, last := tableName, strings.Join(columns, "_"), "_"+label
		if n > 0 {
			last += strconv.Itoa(n)
		}
		for len(first)+len(second)+min(len(second), 1)+len(last) > value.MaxNameLength {
			if len(first) > len(second) {
				first = first[:len(first)-1]
			} else {
				second = second[:len(second)-1]
			}
		}
		if first = strings.ToValidUTF8(first, ""); second != "" {
			first += "_" + strings.ToValidUTF8(second, "")
		}
		if !taken(first + last) {
			return first + last
		}
	}
}

// unusedIRI returns iri, with a number after it if a table or the data has it already.
func (d *Definer) unusedIRI(iri string, own *schema.Table) string {
	has := func(t *schema.Table, iri string) bool {
		return t != nil && (t.Class == iri || slices.Contains(t.Properties(), iri))
	}
	for n, candidate := 2, iri; ; n, candidate = n+1, iri+"_"+strconv.Itoa(n) {
		if !has(own, candidate) && !table.InUse(d.snap, candidate) &&
			!slices.ContainsFunc(d.set.Tables, func(t *schema.Table) bool { return has(t, candidate) }) {
			return candidate
		}
	}
}

// moveComments gives those on a relation, or on one column of it, other names. A zero subject drops them.
func (d *Definer) moveComments(from, to catalog.Subject) {
	check(metadata.MoveComments(d.Context, d.Tx, from, to))
}

func names(idents []syntax.Ident) []string {
	var all []string
	for _, id := range idents {
		all = append(all, id.Name)
	}
	return all
}
