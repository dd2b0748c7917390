package catalog

import (
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

func qualify(schema, name string, visible bool) string {
	if visible {
		return syntax.QuoteIdent(name)
	}
	return syntax.QuoteIdent(schema) + "." + syntax.QuoteIdent(name)
}

func (c *Catalog) onPath(schema string) bool { return slices.Contains(c.searchPath(true), schema) }

// relation returns the relation with an OID, or nil, and whether its bare name finds it.
func (c *Catalog) relation(oid value.OID) (r *Relation, visible bool, err error) {
	contents, err := c.contents()
	if err != nil || contents.byOID[oid] == nil {
		return nil, false, err
	}
	r = contents.byOID[oid]
	return r, contents.find("", r.Name) == r, nil
}

// Find returns the relation that a name means, or an error. The schema may be empty.
func (c *Catalog) Find(schema, name string) (*Relation, error) {
	contents, err := c.contents()
	if err != nil {
		return nil, err
	}
	if r := contents.find(schema, name); r != nil {
		return r, nil
	}
	if _, err := c.schemaOID(schema); schema != "" && err != nil {
		return nil, err
	}
	return nil, sqlerr.New(sqlerr.UndefinedTable, `relation "%s" does not exist`, syntax.Name{Schema: schema, Name: name})
}

// typeName returns a type's name, or "", and whether it needs no schema.
func (c *Catalog) typeName(oid value.OID) (name string, visible bool) {
	if t := builtinType(oid); t != nil {
		return t.SQLName, true
	}
	for _, d := range domains {
		if d.oid == oid {
			return qualify(informationSchema, d.name, c.onPath(informationSchema)), c.onPath(informationSchema)
		}
	}
	if r, visible, _ := c.relation(oid ^ derivedOID); r != nil {
		return qualify(r.Schema, r.Name, visible), visible
	}
	return "", false
}

func (p procedure) argumentTypes(separator string) string {
	var names []string
	for _, arg := range p.parameters()[:len(p.Args)] {
		names = append(names, arg.typ.SQLName)
	}
	return strings.Join(names, separator)
}

// ObjectName implements value.Objects.
func (c *Catalog) ObjectName(t *value.Type, oid value.OID) (name string, ok bool) {
	switch t {
	case value.Regclass:
		if r, visible, _ := c.relation(oid); r != nil {
			name = qualify(r.Schema, r.Name, visible)
		}
	case value.Regtype:
		name, _ = c.typeName(oid)
	case value.Regproc, value.Regprocedure:
		if p, ok := procedureOf(oid); ok && t == value.Regproc {
			name = qualify(p.Schema, p.Name, c.onPath(p.Schema) && len(procedures().byName[p.Name]) == 1)
		} else if ok {
			name = qualify(p.Schema, p.Name, c.onPath(p.Schema)) + "(" + p.argumentTypes(",") + ")"
		}
	case value.Regoper, value.Regoperator:
		if f := operatorOf(oid); f != nil && t == value.Regoper {
			name = catalogSchema + "." + f.Name
		} else if f != nil {
			name = signature(f)
		}
	case value.Regnamespace:
		if name = schemaName(c.allSchemas(), oid); name != "" {
			name = syntax.QuoteIdent(name)
		}
	case value.Regrole:
		if r, ok := c.role(oid); ok {
			name = syntax.QuoteIdent(r.Name)
		}
	}
	return name, name != ""
}

// ObjectOID implements value.Objects.
func (c *Catalog) ObjectOID(t *value.Type, written string) (value.OID, error) {
	if t == value.Regtype {
		return c.typeOID(written)
	}
	if t == value.Regoper || t == value.Regoperator {
		return c.findOperator(t, written)
	}
	parts, rest := function.SplitName(written)
	if parts == nil || len(parts) > 3 || (rest != "") != (t == value.Regprocedure) {
		return 0, sqlerr.New(sqlerr.InvalidName, `invalid name syntax: "%s"`, written)
	}
	schema, name := "", parts[len(parts)-1]
	if len(parts) > 1 {
		schema = parts[len(parts)-2]
		if _, err := c.schemaOID(schema); err != nil {
			return 0, err
		}
	}
	switch t {
	case value.Regclass:
		r, err := c.Find(schema, name)
		if err != nil {
			return 0, err
		}
		return r.OID, nil
	case value.Regnamespace:
		return c.schemaOID(name)
	case value.Regrole:
		return c.roleOID(name)
	case value.Regproc, value.Regprocedure:
		return c.procedureOID(schema, name, rest)
	}
	return 0, sqlerr.Unsupported("input of type %s", t)
}

// CheckSchema fails unless there is such a schema.
func (c *Catalog) CheckSchema(name string) error {
	_, err := c.schemaOID(name)
	return err
}

func (c *Catalog) schemaOID(name string) (value.OID, error) {
	if oid := schemaOID(c.allSchemas(), name); oid != 0 {
		return oid, nil
	}
	return 0, sqlerr.New(sqlerr.InvalidSchemaName, `schema "%s" does not exist`, name)
}

func (c *Catalog) roleOID(name string) (value.OID, error) {
	if r, ok := c.role(roleOID(name)); ok && r.Name == name {
		return roleOID(name), nil
	}
	return 0, sqlerr.New(sqlerr.UndefinedObject, `role "%s" does not exist`, name)
}

func (c *Catalog) typeOID(written string) (value.OID, error) {
	name, err := syntax.ParseType(written)
	if err != nil {
		return 0, sqlerr.New(sqlerr.SyntaxError, `invalid type name "%s"`, written)
	}
	if d := domainNamed(name.Name.Name); d != nil && name.Schema == informationSchema {
		return d.oid, nil
	}
	if t := namedType(name.Name.Name); t != nil && (name.Schema == "" || name.Schema == catalogSchema) {
		if name.Array && t.Array != nil {
			t = t.Array
		}
		return t.OID, nil
	}
	t, _, err := ResolveType(name)
	if err == nil {
		return t.OID, nil
	}
	if oid, relationErr := c.ObjectOID(value.Regclass, written); relationErr == nil {
		return oid | derivedOID, nil
	}
	return 0, err
}

// procedureOID finds a function by its name and, unless the list is empty,
// by its argument types in parentheses.
func (c *Catalog) procedureOID(schema, name, list string) (value.OID, error) {
	var types []string
	for written := range strings.SplitSeq(strings.Trim(list, "() "), ",") {
		if written != "" {
			oid, err := c.typeOID(written)
			if err != nil {
				return 0, err
			}
			typeName, _ := c.typeName(oid)
			types = append(types, typeName)
		}
	}
	var found []value.OID
	for _, p := range procedures().byName[name] {
		if (p.Schema == schema || schema == "" && c.onPath(p.Schema)) && (list == "" || p.argumentTypes(",") == strings.Join(types, ",")) {
			found = append(found, p.oid)
		}
	}
	if len(found) == 0 {
		return 0, sqlerr.New(sqlerr.UndefinedFunction, `function "%s%s" does not exist`, name, list)
	}
	if len(found) > 1 {
		return 0, sqlerr.New(sqlerr.AmbiguousFunction, `more than one function named "%s"`, name)
	}
	return found[0], nil
}
