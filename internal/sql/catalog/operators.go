package catalog

import (
	"slices"
	"strings"
	"sync"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Operators and casts are numbered like functions, each from the same first OID.
var operators = sync.OnceValue(function.Operators)

func operatorOf(oid value.OID) *function.Func {
	if i := int(oid - firstProcedureOID); i < len(operators()) {
		return operators()[i]
	}
	return nil
}

// operatorOID returns 0 if there is no such operator.
func operatorOID(name string, args ...*value.Type) value.OID {
	all := operators()
	i, _ := slices.BinarySearchFunc(all, name, func(f *function.Func, name string) int { return strings.Compare(f.Name, name) })
	for ; i < len(all) && all[i].Name == name; i++ {
		if slices.Equal(all[i].Args, args) {
			return firstProcedureOID + value.OID(i)
		}
	}
	return 0
}

// signature is the text of a regoperator.
func signature(operator *function.Func) string {
	left := "NONE"
	if len(operator.Args) == 2 {
		left = operator.Args[0].SQLName
	}
	return operator.Name + "(" + left + "," + operator.Args[len(operator.Args)-1].SQLName + ")"
}

// findOperator reads a regoper, or a regoperator with its types.
func (c *Catalog) findOperator(t *value.Type, written string) (value.OID, error) {
	name, list, _ := strings.Cut(strings.TrimPrefix(written, catalogSchema+"."), "(")
	var args []*value.Type
	for arg := range strings.SplitSeq(strings.TrimRight(list, ") "), ",") {
		if arg = strings.TrimSpace(arg); arg != "" && !strings.EqualFold(arg, "none") {
			oid, err := c.typeOID(arg)
			if err != nil {
				return 0, err
			}
			args = append(args, builtinType(oid))
		}
	}
	if t == value.Regoper {
		named := slices.DeleteFunc(slices.Clone(operators()), func(f *function.Func) bool { return f.Name != written })
		if len(named) > 1 {
			return 0, sqlerr.New(sqlerr.AmbiguousFunction, "more than one operator named %s", written)
		} else if len(named) == 1 {
			args = named[0].Args
		}
	}
	if oid := operatorOID(strings.TrimSpace(name), args...); oid != 0 {
		return oid, nil
	}
	return 0, sqlerr.New(sqlerr.UndefinedFunction, "operator does not exist: %s", written)
}

var (
	commutators = map[string]string{"=": "=", "<>": "<>", "<": ">", ">": "<", "<=": ">=", ">=": "<=", "+": "+", "*": "*", "&&": "&&", "@>": "<@", "<@": "@>"}
	negators    = map[string]string{"=": "<>", "<>": "=", "<": ">=", ">=": "<", ">": "<=", "<=": ">", "~": "!~", "~*": "!~*", "~~": "!~~", "~~*": "!~~*",
		"!~": "~", "!~*": "~*", "!~~": "~~", "!~~*": "~~*"}
)

func (*contents) operatorRows(s *rowSet) {
	for i, f := range operators() {
		var binary cells
		if len(f.Args) == 2 {
			binary = cells{
				"oprleft": number(f.Args[0].OID), "oprcom": number(operatorOID(commutators[f.Name], f.Args[1], f.Args[0])),
				"oprnegate": number(operatorOID(negators[f.Name], f.Args...)), "oprcanmerge": flag(f.Name == "="), "oprcanhash": flag(f.Name == "="),
			}
		}
		s.add(binary, cells{
			"oid": number(firstProcedureOID + value.OID(i)), "oprname": text(f.Name), "oprnamespace": number(systemSchemas[0].OID),
			"oprowner": number(ownerOID), "oprkind": choose(len(f.Args) == 2, "b", "l"), "oprright": number(f.Args[len(f.Args)-1].OID),
			"oprresult": number(f.Result.OID),
		})
	}
}

// castFunction returns the function by which a cast can be called, as in int8(1), or nil if it needs none.
func castFunction(cast function.DeclaredCast) *function.Func {
	if cast.Relabel && cast.From.Size == cast.To.Size {
		return nil
	}
	return &function.Func{Schema: catalogSchema, Name: cast.To.Name, Strict: true, Args: []*value.Type{cast.From}, Result: cast.To}
}

func (*contents) casts(s *rowSet) {
	for i, cast := range function.Casts() {
		row := cells{
			"oid": number(firstProcedureOID + value.OID(i)), "castsource": number(cast.From.OID), "casttarget": number(cast.To.OID),
			"castcontext": value.NewChar("iae"[cast.Context]), "castmethod": text("b"),
		}
		for _, p := range procedures().byName[cast.To.Name] {
			if castFunction(cast) != nil && slices.Equal(p.Args, []*value.Type{cast.From}) {
				row["castfunc"], row["castmethod"] = number(p.oid), text("f")
			}
		}
		s.add(row)
	}
}

func (*contents) aggregates(s *rowSet) {
	for _, p := range procedures().all {
		if p.Kind != function.Aggregate && p.Kind != function.OrderedSet {
			continue
		}
		direct, order := 0, map[string]string{"min": "<", "max": ">", "bool_and": "<", "every": "<", "bool_or": ">"}[p.Name]
		if p.Kind == function.OrderedSet {
			direct = len(p.Args) - 1
		}
		s.add(cells{
			"aggfnoid": number(p.oid), "aggkind": choose(p.Kind == function.OrderedSet, "o", "n"), "aggnumdirectargs": number(direct),
			"aggfinalmodify": text("r"), "aggmfinalmodify": text("r"), "aggtranstype": number(internalOID),
			"aggsortop": number(operatorOID(order, slices.Repeat(p.Args, 2)...)),
		})
	}
}

// HasFunction reports whether there is a function of this name. The schema may be empty.
func (c *Catalog) HasFunction(schema, name string) bool {
	return slices.ContainsFunc(procedures().byName[name], func(p procedure) bool { return p.Schema == schema || schema == "" && c.onPath(p.Schema) })
}

// HasType reports whether there is a type of this name. The schema may be empty.
func (c *Catalog) HasType(schema, name string) bool {
	written := syntax.QuoteIdent(name)
	if schema != "" {
		written = qualify(schema, name, false)
	}
	_, err := c.typeOID(written)
	return err == nil
}
