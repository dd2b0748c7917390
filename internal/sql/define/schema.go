package define

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// CreateSchema makes one.
func (d *Definer) CreateSchema(tree *syntax.CreateSchema) {
	switch {
	case strings.HasPrefix(tree.Name, "pg_"):
		fail(sqlerr.ReservedName, `unacceptable schema name "%s"`, tree.Name)
	case d.catalog().CheckSchema(tree.Name) != nil:
		d.save(&schema.Namespace{OID: d.newOID(), Name: tree.Name})
	case tree.IfNotExists:
		d.skip(sqlerr.SuccessfulCompletion, `schema "%s" already exists`, tree.Name)
	default:
		fail(sqlerr.DuplicateSchema, `schema "%s" already exists`, tree.Name)
	}
}

func (d *Definer) dropSchema(namespace *schema.Namespace, cascade bool) {
	name := namespace.Name
	var tables []value.OID
	for _, t := range d.set.Tables {
		if t.Schema == name {
			d.cascadeTo("schema "+name, "table "+t.Qualified(), cascade)
			tables = append(tables, t.OID)
		}
	}
	d.dropTables(tables, cascade)
	for _, q := range d.set.Sequences {
		if q.Schema == name {
			d.cascadeTo("schema "+name, "sequence "+q.Qualified(), cascade)
			d.dropSequence(q, cascade)
		}
	}
	d.remove(namespace)
	d.moveComments(catalog.Subject{name}, catalog.Subject{})
}
