package planning

import (
	"reflect"
	"slices"
	"time"

	"github.com/tpgwire/tpgwire/internal/value"
)

// Column describes a result column.
type Column struct {
	Name     string
	OID      uint32
	Size     int16  // pg_type.typlen
	Modifier int32  // -1 if none
	TypeName string // pg_type.typname, such as "int8"
	// GoType is the type of the column's non-NULL cells as Go values.
	GoType reflect.Type
}

// Shape is the columns of a result, in the forms in which they are asked for.
// It is immutable once built.
type Shape struct {
	Columns []Column
	Names   []string
	Types   []*value.Type
}

func newShape() *Shape { return &Shape{Columns: []Column{}, Names: []string{}} }

func (s *Shape) add(name string, t *value.Type, typmod value.Typmod) {
	s.Columns = append(s.Columns, Column{name, uint32(t.OID), t.Size, int32(typmod), t.Name, goType(t)})
	s.Names, s.Types = append(s.Names, name), append(s.Types, t)
}

// TextShape returns the shape of text columns with these names.
func TextShape(names ...string) *Shape {
	s := newShape()
	for _, name := range names {
		s.add(name, value.Text, value.NoTypmod)
	}
	return s
}

func (s *Shape) equal(other *Shape) bool {
	return s == other || s != nil && other != nil && slices.Equal(s.Columns, other.Columns)
}

func goType(t *value.Type) reflect.Type {
	switch t {
	case value.Bool:
		return reflect.TypeFor[bool]()
	case value.Int2, value.Int4, value.Int8, value.Oid:
		return reflect.TypeFor[int64]()
	case value.Float4, value.Float8:
		return reflect.TypeFor[float64]()
	case value.Bytea:
		return reflect.TypeFor[[]byte]()
	case value.Date, value.Timestamp, value.TimestampTZ:
		return reflect.TypeFor[time.Time]()
	}
	return reflect.TypeFor[string]()
}
