package sql

import (
	"reflect"
	"slices"
	"time"

	"github.com/tpgwire/tpgwire/internal/sql/value"
)

// Column describes a result column.
type Column struct {
	Name     string
	OID      uint32
	Size     int16  // pg_type.typlen
	Modifier int32  // -1 if none
	TypeName string // pg_type.typname, such as "int8"
	// GoType is the type of the column's non-NULL cells in Result.Values.
	GoType reflect.Type
}

// shape is the columns of a result, in the forms in which they are asked for.
// It is immutable once built.
type shape struct {
	columns []Column
	names   []string
	types   []*value.Type
}

func newShape() *shape { return &shape{columns: []Column{}, names: []string{}} }

func (s *shape) add(name string, t *value.Type, typmod value.Typmod) {
	s.columns = append(s.columns, Column{name, uint32(t.OID), t.Size, int32(typmod), t.Name, goType(t)})
	s.names, s.types = append(s.names, name), append(s.types, t)
}

func textShape(names ...string) *shape {
	s := newShape()
	for _, name := range names {
		s.add(name, value.Text, value.NoTypmod)
	}
	return s
}

func (s *shape) equal(other *shape) bool {
	return s == other || s != nil && other != nil && slices.Equal(s.columns, other.columns)
}

// binaryFormats returns the format codes that make every column binary.
func (s *shape) binaryFormats() []int16 { return slices.Repeat([]int16{binaryFormat}, len(s.columns)) }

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
