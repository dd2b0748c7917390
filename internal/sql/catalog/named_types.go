package catalog

import (
	"slices"
	"sync"

	"github.com/tpgwire/tpgwire/internal/value"
)

const (
	categoryGeometry value.Category = 'G'
	categoryRange    value.Category = 'R'
)

// namedTypes are the types of PostgreSQL that are known by name and have no values
// here. Clients look for them in pg_type, and name them in signatures.
var namedTypes = sync.OnceValue(func() (all []*value.Type) {
	add := func(category value.Category, name string, oid, arrayOID value.OID, size int16) {
		if value.ByOID(oid) != nil {
			return
		}
		t := &value.Type{OID: oid, Name: name, SQLName: name, Size: size, Category: category}
		if all = append(all, t); arrayOID != 0 {
			t.Array = &value.Type{OID: arrayOID, Name: "_" + name, SQLName: name + "[]", Size: -1, Category: value.CategoryArray, Elem: t}
			all = append(all, t.Array)
		}
	}
	for _, t := range []struct {
		category   value.Category
		name       string
		oid, array value.OID
		size       int16
	}{
		{'G', "point", 600, 1017, 16}, {'G', "lseg", 601, 1018, 32}, {'G', "path", 602, 1019, -1}, {'G', "box", 603, 1020, 32},
		{'G', "polygon", 604, 1027, -1}, {'G', "line", 628, 629, 24}, {'G', "circle", 718, 719, 24},
		{'I', "cidr", 650, 651, -1}, {'U', "macaddr8", 774, 775, 8}, {'U', "macaddr", 829, 1040, 6},
		{'N', "money", 790, 791, 8}, {'U', "xml", 142, 143, -1}, {'U', "refcursor", 1790, 2201, -1}, {'U', "jsonpath", 4072, 4073, -1},
		{'U', "tsvector", 3614, 3643, -1}, {'U', "tsquery", 3615, 3645, -1}, {'U', "gtsvector", 3642, 3644, -1},
		{'N', "regconfig", 3734, 3735, 4}, {'N', "regdictionary", 3769, 3770, 4}, {'N', "regcollation", 4191, 4192, 4},
		{'Z', "pg_ndistinct", 3361, 0, -1}, {'Z', "pg_dependencies", 3402, 0, -1}, {'Z', "pg_mcv_list", 5017, 0, -1},
		{'Z', "pg_brin_bloom_summary", 4600, 0, -1}, {'Z', "pg_brin_minmax_multi_summary", 4601, 0, -1},

		{'P', "cstring", cstringOID, 1263, -2}, {'P', "internal", internalOID, 0, 8}, {'P', "pg_ddl_command", 32, 0, 8},
		{'P', "trigger", 2279, 0, 4}, {'P', "event_trigger", 3838, 0, 4}, {'P', "language_handler", 2280, 0, 4},
		{'P', "fdw_handler", 3115, 0, 4}, {'P', "tsm_handler", 3310, 0, 4}, {'P', "table_am_handler", 269, 0, 4},
		{'P', "index_am_handler", 325, 0, 4}, {'P', "anyenum", 3500, 0, 4}, {'P', "anycompatiblenonarray", 5079, 0, 4},
		{'P', "anyrange", 3831, 0, -1}, {'P', "anymultirange", 4537, 0, -1},
		{'P', "anycompatiblerange", 5080, 0, -1}, {'P', "anycompatiblemultirange", 4538, 0, -1},
	} {
		add(t.category, t.name, t.oid, t.array, t.size)
	}
	for _, r := range rangeTypes {
		add(categoryRange, r.prefix+"range", r.oid, r.oid+1, -1)
		add(categoryRange, r.prefix+"multirange", r.multirange, r.multirangeArray, -1)
	}
	return all
})

const (
	cstringOID  value.OID = 2275
	internalOID value.OID = 2281
)

type rangeType struct {
	prefix                           string
	subtype                          *value.Type
	oid, multirange, multirangeArray value.OID
}

var rangeTypes = []rangeType{
	{"int4", value.Int4, 3904, 4451, 6150}, {"num", value.Numeric, 3906, 4532, 6151}, {"ts", value.Timestamp, 3908, 4533, 6152},
	{"tstz", value.TimestampTZ, 3910, 4534, 6153}, {"date", value.Date, 3912, 4535, 6155}, {"int8", value.Int8, 3926, 4536, 6157},
}

// rangeOf returns the range that t is, or is the multirange of.
func rangeOf(t *value.Type) rangeType {
	return rangeTypes[slices.IndexFunc(rangeTypes, func(r rangeType) bool { return r.oid == t.OID || r.multirange == t.OID })]
}

func (*Catalog) ranges(s *rowSet) {
	for _, r := range rangeTypes {
		s.add(cells{"rngtypid": number(r.oid), "rngsubtype": number(r.subtype.OID), "rngmultitypid": number(r.multirange)})
	}
}

// builtinTypes lists the types of pg_catalog, with or without values, by OID.
var builtinTypes = sync.OnceValue(func() []*value.Type {
	all := slices.Concat(value.Types(), namedTypes())
	slices.SortFunc(all, func(a, b *value.Type) int { return int(a.OID) - int(b.OID) })
	return all
})

// builtinType returns nil if there is no such type.
func builtinType(oid value.OID) *value.Type {
	all := builtinTypes()
	if i, ok := slices.BinarySearchFunc(all, oid, func(t *value.Type, oid value.OID) int { return int(t.OID) - int(oid) }); ok {
		return all[i]
	}
	return nil
}

// namedType returns the type without values that has this name in pg_type, or nil.
func namedType(name string) *value.Type {
	if i := slices.IndexFunc(namedTypes(), func(t *value.Type) bool { return t.Name == name }); i >= 0 {
		return namedTypes()[i]
	}
	return nil
}
