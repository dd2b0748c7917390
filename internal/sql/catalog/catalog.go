package catalog

import (
	"github.com/tpgwire/tpgwire/internal/sql/sqlerr"
	"github.com/tpgwire/tpgwire/internal/sql/value"
)

// Catalog is one session's view of the catalog. Set it as the Objects of the
// session's function.Env; that is how the catalog functions find it.
type Catalog struct {
	source Source
}

// New returns the catalog of a session.
func New(source Source) *Catalog { return &Catalog{source: source} }

// Table is a relation of pg_catalog or information_schema. It is immutable
// and shared by all sessions.
type Table struct {
	Relation
}

// Lookup returns a table of pg_catalog or information_schema, or nil.
func Lookup(schema, name string) *Table { return nil }

// Rows computes the rows of a table, which must not be changed.
func (c *Catalog) Rows(t *Table) ([][]value.Value, error) { return nil, nil }

// ObjectName implements value.Objects.
func (c *Catalog) ObjectName(t *value.Type, oid value.OID) (string, bool) { return "", false }

// ObjectOID implements value.Objects.
func (c *Catalog) ObjectOID(t *value.Type, name string) (value.OID, error) {
	return 0, sqlerr.Unsupported("input of type %s", t)
}
