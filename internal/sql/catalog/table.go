package catalog

import (
	_ "embed"
	"strconv"
	"strings"
	"sync"

	"github.com/tpgwire/tpgwire/internal/value"
)

// relationList names the relations and columns of PostgreSQL 15. A line of
// OID, kind and name is followed by indented lines of name:type, with an
// exclamation mark for NOT NULL.
//
//go:embed relations.txt
var relationList string

const (
	catalogSchema     = "pg_catalog"
	informationSchema = "information_schema"
)

var systemSchemas = []Schema{{OID: 11, Name: catalogSchema, Comment: "The system catalog"}, {OID: 13207, Name: informationSchema}}

// Table is a relation of pg_catalog or information_schema. It is immutable
// and shared by all sessions.
type Table struct {
	Relation
	view      bool
	domains   []*domain      // by column, where the column has one
	positions map[string]int // of the columns
	blank     []value.Value  // a row of zeros in NOT NULL columns, and NULL in the others
}

type qualifiedName struct{ schema, name string }

type tableSet struct {
	all    []*Table
	byName map[qualifiedName]*Table
	byOID  map[value.OID]*Table
}

var systemTables = sync.OnceValue(func() tableSet {
	set := tableSet{byName: map[qualifiedName]*Table{}, byOID: map[value.OID]*Table{}}
	var t *Table
	for line := range strings.Lines(relationList) {
		words := strings.Fields(line)
		if line[0] == '\t' {
			for _, word := range words {
				t.addColumn(word)
			}
			continue
		}
		oid, _ := strconv.Atoi(words[0])
		schema, name, _ := strings.Cut(words[2], ".")
		t = &Table{Relation: Relation{OID: value.OID(oid), Schema: schema, Name: name, Rows: -1}, view: words[1] == "view", positions: map[string]int{}}
		set.all, set.byName[qualifiedName{schema, name}], set.byOID[t.OID] = append(set.all, t), t, t
	}
	return set
})

func (t *Table) addColumn(word string) {
	word, notNull := strings.CutSuffix(word, "!")
	name, typeName, _ := strings.Cut(word, ":")
	column := Column{Name: name, Type: value.ByName(typeName), Typmod: value.NoTypmod, NotNull: notNull}
	d := domainNamed(typeName)
	if d != nil {
		column.Type, column.Typmod = d.base, d.typmod
	}
	zero := value.Null
	if notNull {
		zero = zeroOf(column.Type)
	}
	t.positions[name] = len(t.Columns)
	t.Columns, t.domains, t.blank = append(t.Columns, column), append(t.domains, d), append(t.blank, zero)
}

func zeroOf(t *value.Type) value.Value {
	switch {
	case t.IsArray():
		return value.NewArray(nil)
	case t == value.Float4 || t == value.Float8:
		return value.NewFloat(0)
	case t == value.Name || t == value.Char || t.Size < 0:
		return value.NewText("")
	}
	return value.NewInt(0)
}

// Lookup returns a table of pg_catalog or information_schema, or nil.
func Lookup(schema, name string) *Table {
	if schema == informationSchema || schema == catalogSchema && strings.HasPrefix(name, "pg_") {
		return systemTables().byName[qualifiedName{schema, name}]
	}
	return nil
}

// HiddenColumns lists the system columns that follow the Columns in each row.
func (t *Table) HiddenColumns() []value.Field {
	hidden := []value.Field{{Name: "tableoid", Type: value.Oid}, {Name: "ctid", Type: value.Tid}}
	if t.view {
		return hidden[:1]
	}
	return hidden
}

// cells are the values of a row by column name.
type cells map[string]value.Value

// rowSet collects the rows of a table.
type rowSet struct {
	table *Table
	rows  [][]value.Value
}

// add appends a row whose other columns are blank.
func (s *rowSet) add(parts ...cells) {
	row := append(append(make([]value.Value, 0, len(s.table.blank)+2), s.table.blank...), number(s.table.OID), rowID(len(s.rows)))
	for _, part := range parts {
		for name, v := range part {
			at, ok := s.table.positions[name]
			if !ok {
				panic("catalog: " + s.table.Name + " has no column " + name)
			}
			row[at] = v
		}
	}
	s.rows = append(s.rows, row)
}

func text(s string) value.Value { return value.NewText(s) }
func flag(b bool) value.Value   { return value.NewBool(b) }

func number[T ~int | ~int16 | ~int32 | ~int64 | ~uint16 | ~uint32](n T) value.Value {
	return value.NewInt(int64(n))
}

func choose(condition bool, then, otherwise string) value.Value {
	if condition {
		return text(then)
	}
	return text(otherwise)
}

func yesOrNo(b bool) value.Value { return choose(b, "YES", "NO") }

// textOrNull gives NULL for "".
func textOrNull(s string) value.Value {
	if s == "" {
		return value.Null
	}
	return text(s)
}
