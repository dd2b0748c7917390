package catalog

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

type catalogFunc func(c *Catalog, a []value.Value) (value.Value, error)

func catalogOf(env *function.Env) (*Catalog, error) {
	if c, ok := env.Objects.(*Catalog); ok {
		return c, nil
	}
	return nil, sqlerr.Unsupported("a catalog function outside a session")
}

func (f catalogFunc) eval(env *function.Env, a []value.Value) (value.Value, error) {
	c, err := catalogOf(env)
	if err != nil {
		return value.Null, err
	}
	return f(c, a)
}

func define(signatures string, f catalogFunc) { function.Define(signatures, f.eval) }

// ofRelation adapts a function of a relation's OID; an unknown one gives NULL.
func ofRelation(f func(r *Relation, visible bool, a []value.Value) value.Value) catalogFunc {
	return func(c *Catalog, a []value.Value) (value.Value, error) {
		r, visible, err := c.relation(a[0].OID())
		if r == nil {
			return value.Null, err
		}
		return f(r, visible, a), nil
	}
}

func ofProcedure(f func(c *Catalog, p procedure) value.Value) catalogFunc {
	return func(c *Catalog, a []value.Value) (value.Value, error) {
		if p, ok := procedureOf(a[0].OID()); ok {
			return f(c, p), nil
		}
		return value.Null, nil
	}
}

func init() {
	defineNames()
	defineDefinitions()
	defineHelpers()
	function.DefineSet("pg_get_keywords() (word text, catcode char, barelabel bool, catdesc text, baredesc text) stable", keywordRows)
}

func defineNames() {
	define("pg_table_is_visible(oid) bool stable", ofRelation(func(_ *Relation, visible bool, _ []value.Value) value.Value { return flag(visible) }))
	define("pg_function_is_visible(oid) bool stable", ofProcedure(func(c *Catalog, p procedure) value.Value { return flag(c.onPath(p.Schema)) }))
	define("pg_type_is_visible(oid) bool stable", func(c *Catalog, a []value.Value) (value.Value, error) {
		if name, visible := c.typeName(a[0].OID()); name != "" {
			return flag(visible), nil
		}
		return value.Null, nil
	})
	for kind := range strings.FieldsSeq("collation conversion opclass operator opfamily statistics_obj ts_config ts_dict ts_parser ts_template") {
		function.Define("pg_"+kind+"_is_visible(oid) bool stable", function.Constant(flag(true))) // only pg_catalog has these
	}
	define("format_type(oid, int4) text stable lax", formatType)
	define("pg_get_userbyid(oid) name stable", func(c *Catalog, a []value.Value) (value.Value, error) {
		r, ok := c.role(a[0].OID())
		return choose(ok, r.Name, fmt.Sprintf("unknown (OID=%d)", a[0].OID())), nil
	})
	for _, t := range []*value.Type{value.Regclass, value.Regtype, value.Regproc, value.Regprocedure, value.Regoper, value.Regoperator, value.Regnamespace, value.Regrole} {
		define(fmt.Sprintf("to_%s(text) %[1]s stable", t.Name), func(c *Catalog, a []value.Value) (value.Value, error) {
			oid, err := c.ObjectOID(t, a[0].Text())
			switch sqlerr.CodeOf(err) {
			case sqlerr.UndefinedTable, sqlerr.UndefinedObject, sqlerr.UndefinedFunction, sqlerr.AmbiguousFunction,
				sqlerr.InvalidSchemaName, sqlerr.FeatureNotSupported:
				return value.Null, nil
			}
			return number(oid), err
		})
	}
	typeOf := function.Declare("pg_typeof(any) regtype stable lax")
	typeOf.Bind = func(c *function.Call) error {
		t := c.Args[0]
		if c.Eval = function.Constant(number(t.OID)); t.IsRowType() {
			c.Eval = catalogFunc(func(c *Catalog, _ []value.Value) (value.Value, error) {
				oid, err := c.ObjectOID(value.Regclass, t.SQLName)
				return number(oid | derivedOID), err
			}).eval
		}
		return nil
	}
	function.Register(typeOf)
	function.Define("oidvectortypes(oidvector) text stable", func(env *function.Env, a []value.Value) (value.Value, error) {
		var names []string
		for _, oid := range a[0].Array().Elems {
			names = append(names, value.String(oid, value.Regtype, &env.Format))
		}
		return text(strings.Join(names, ", ")), nil
	})
}

func formatType(c *Catalog, a []value.Value) (value.Value, error) {
	t := value.ByOID(a[0].OID())
	switch {
	case a[0].IsNull():
		return value.Null, nil
	case a[0].OID() == 0:
		return text("-"), nil
	case t == nil:
		name, _ := c.typeName(a[0].OID())
		return choose(name != "", name, "???"), nil
	case a[1].IsNull():
		return text(t.SQLName), nil
	case a[1].Int() < 0 && (t == value.Bpchar || t.Elem == value.Bpchar): // "character" would mean a length of 1
		return text(strings.Replace(t.SQLName, "character", "bpchar", 1)), nil
	case a[1].Int() < 0 && (t == value.Bit || t.Elem == value.Bit): // and so would a bare bit
		return text(strings.Replace(t.SQLName, "bit", `"bit"`, 1)), nil
	}
	return text(t.Format(value.Typmod(a[1].Int()))), nil
}

func defineDefinitions() {
	viewdef := func(c *Catalog, a []value.Value) (value.Value, error) {
		contents, err := c.contents()
		if err != nil || contents.byOID[a[0].OID()] == nil {
			return value.Null, err
		}
		return contents.definition(contents.byOID[a[0].OID()]), nil
	}
	define("pg_get_viewdef(oid) text stable; pg_get_viewdef(oid, bool) text stable; pg_get_viewdef(oid, int4) text stable", viewdef)
	define("pg_get_viewdef(text) text stable; pg_get_viewdef(text, bool) text stable", func(c *Catalog, a []value.Value) (value.Value, error) {
		oid, err := c.ObjectOID(value.Regclass, a[0].Text())
		if err != nil {
			return value.Null, err
		}
		return viewdef(c, []value.Value{number(oid)})
	})
	define("pg_get_ruledef(oid) text stable; pg_get_ruledef(oid, bool) text stable", func(c *Catalog, a []value.Value) (value.Value, error) {
		r, _, err := c.relation(a[0].OID() ^ derivedOID)
		if r == nil || r.Definition == "" {
			return value.Null, err
		}
		query, err := viewdef(c, []value.Value{number(r.OID)})
		return text(`CREATE RULE "_RETURN" AS ON SELECT TO ` + qualify(r.Schema, r.Name, false) + " DO INSTEAD" + query.Text()), err
	})
	define("pg_get_function_arguments(oid) text stable", ofProcedure(func(_ *Catalog, p procedure) value.Value { return text(p.arguments(true)) }))
	define("pg_get_function_identity_arguments(oid) text stable", ofProcedure(func(_ *Catalog, p procedure) value.Value { return text(p.arguments(false)) }))
	define("pg_get_function_arg_default(oid, int4) text stable", func(_ *Catalog, a []value.Value) (value.Value, error) {
		if p, ok := procedureOf(a[0].OID()); ok && 1 <= a[1].Int() && int(a[1].Int()) <= len(p.Args) {
			return textOrNull(p.parameters()[a[1].Int()-1].preset), nil
		}
		return value.Null, nil
	})
	define("pg_get_function_result(oid) text stable", ofProcedure(func(_ *Catalog, p procedure) value.Value { return text(p.result()) }))
	define("pg_get_functiondef(oid) text stable", ofProcedure(func(_ *Catalog, p procedure) value.Value {
		const layout = "CREATE OR REPLACE FUNCTION %s(%s)\n RETURNS %s\n LANGUAGE internal\nAS $function$%s$function$\n"
		return text(fmt.Sprintf(layout, qualify(p.Schema, p.Name, false), p.arguments(true), p.result(), p.Name))
	}))
	// A pg_node_tree holds plain SQL.
	define("pg_get_expr(pg_node_tree, oid) text stable; pg_get_expr(pg_node_tree, oid, bool) text stable", func(_ *Catalog, a []value.Value) (value.Value, error) {
		return a[0], nil
	})
	// There are no such objects, and PostgreSQL gives NULL for an unknown one.
	function.Define(`pg_get_triggerdef(oid) text stable; pg_get_triggerdef(oid, bool) text stable;
		pg_get_partkeydef(oid) text stable; pg_get_partition_constraintdef(oid) text stable; pg_partition_root(regclass) regclass stable;
		pg_get_statisticsobjdef(oid) text stable; pg_get_statisticsobjdef_columns(oid) text stable;
		pg_get_statisticsobjdef_expressions(oid) text[] stable; pg_index_has_property(regclass, text) bool stable;
		pg_get_function_sqlbody(oid) text stable;
		pg_index_column_has_property(regclass, int4, text) bool stable; pg_indexam_has_property(oid, text) bool stable;
		pg_relation_filenode(regclass) oid stable; pg_relation_filepath(regclass) text stable;
		pg_get_replica_identity_index(regclass) regclass stable; pg_filenode_relation(oid, oid) regclass stable;
		pg_current_logfile() text stable; pg_current_logfile(text) text stable; shobj_description(oid, name) text stable`, function.Constant(value.Null))
	function.Define(`pg_relation_is_publishable(regclass) bool stable; pg_column_is_updatable(regclass, int2, bool) bool stable;
		row_security_active(oid) bool stable; row_security_active(text) bool stable; pg_is_other_temp_schema(oid) bool stable`, function.Constant(flag(false)))
	function.Define("pg_relation_is_updatable(regclass, bool) int4 stable; pg_my_temp_schema() oid stable; pg_trigger_depth() int4 stable", function.Constant(number(0)))
	function.Define("pg_notification_queue_usage() float8 stable", function.Constant(value.NewFloat(0)))
	function.Define("pg_tablespace_location(oid) text stable", function.Constant(text("")))
	function.DefineSet(`pg_available_extensions() (name name, default_version text, comment text) stable;
		pg_available_extension_versions() (name name, version text, superuser bool, trusted bool, relocatable bool, schema name, requires name[], comment text) stable;
		pg_listening_channels() text stable; pg_partition_ancestors(regclass) (relid regclass) stable;
		pg_partition_tree(regclass) (relid regclass, parentrelid regclass, isleaf bool, level int4) stable`,
		func(*function.Env, []value.Value) (function.Rows, error) { return function.RowsOf(nil), nil })
}

// defineHelpers defines what drivers borrow from the definitions of system views.
func defineHelpers() {
	function.DefineSet("information_schema._pg_expandarray(anyarray) (x anyelement, n int4)", func(_ *function.Env, a []value.Value) (function.Rows, error) {
		var rows [][]value.Value
		for i, e := range a[0].Array().Elems {
			rows = append(rows, []value.Value{e, number(i + 1)})
		}
		return function.RowsOf(rows), nil
	})
	for name, column := range map[string]string{
		"char_max_length": "character_maximum_length", "char_octet_length": "character_octet_length", "numeric_scale": "numeric_scale",
		"numeric_precision": "numeric_precision", "numeric_precision_radix": "numeric_precision_radix", "datetime_precision": "datetime_precision",
	} {
		function.Define("information_schema._pg_"+name+"(oid, int4) int4", func(_ *function.Env, a []value.Value) (value.Value, error) {
			return limits(value.ByOID(a[0].OID()), value.Typmod(a[1].Int()))[column], nil
		})
	}
	// These look through a domain, given rows of pg_attribute and pg_type.
	through := func(own, base string) function.EvalFunc {
		return func(_ *function.Env, a []value.Value) (value.Value, error) {
			if field(a[1], "typtype").Text() == "d" {
				return field(a[1], base), nil
			}
			return field(a[0], own), nil
		}
	}
	function.Define("information_schema._pg_truetypid(record, record) oid", through("atttypid", "typbasetype"))
	function.Define("information_schema._pg_truetypmod(record, record) int4", through("atttypmod", "typtypmod"))
	function.DefineSet("pg_options_to_table(text[]) (option_name text, option_value text)", func(_ *function.Env, a []value.Value) (function.Rows, error) {
		var rows [][]value.Value
		for _, option := range a[0].Array().Elems {
			name, setting, _ := strings.Cut(option.Text(), "=")
			rows = append(rows, []value.Value{text(name), textOrNull(setting)})
		}
		return function.RowsOf(rows), nil
	})
	function.Define("nameconcatoid(name, oid) name", func(_ *function.Env, a []value.Value) (value.Value, error) {
		return text(fmt.Sprintf("%s_%d", a[0].Text(), a[1].OID())), nil
	})
}

func field(record value.Value, name string) value.Value {
	t, fields := record.Record()
	if i := slices.IndexFunc(t.Fields, func(f value.Field) bool { return f.Name == name }); i >= 0 {
		return fields[i]
	}
	return value.Null
}
