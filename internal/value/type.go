package value

import (
	"slices"
)

// OID identifies a type or another object of the catalog.
type OID uint32

// Category groups the types that PostgreSQL's overload resolution treats alike.
type Category byte

// The categories, with their letters in pg_type.
const (
	CategoryArray    Category = 'A'
	CategoryBool     Category = 'B'
	CategoryDateTime Category = 'D'
	CategoryNetwork  Category = 'I'
	CategoryNumeric  Category = 'N'
	CategoryPseudo   Category = 'P'
	CategoryString   Category = 'S'
	CategoryTimespan Category = 'T'
	CategoryUser     Category = 'U'
	CategoryUnknown  Category = 'X'
	CategoryInternal Category = 'Z'
)

// Type is a SQL type. There is one *Type for each, so pointers can be
// compared; only RecordOf makes new ones, which share Record's OID.
type Type struct {
	OID       OID
	Name      string // as in pg_type: "int4"
	SQLName   string // as in messages: "integer"
	Size      int16  // bytes, or negative if it varies
	Category  Category
	Preferred bool    // wins ties within its category
	Elem      *Type   // of an array, int2vector or oidvector
	Array     *Type   // the array of this type, or nil
	Fields    []Field // of a record, where they are known

	codec *codec
}

// Field is one column of a record.
type Field struct {
	Name string
	Type *Type
}

// The data types.
var (
	Bool        = define(16, 1000, "bool", "boolean", 1, CategoryBool).prefer()
	Bytea       = define(17, 1001, "bytea", "bytea", -1, CategoryUser)
	Int8        = define(20, 1016, "int8", "bigint", 8, CategoryNumeric)
	Int2        = define(21, 1005, "int2", "smallint", 2, CategoryNumeric)
	Int4        = define(23, 1007, "int4", "integer", 4, CategoryNumeric)
	Text        = define(25, 1009, "text", "text", -1, CategoryString).prefer()
	JSON        = define(114, 199, "json", "json", -1, CategoryUser)
	Float4      = define(700, 1021, "float4", "real", 4, CategoryNumeric)
	Float8      = define(701, 1022, "float8", "double precision", 8, CategoryNumeric).prefer()
	Bpchar      = define(1042, 1014, "bpchar", "character", -1, CategoryString)
	Varchar     = define(1043, 1015, "varchar", "character varying", -1, CategoryString)
	Date        = define(1082, 1182, "date", "date", 4, CategoryDateTime)
	Time        = define(1083, 1183, "time", "time without time zone", 8, CategoryDateTime)
	Timestamp   = define(1114, 1115, "timestamp", "timestamp without time zone", 8, CategoryDateTime)
	TimestampTZ = define(1184, 1185, "timestamptz", "timestamp with time zone", 8, CategoryDateTime).prefer()
	Interval    = define(1186, 1187, "interval", "interval", 16, CategoryTimespan).prefer()
	TimeTZ      = define(1266, 1270, "timetz", "time with time zone", 12, CategoryDateTime)
	Numeric     = define(1700, 1231, "numeric", "numeric", -1, CategoryNumeric)
	UUID        = define(2950, 2951, "uuid", "uuid", 16, CategoryUser)
	JSONB       = define(3802, 3807, "jsonb", "jsonb", -1, CategoryUser)
	// JSONPath is held as its canonical text.
	JSONPath = define(4072, 4073, "jsonpath", "jsonpath", -1, CategoryUser)
	// Term is an RDF term, held as text: the result of iri() and literal().
	Term = define(16300, 16301, "term", "term", -1, CategoryUser)
)

// The catalog's types.
var (
	Char         = define(18, 1002, "char", `"char"`, 1, CategoryInternal)
	Name         = define(19, 1003, "name", "name", 64, CategoryString)
	Int2Vector   = define(22, 1006, "int2vector", "int2vector", -1, CategoryArray).vectorOf(Int2)
	Regproc      = define(24, 1008, "regproc", "regproc", 4, CategoryNumeric)
	Oid          = define(26, 1028, "oid", "oid", 4, CategoryNumeric).prefer()
	Tid          = define(27, 1010, "tid", "tid", 6, CategoryUser)
	Xid          = define(28, 1011, "xid", "xid", 4, CategoryUser)
	OidVector    = define(30, 1013, "oidvector", "oidvector", -1, CategoryArray).vectorOf(Oid)
	NodeTree     = define(194, 0, "pg_node_tree", "pg_node_tree", -1, CategoryInternal)
	Inet         = define(869, 1041, "inet", "inet", -1, CategoryNetwork).prefer()
	ACLItem      = define(1033, 1034, "aclitem", "aclitem", 12, CategoryUser)
	Regprocedure = define(2202, 2207, "regprocedure", "regprocedure", 4, CategoryNumeric)
	Regoper      = define(2203, 2208, "regoper", "regoper", 4, CategoryNumeric)
	Regoperator  = define(2204, 2209, "regoperator", "regoperator", 4, CategoryNumeric)
	Regclass     = define(2205, 2210, "regclass", "regclass", 4, CategoryNumeric)
	Regtype      = define(2206, 2211, "regtype", "regtype", 4, CategoryNumeric)
	LSN          = define(3220, 3221, "pg_lsn", "pg_lsn", 8, CategoryUser)
	Regnamespace = define(4089, 4090, "regnamespace", "regnamespace", 4, CategoryNumeric)
	Regrole      = define(4096, 4097, "regrole", "regrole", 4, CategoryNumeric)
)

// The pseudo-types.
var (
	// Unknown is the type of a quoted literal, of NULL and of an untyped
	// parameter, until the context decides. Its values are text.
	Unknown            = define(705, 0, "unknown", "unknown", -2, CategoryUnknown)
	Record             = define(2249, 2287, "record", "record", -1, CategoryPseudo)
	Any                = define(2276, 0, "any", `"any"`, 4, CategoryPseudo)
	AnyArray           = define(2277, 0, "anyarray", "anyarray", -1, CategoryPseudo)
	Void               = define(2278, 0, "void", "void", 4, CategoryPseudo)
	AnyElement         = define(2283, 0, "anyelement", "anyelement", 4, CategoryPseudo)
	AnyNonArray        = define(2776, 0, "anynonarray", "anynonarray", 4, CategoryPseudo)
	AnyCompatible      = define(5077, 0, "anycompatible", "anycompatible", 4, CategoryPseudo)
	AnyCompatibleArray = define(5078, 0, "anycompatiblearray", "anycompatiblearray", -1, CategoryPseudo)
)

var (
	typesByOID  = map[OID]*Type{}
	typesByName = map[string]*Type{}
)

func define(oid, arrayOID OID, name, sqlName string, size int16, category Category) *Type {
	t := &Type{OID: oid, Name: name, SQLName: sqlName, Size: size, Category: category}
	typesByOID[oid], typesByName[name] = t, t
	if arrayOID != 0 {
		t.Array = define(arrayOID, 0, "_"+name, sqlName+"[]", -1, CategoryArray)
		t.Array.Elem = t
	}
	return t
}

func (t *Type) prefer() *Type {
	t.Preferred = true
	return t
}

func (t *Type) vectorOf(elem *Type) *Type {
	t.Elem = elem
	return t
}

// RecordOf returns the record type with the given fields.
func RecordOf(fields []Field) *Type {
	t, array := *Record, *Record.Array
	t.Fields, t.Array, array.Elem = fields, &array, &t
	return &t
}

// ByOID returns the type with that OID, or nil.
func ByOID(oid OID) *Type { return typesByOID[oid] }

// ByName returns the type with that name in pg_type ("int4", "_text"), or
// nil. Spellings such as "double precision" belong to the grammar.
func ByName(name string) *Type { return typesByName[name] }

// Types returns every type, ordered by OID.
func Types() []*Type {
	all := make([]*Type, 0, len(typesByOID))
	for _, t := range typesByOID {
		all = append(all, t)
	}
	slices.SortFunc(all, func(a, b *Type) int { return int(a.OID) - int(b.OID) })
	return all
}

func (t *Type) String() string { return t.SQLName }

// IsArray reports whether values of t are arrays.
func (t *Type) IsArray() bool { return t.Elem != nil }

// IsRecord reports whether values of t are records.
func (t *Type) IsRecord() bool { return t.OID == Record.OID }

// IsObjectName reports whether t is regclass or one of its kin: an OID that
// is read and written as a name.
func (t *Type) IsObjectName() bool {
	switch t {
	case Regproc, Regprocedure, Regoper, Regoperator, Regclass, Regtype, Regnamespace, Regrole:
		return true
	}
	return false
}

// Collatable reports whether COLLATE applies to t.
func (t *Type) Collatable() bool {
	if t.IsArray() {
		t = t.Elem
	}
	return t.Category == CategoryString || t == NodeTree
}

// Comparable reports whether values of t can be sorted and grouped.
func (t *Type) Comparable() bool {
	if t.IsArray() {
		t = t.Elem
	}
	return t != JSON && t != JSONPath && t != Void
}
