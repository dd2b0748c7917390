package catalog

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/value"
)

// procedure is a function with its OID. These OIDs are not PostgreSQL's, and
// may change between releases.
type procedure struct {
	*function.Func
	oid value.OID
}

type procedureSet struct {
	all    []procedure // by OID
	byName map[string][]procedure
}

const (
	firstProcedureOID value.OID = 7000
	internalLanguage  value.OID = 12
	subscriptHandler            = "array_subscript_handler"
)

// procedures lists the registered functions and those that pg_type refers to.
var procedures = sync.OnceValue(func() procedureSet {
	all := slices.Clone(function.All())
	declared := map[string]bool{}
	declare := func(name string, result *value.Type, args ...*value.Type) {
		if name != "" && !declared[name] {
			declared[name] = true
			all = append(all, &function.Func{Schema: catalogSchema, Name: name, Strict: true, Args: args, Result: result})
		}
	}
	cstring, internal := builtinType(cstringOID), builtinType(internalOID)
	declare(subscriptHandler, internal, internal)
	for _, t := range builtinTypes() {
		names := ioFunctions(t)
		if strings.HasPrefix(t.Name, "_") {
			t = value.AnyArray
		} else if t.Category == categoryRange {
			t = namedType("any" + strings.TrimSuffix(names["typinput"], "_in"))
		}
		var more []*value.Type
		if isOneOf(t, "anyarray anyrange anymultirange record bpchar varchar numeric bit varbit time timetz timestamp timestamptz interval") {
			more = []*value.Type{value.Oid, value.Int4} // the type and its modifier
		}
		declare(names["typinput"], t, append([]*value.Type{cstring}, more...)...)
		declare(names["typreceive"], t, append([]*value.Type{internal}, more...)...)
		declare(names["typoutput"], cstring, t)
		declare(names["typsend"], value.Bytea, t)
	}
	for _, cast := range function.Casts() {
		if f := castFunction(cast); f != nil && !slices.ContainsFunc(function.All(), func(other *function.Func) bool { return other.Name == f.Name }) {
			all = append(all, f)
		}
	}
	slices.SortStableFunc(all, func(a, b *function.Func) int { return strings.Compare(a.Name, b.Name) })
	set := procedureSet{byName: map[string][]procedure{}}
	for i, f := range all {
		p := procedure{f, firstProcedureOID + value.OID(i)}
		set.all, set.byName[f.Name] = append(set.all, p), append(set.byName[f.Name], p)
	}
	return set
})

func procedureOf(oid value.OID) (procedure, bool) {
	if all := procedures().all; int(oid-firstProcedureOID) < len(all) {
		return all[oid-firstProcedureOID], true
	}
	return procedure{}, false
}

// parameter is an argument or an output column.
type parameter struct {
	name   string
	typ    *value.Type
	mode   string // IN, VARIADIC or OUT
	preset string // the default, as SQL
}

func (p procedure) parameters() []parameter {
	var all []parameter
	for i, t := range p.Args {
		arg := parameter{typ: t, mode: "IN"}
		if i < len(p.ArgNames) {
			arg.name = p.ArgNames[i]
		}
		if p.Variadic && i == len(p.Args)-1 {
			arg.typ, arg.mode = cmp.Or(t.Array, t), "VARIADIC"
		}
		if d := i - len(p.Args) + len(p.Defaults); d >= 0 && p.Defaults[d].IsNull() {
			arg.preset = "NULL::" + t.SQLName
		} else if d >= 0 {
			arg.preset = "'" + value.String(p.Defaults[d], t, nil) + "'::" + t.SQLName
		}
		all = append(all, arg)
	}
	for _, field := range p.Result.Fields {
		all = append(all, parameter{name: field.Name, typ: field.Type, mode: "OUT"})
	}
	return all
}

// arguments is the parameter list of CREATE FUNCTION.
func (p procedure) arguments(withDefaults bool) string {
	var list []string
	for _, arg := range p.parameters() {
		s := arg.typ.SQLName
		if arg.name != "" {
			s = syntax.QuoteIdent(arg.name) + " " + s
		}
		if arg.mode != "IN" {
			s = arg.mode + " " + s
		}
		if withDefaults && arg.preset != "" {
			s += " DEFAULT " + arg.preset
		}
		list = append(list, s)
	}
	return strings.Join(list, ", ")
}

func (p procedure) result() string {
	if p.Kind == function.SetReturning {
		return "SETOF " + p.Result.SQLName
	}
	return p.Result.SQLName
}

func (c *contents) procedures(s *rowSet) {
	for _, p := range procedures().all {
		var types, modes, names []value.Value
		named, plain := false, true
		for _, arg := range p.parameters() {
			types, modes, names = append(types, number(arg.typ.OID)), append(modes, text(strings.ToLower(arg.mode[:1]))), append(names, text(arg.name))
			named, plain = named || arg.name != "", plain && arg.mode == "IN"
		}
		row := cells{
			"oid": number(p.oid), "proname": text(p.Name), "pronamespace": number(schemaOID(c.schemas, p.Schema)),
			"proowner": number(ownerOID), "prolang": number(internalLanguage), "procost": value.NewFloat(1),
			"prokind": value.NewChar("ffaaw"[p.Kind]), "proisstrict": flag(p.Strict), "proretset": flag(p.Kind == function.SetReturning),
			"provolatile": value.NewChar("isv"[p.Volatility]), "proparallel": text("u"), "pronargs": number(len(p.Args)),
			"pronargdefaults": number(len(p.Defaults)), "prorettype": number(p.Result.OID),
			"proargtypes": value.NewVector(types[:len(p.Args)]), "prosrc": text(p.Name),
		}
		if p.Variadic {
			row["provariadic"] = number(p.Args[len(p.Args)-1].OID)
		}
		if named {
			row["proargnames"] = value.NewArray(names)
		}
		if !plain {
			row["proallargtypes"], row["proargmodes"] = value.NewArray(types), value.NewArray(modes)
		}
		s.add(row)
	}
}
