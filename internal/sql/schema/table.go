// Package schema holds what CREATE has declared in a store: tables with their constraints and
// indexes, sequences, and schemas. It reads and writes their definitions, and names the IRIs
// of the Direct Mapping. The JSON tags are part of the file format.
package schema

import (
	"encoding/json"
	"slices"
	"sync"

	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Relation is what tables and sequences have in common. The OID stays through renames.
type Relation struct {
	OID    value.OID `json:"oid"`
	Schema string    `json:"schema"`
	Name   string    `json:"name"`
}

// Qualified returns the name with its schema, as SQL.
func (r Relation) Qualified() string {
	return syntax.QuoteIdent(r.Schema) + "." + syntax.QuoteIdent(r.Name)
}

// Table is a class whose instances, in the default graph, are its rows. Those of a Set are
// shared, and must not be changed.
type Table struct {
	Relation
	Class       string        `json:"class"`
	Columns     []*Column     `json:"columns"`
	Indexes     []*Index      `json:"indexes,omitempty"`
	Checks      []*Check      `json:"checks,omitempty"`
	ForeignKeys []*ForeignKey `json:"foreign_keys,omitempty"`
	// Options are storage parameters, as name=value. They are only shown.
	Options []string `json:"options,omitempty"`

	// Derived keeps what higher layers have worked out from the definition.
	Derived sync.Map `json:"-"`
}

// Column is a property with at most one value.
type Column struct {
	Name     string       `json:"name"`
	TypeOID  value.OID    `json:"type"`
	Typmod   value.Typmod `json:"typmod"`
	Property string       `json:"property"`
	NotNull  bool         `json:"not_null,omitempty"`
	// At most one of Default, Generated and Sequence is set. The last makes its next value the default.
	Default   *Expression `json:"default,omitempty"`
	Generated *Expression `json:"generated,omitempty"`
	Sequence  value.OID   `json:"sequence,omitempty"`
	Identity  Identity    `json:"identity,omitempty"`
}

// Identity is how a column is generated as identity, in the letters of pg_attribute.
type Identity string

// The two ways.
const (
	Always    Identity = "a"
	ByDefault Identity = "d"
)

// Type returns the column's type.
func (c *Column) Type() *value.Type { return value.ByOID(c.TypeOID) }

// Index holds no data, as the store indexes every column. A unique one is a constraint.
type Index struct {
	OID  value.OID `json:"oid"`
	Name string    `json:"name"`
	// Constraint is set if the index belongs to a PRIMARY KEY or to UNIQUE.
	Constraint       syntax.ConstraintKind `json:"constraint,omitempty"`
	Unique           bool                  `json:"unique,omitempty"`
	NullsNotDistinct bool                  `json:"nulls_not_distinct,omitempty"`
	Method           string                `json:"method"`
	Keys             []IndexKey            `json:"keys"`
	Include          []string              `json:"include,omitempty"`
	Where            *Expression           `json:"where,omitempty"`
}

// IndexKey is a Column, or an Expression of some Type.
type IndexKey struct {
	Column     string      `json:"column,omitempty"`
	Expression *Expression `json:"expression,omitempty"`
	Type       value.OID   `json:"type,omitempty"`
	Suffix     string      `json:"suffix,omitempty"`
}

// SQL returns the column's name or the expression.
func (k IndexKey) SQL() string {
	if k.Expression != nil {
		return k.Expression.SQL
	}
	return syntax.QuoteIdent(k.Column)
}

// Columns names the keys, with "" for an expression.
func (x *Index) Columns() []string {
	names := make([]string, len(x.Keys))
	for i, key := range x.Keys {
		names[i] = key.Column
	}
	return names
}

// Check is a CHECK constraint. One that is NotValid binds only the rows written since.
type Check struct {
	OID       value.OID   `json:"oid"`
	Name      string      `json:"name"`
	Condition *Expression `json:"condition"`
	NotValid  bool        `json:"not_valid,omitempty"`
}

// ForeignKey gives each row whose Columns are not NULL a Link to its row in Parent.
type ForeignKey struct {
	OID        value.OID `json:"oid"`
	Name       string    `json:"name"`
	Columns    []string  `json:"columns"`
	Parent     value.OID `json:"parent"`
	Referenced []string  `json:"referenced"`
	// Index is the parent's unique one on Referenced.
	Index      value.OID `json:"index"`
	Link       string    `json:"link"`
	OnDelete   Action    `json:"on_delete,omitempty"`
	OnUpdate   Action    `json:"on_update,omitempty"`
	MatchFull  bool      `json:"match_full,omitempty"`
	Deferrable bool      `json:"deferrable,omitempty"`
	Deferred   bool      `json:"deferred,omitempty"`
	NotValid   bool      `json:"not_valid,omitempty"`
}

// Action is what happens to a row when the key that it refers to goes.
type Action string

// The actions.
const (
	NoAction   Action = ""
	Restrict   Action = "RESTRICT"
	Cascade    Action = "CASCADE"
	SetNull    Action = "SET NULL"
	SetDefault Action = "SET DEFAULT"
)

// Position returns that of a column, from 0, or -1.
func (t *Table) Position(column string) int {
	return slices.IndexFunc(t.Columns, func(c *Column) bool { return c.Name == column })
}

// Positions is Position for several columns.
func (t *Table) Positions(columns []string) []int {
	positions := make([]int, len(columns))
	for i, name := range columns {
		positions[i] = t.Position(name)
	}
	return positions
}

// PrimaryKey returns nil if there is none.
func (t *Table) PrimaryKey() *Index {
	for _, x := range t.Indexes {
		if x.Constraint == syntax.PrimaryKey {
			return x
		}
	}
	return nil
}

// Properties lists those of the columns, and then the links.
func (t *Table) Properties() []string {
	var all []string
	for _, c := range t.Columns {
		all = append(all, c.Property)
	}
	for _, f := range t.ForeignKeys {
		all = append(all, f.Link)
	}
	return all
}

// Expressions lists all that can name the table's columns.
func (t *Table) Expressions() []*Expression {
	var all []*Expression
	for _, c := range t.Columns {
		all = append(all, c.Generated)
	}
	for _, c := range t.Checks {
		all = append(all, c.Condition)
	}
	for _, x := range t.Indexes {
		all = append(all, x.Expressions()...)
	}
	return slices.DeleteFunc(all, func(e *Expression) bool { return e == nil })
}

// Expressions lists those among the keys, and then the predicate.
func (x *Index) Expressions() []*Expression {
	var all []*Expression
	for _, key := range x.Keys {
		all = append(all, key.Expression)
	}
	return slices.DeleteFunc(append(all, x.Where), func(e *Expression) bool { return e == nil })
}

// Clone returns a copy that shares nothing.
func (t *Table) Clone() *Table {
	clone := &Table{}
	encoded, _ := json.Marshal(t)      // it has only strings and numbers
	_ = json.Unmarshal(encoded, clone) // and they read back
	return clone
}

// Constraint is the identity of one of any kind. Name points into the table.
type Constraint struct {
	OID  value.OID
	Name *string
}

// Constraints lists the checks, the foreign keys and the keys.
func (t *Table) Constraints() (all []Constraint) {
	for _, c := range t.Checks {
		all = append(all, Constraint{c.OID, &c.Name})
	}
	for _, f := range t.ForeignKeys {
		all = append(all, Constraint{f.OID, &f.Name})
	}
	for _, x := range t.Indexes {
		if x.Constraint != "" {
			all = append(all, Constraint{x.OID, &x.Name})
		}
	}
	return all
}
