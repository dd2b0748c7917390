package catalog

import (
	"slices"
	"strings"
	"sync"

	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
)

// domain is a type of information_schema. Queries see its base type, which is
// also what PostgreSQL sends.
type domain struct {
	oid    value.OID
	name   string
	base   *value.Type
	typmod value.Typmod
}

var domains = []*domain{
	{13221, "cardinal_number", value.Int4, value.NoTypmod},
	{13224, "character_data", value.Varchar, value.NoTypmod},
	{13226, "sql_identifier", value.Name, value.NoTypmod},
	{13232, "time_stamp", value.TimestampTZ, 2},
	{13234, "yes_or_no", value.Varchar, 7},
}

func domainNamed(name string) *domain {
	if i := slices.IndexFunc(domains, func(d *domain) bool { return d.name == name }); i >= 0 {
		return domains[i]
	}
	return nil
}

// ResolveType returns the type and the modifier that a name in SQL means.
func ResolveType(name syntax.TypeName) (*value.Type, value.Typmod, error) {
	var t *value.Type
	if d := domainNamed(name.Name.Name); d != nil && name.Schema == informationSchema {
		t = d.base
	} else if name.Schema == "" || name.Schema == catalogSchema {
		if t = value.ByName(name.Name.Name); t == nil && namedType(name.Name.Name) != nil {
			return nil, 0, sqlerr.Unsupported("type %s", name.Name.Name)
		}
	}
	element := t
	if t != nil && name.Array && !t.IsArray() {
		t = t.Array
	}
	if t == nil {
		return nil, 0, sqlerr.New(sqlerr.UndefinedObject, `type "%s" does not exist`, name.Name)
	}
	modifiers := make([]int, len(name.Modifiers))
	for i, m := range name.Modifiers {
		modifiers[i] = int(m)
	}
	if element == value.Interval && len(modifiers) > 0 {
		return t, value.IntervalTypmod(datetime.Fields(modifiers[0]), append(modifiers, -1)[1]), nil
	}
	typmod, err := value.MakeTypmod(t, modifiers)
	return t, typmod, err
}

const (
	defaultCollation value.OID = 100
	cCollation       value.OID = 950
)

func collationOf(t *value.Type) value.OID {
	switch {
	case t == value.Name || t.Elem == value.Name:
		return cCollation
	case t.Collatable(), t.Category == value.CategoryInternal && t.Size < 0:
		return defaultCollation
	}
	return 0
}

func passedByValue(t *value.Type) bool { return slices.Contains([]int16{1, 2, 4, 8}, t.Size) }

func alignmentOf(t *value.Type) string {
	switch {
	case t.IsArray() && alignmentOf(t.Elem) == "d", t.Category == categoryRange && rangeOf(t).subtype.Size == 8:
		return "d"
	case t.Size == 1, t.Size == -2, t == value.Name, t == value.UUID:
		return "c"
	case t == value.Int2, t == value.Tid:
		return "s"
	case t.Size == 8 && t.Name != "macaddr8", t.Category == categoryGeometry, t.Category == value.CategoryPseudo && t.Size == -1,
		t == value.Interval, t == value.TimeTZ, t == value.Snapshot, t == value.TxidSnapshot:
		return "d"
	}
	return "i"
}

func storageOf(t *value.Type) string {
	switch {
	case t == value.Numeric || t.Category == value.CategoryNetwork:
		return "m"
	case t.Size != -1 || isOneOf(t, "int2vector oidvector tsquery gtsvector"):
		return "p"
	}
	return "x"
}

func isOneOf(t *value.Type, names string) bool { return slices.Contains(strings.Fields(names), t.Name) }

// kindOf returns pg_type.typtype.
func kindOf(t *value.Type) string {
	switch {
	case t.Category == value.CategoryPseudo || t == value.Unknown || t.Elem == value.Record:
		return "p"
	case t.Category != categoryRange:
		return "b"
	case rangeOf(t).oid == t.OID:
		return "r"
	}
	return "m"
}

// ioFunctions returns the names of a type's functions for text and, if it has
// them, for binary, by their columns in pg_type. Clients tell arrays by them.
func ioFunctions(t *value.Type) map[string]string {
	prefix := t.Name + "_"
	switch {
	case strings.HasPrefix(t.Name, "_"):
		prefix = "array_"
	case t.Category == categoryRange:
		prefix = map[string]string{"r": "range_", "m": "multirange_"}[kindOf(t)]
	case isOneOf(t, "polygon money refcursor"):
		prefix = map[string]string{"polygon": "poly_", "money": "cash_", "refcursor": "text"}[t.Name]
	case strings.HasPrefix(t.Name, "pg_brin"):
		prefix = strings.TrimPrefix(prefix, "pg_")
	case t.Category == value.CategoryNumeric && t != value.Numeric, t.IsArray(),
		isOneOf(t, "bool bytea char name text tid xid xid8 cid unknown aclitem bpchar varchar tsvector tsquery gtsvector"):
		prefix = t.Name
	}
	names := map[string]string{"typinput": prefix + "in", "typoutput": prefix + "out"}
	if t.Category != value.CategoryPseudo && !isOneOf(t, "aclitem gtsvector") || isOneOf(t, "record cstring void anyarray anycompatiblearray pg_ddl_command") {
		names["typreceive"], names["typsend"] = prefix+"recv", prefix+"send"
	}
	return names
}

func typeCells(t *value.Type) cells {
	row := cells{
		"oid": number(t.OID), "typname": text(t.Name), "typnamespace": number(systemSchemas[0].OID), "typowner": number(ownerOID),
		"typlen": number(t.Size), "typbyval": flag(passedByValue(t) && t.Name != "macaddr8"), "typcategory": value.NewChar(byte(t.Category)),
		"typtype": text(kindOf(t)), "typispreferred": flag(t.Preferred), "typisdefined": flag(true),
		"typdelim": choose(isOneOf(t, "box _box"), ";", ","), "typalign": text(alignmentOf(t)),
		"typstorage": text(storageOf(t)), "typtypmod": number(-1), "typcollation": number(collationOf(t)),
	}
	for column, name := range ioFunctions(t) {
		row[column] = number(procedures().byName[name][0].oid)
	}
	if t.IsArray() {
		row["typelem"], row["typsubscript"] = number(t.Elem.OID), number(procedures().byName[subscriptHandler][0].oid)
	}
	if t.Elem == value.Record {
		row["typcategory"] = text("P")
	}
	if t.Array != nil {
		row["typarray"] = number(t.Array.OID)
	}
	return row
}

// builtinTypeRows never change, so sessions share them.
var builtinTypeRows = sync.OnceValue(func() [][]value.Value {
	s := rowSet{table: Lookup(catalogSchema, "pg_type")}
	for _, t := range builtinTypes() {
		s.add(typeCells(t))
	}
	return s.rows
})

func (c *contents) types(s *rowSet) {
	s.rows = slices.Clone(builtinTypeRows())
	for _, d := range domains {
		s.add(typeCells(d.base), cells{
			"oid": number(d.oid), "typname": text(d.name), "typnamespace": number(systemSchemas[1].OID), "typtype": text("d"),
			"typispreferred": flag(false), "typarray": number(0), "typbasetype": number(d.base.OID), "typtypmod": number(d.typmod),
		})
	}
	record := typeCells(value.Record)
	for r := range c.relations() {
		s.add(record, cells{
			"oid": number(r.OID | derivedOID), "typname": text(r.Name), "typnamespace": number(schemaOID(c.schemas, r.Schema)),
			"typtype": text("c"), "typcategory": text("C"), "typrelid": number(r.OID), "typarray": number(0),
		})
	}
}
