package catalog

import (
	"slices"
	"strings"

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

// missingTypes are PostgreSQL's other types.
const missingTypes = ` bit varbit money xml cidr macaddr macaddr8 point line lseg box path polygon circle tsvector tsquery jsonpath
	int4range int8range numrange tsrange tstzrange daterange int4multirange int8multirange nummultirange tsmultirange
	tstzmultirange datemultirange regconfig regdictionary regcollation refcursor cid xid8 pg_snapshot txid_snapshot cstring `

// ResolveType returns the type and the modifier that a name in SQL means.
func ResolveType(name syntax.TypeName) (*value.Type, value.Typmod, error) {
	var t *value.Type
	if d := domainNamed(name.Name.Name); d != nil && name.Schema == informationSchema {
		t = d.base
	} else if name.Schema == "" || name.Schema == catalogSchema {
		t = value.ByName(name.Name.Name)
	}
	if t == nil && slices.Contains(strings.Fields(missingTypes), name.Name.Name) {
		return nil, 0, sqlerr.Unsupported("type %s", name.Name.Name)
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
	case t.Collatable():
		return defaultCollation
	}
	return 0
}

func passedByValue(t *value.Type) bool { return slices.Contains([]int16{1, 2, 4, 8}, t.Size) }

func alignmentOf(t *value.Type) string {
	if t.IsArray() && alignmentOf(t.Elem) == "d" {
		return "d"
	}
	switch t {
	case value.Bool, value.Char, value.Name, value.UUID, value.Unknown:
		return "c"
	case value.Int2, value.Tid:
		return "s"
	case value.Interval, value.TimeTZ, value.Record, value.AnyArray, value.AnyCompatibleArray:
		return "d"
	}
	if t.Size == 8 {
		return "d"
	}
	return "i"
}

func storageOf(t *value.Type) string {
	switch {
	case t == value.Numeric || t == value.Inet:
		return "m"
	case t.Size != -1 || t == value.Int2Vector || t == value.OidVector:
		return "p"
	}
	return "x"
}

// ioSuffixes complete the names of a type's functions for text and binary.
var ioSuffixes = map[string]string{"typinput": "in", "typoutput": "out", "typreceive": "recv", "typsend": "send"}

// ioPrefix returns the start of those names. Clients tell arrays by them.
func ioPrefix(t *value.Type) string {
	if strings.HasPrefix(t.Name, "_") {
		return "array_"
	}
	const joined = " bool bytea char name text tid xid unknown aclitem bpchar varchar "
	if t.Category == value.CategoryNumeric && t != value.Numeric || t.IsArray() || strings.Contains(joined, " "+t.Name+" ") {
		return t.Name
	}
	return t.Name + "_"
}

func typeCells(t *value.Type) cells {
	row := cells{
		"oid": number(t.OID), "typname": text(t.Name), "typnamespace": number(systemSchemas[0].OID), "typowner": number(ownerOID),
		"typlen": number(t.Size), "typbyval": flag(passedByValue(t)), "typcategory": value.NewChar(byte(t.Category)),
		"typtype":        choose(t.Category == value.CategoryPseudo || t == value.Unknown || t.Elem == value.Record, "p", "b"),
		"typispreferred": flag(t.Preferred), "typisdefined": flag(true), "typdelim": text(","), "typalign": text(alignmentOf(t)),
		"typstorage": text(storageOf(t)), "typtypmod": number(-1), "typcollation": number(collationOf(t)),
	}
	for column, suffix := range ioSuffixes {
		row[column] = number(procedures().byName[ioPrefix(t)+suffix][0].oid)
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

func (c *contents) types(s *rowSet) {
	for _, t := range value.Types() {
		s.add(typeCells(t))
	}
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
