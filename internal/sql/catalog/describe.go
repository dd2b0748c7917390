package catalog

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// The OIDs of the catalogs by which an object's kind is given.
const (
	tablespaceCatalog value.OID = 1213
	typeCatalog       value.OID = 1247
	procedureCatalog  value.OID = 1255
	classCatalog      value.OID = 1259
	roleCatalog       value.OID = 1260
	databaseCatalog   value.OID = 1262
	languageCatalog   value.OID = 2612
	namespaceCatalog  value.OID = 2615
	operatorCatalog   value.OID = 2617
	ruleCatalog       value.OID = 2618
)

// object is what pg_describe_object and pg_identify_object tell. Without a
// description there is no such object.
type object struct{ kind, schema, name, identity, description string }

func init() {
	define("pg_describe_object(oid, oid, int4) text stable", func(c *Catalog, a []value.Value) (value.Value, error) {
		o, err := c.object(a[0].OID(), a[1].OID(), int(a[2].Int()))
		return textOrNull(o.description), err
	})
	identify := function.Declare("pg_identify_object(classid oid, objid oid, objsubid int4) (type text, schema text, name text, identity text) stable")
	identify.Eval = catalogFunc(func(c *Catalog, a []value.Value) (value.Value, error) {
		o, err := c.object(a[0].OID(), a[1].OID(), int(a[2].Int()))
		return value.NewRecord(identify.Result, []value.Value{text(o.kind), textOrNull(o.schema), textOrNull(o.name), textOrNull(o.identity)}), err
	}).eval
	function.Register(identify)
}

func (c *Catalog) object(class, oid value.OID, column int) (object, error) {
	named := func(kind, name string) object {
		if name == "" {
			return object{kind: kind}
		}
		return object{kind, "", syntax.QuoteIdent(name), syntax.QuoteIdent(name), kind + " " + name}
	}
	only := func(kind string, own value.OID, name string) object {
		return named(kind, map[value.OID]string{own: name}[oid])
	}
	switch class {
	case classCatalog:
		return c.relationObject(oid, column)
	case ruleCatalog:
		view, err := c.relationObject(oid^derivedOID, 0)
		if view.kind != "view" {
			return object{kind: "rule"}, err
		}
		return object{kind: "rule", identity: `"_RETURN" on ` + view.identity, description: "rule _RETURN on " + view.description}, nil
	case typeCatalog:
		o, _ := c.relationObject(oid^derivedOID, 0)
		if t := builtinType(oid); t != nil {
			o = object{schema: catalogSchema, name: syntax.QuoteIdent(t.Name), identity: t.SQLName}
		}
		if name, _ := c.typeName(oid); name != "" {
			o.description = "type " + name
		}
		o.kind = "type"
		return o, nil
	case procedureCatalog:
		p, ok := procedureOf(oid)
		if !ok {
			return object{kind: "routine"}, nil
		}
		name, _ := c.ObjectName(value.Regprocedure, oid)
		return object{"function", p.Schema, "", qualify(p.Schema, p.Name, false) + "(" + p.argumentTypes(",") + ")", "function " + name}, nil
	case operatorCatalog:
		if f := operatorOf(oid); f != nil {
			return object{"operator", catalogSchema, "", catalogSchema + "." + signature(f), "operator " + signature(f)}, nil
		}
		return object{kind: "operator"}, nil
	case namespaceCatalog:
		return named("schema", schemaName(c.allSchemas(), oid)), nil
	case roleCatalog:
		r, _ := c.role(oid)
		return named("role", r.Name), nil
	case databaseCatalog:
		return only("database", databaseOID, c.source.Identity().Database), nil
	case languageCatalog:
		return only("language", internalLanguage, "internal"), nil
	case tablespaceCatalog:
		return only("tablespace", defaultTablespace, "pg_default"), nil
	}
	if t := systemTables().byOID[class]; t != nil {
		return object{kind: strings.TrimPrefix(t.Name, "pg_")}, nil
	}
	return object{}, sqlerr.New(sqlerr.InvalidParameterValue, "unrecognized object class: %d", class)
}

func (c *Catalog) relationObject(oid value.OID, column int) (object, error) {
	r, visible, err := c.relation(oid)
	if r == nil || column < 0 || column > len(r.Columns) {
		return object{kind: "relation"}, err
	}
	o := object{kind: r.Kind(), schema: syntax.QuoteIdent(r.Schema), name: syntax.QuoteIdent(r.Name), identity: qualify(r.Schema, r.Name, false)}
	if o.description = o.kind + " " + qualify(r.Schema, r.Name, visible); column > 0 {
		name := r.Columns[column-1].Name
		o.kind, o.identity, o.description = o.kind+" column", o.identity+"."+syntax.QuoteIdent(name), "column "+name+" of "+o.description
	}
	return o, nil
}
