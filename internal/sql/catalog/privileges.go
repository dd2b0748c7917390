package catalog

import (
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// objectKind describes one of the has_…_privilege functions. Everyone may
// read everything; a user who can write may also change what has been declared, and create more.
type objectKind struct {
	function        string
	names           *value.Type // finds an object by name, if the kind has any to tell apart
	granted, others string      // privileges
}

const columnChanges = "INSERT UPDATE REFERENCES"

var objectKinds = []objectKind{
	{"has_table_privilege", value.Regclass, "SELECT", columnChanges + " DELETE TRUNCATE TRIGGER"},
	{"has_any_column_privilege", value.Regclass, "SELECT", columnChanges},
	{"has_column_privilege", value.Regclass, "SELECT", columnChanges},
	{"has_sequence_privilege", value.Regclass, "SELECT", "USAGE UPDATE"},
	{"has_schema_privilege", value.Regnamespace, "USAGE", "CREATE"},
	{"has_function_privilege", value.Regprocedure, "EXECUTE", ""},
	{"has_type_privilege", value.Regtype, "USAGE", ""},
	{"has_database_privilege", nil, "CONNECT", "CREATE TEMP TEMPORARY"},
	{"has_language_privilege", nil, "USAGE", ""},
	{"has_tablespace_privilege", nil, "", "CREATE"},
	{"has_server_privilege", nil, "", "USAGE"},
	{"has_foreign_data_wrapper_privilege", nil, "", "USAGE"},
	{"pg_has_role", value.Regrole, "USAGE MEMBER", ""},
}

// Privileges returns those that everyone has on a kind of object, such as "table", and the others.
func Privileges(kind string) (held, others []string) {
	if kind == "procedure" || kind == "routine" {
		kind = "function"
	}
	k := objectKinds[slices.IndexFunc(objectKinds, func(k objectKind) bool { return k.function == "has_"+kind+"_privilege" })]
	return strings.Fields(k.granted), strings.Fields(k.others)
}

func init() {
	for _, k := range objectKinds {
		objects := []string{"text", "oid"}
		switch k.function {
		case "has_column_privilege":
			objects = []string{"text, text", "text, int2", "oid, text", "oid, int2"}
		case "pg_has_role":
			objects[0] = "name"
		}
		for _, user := range []string{"", "name, ", "oid, "} {
			for _, object := range objects {
				define(k.function+"("+user+object+", text) bool stable", func(c *Catalog, a []value.Value) (value.Value, error) {
					return k.check(c, a, user, !strings.HasPrefix(object, "oid"))
				})
			}
		}
	}
}

// isOpen reports whether an object is one that writers may change, or create in.
func (c *Catalog) isOpen(kind *value.Type, object value.OID) bool {
	switch kind {
	case value.Regnamespace:
		return object == PublicSchema || slices.ContainsFunc(c.source.Schemas(), func(s Schema) bool { return s.OID == object && s.Declared })
	case value.Regclass:
		r, _, _ := c.relation(object) // nil if there is none
		return r != nil && r.Declared
	}
	return false
}

// check answers a call whose first argument, if userType is set, is the user.
func (k objectKind) check(c *Catalog, a []value.Value, userType string, byName bool) (_ value.Value, err error) {
	user := roleOID(c.source.Identity().User)
	if userType != "" {
		if user = a[0].OID(); userType != "oid, " && a[0].Text() != "public" {
			if user, err = c.roleOID(a[0].Text()); err != nil {
				return value.Null, err
			}
		}
		a = a[1:]
	}
	object, exists := a[0].OID(), true
	switch {
	case k.names == nil:
	case !byName:
		_, exists = c.ObjectName(k.names, object)
	case k.names == value.Regnamespace:
		object, err = c.schemaOID(a[0].Text())
	case k.names == value.Regrole:
		object, err = c.roleOID(a[0].Text())
	default:
		object, err = c.ObjectOID(k.names, a[0].Text())
	}
	if err != nil {
		return value.Null, err
	}
	granted := strings.Fields(k.granted)
	if role, _ := c.role(user); role.CanWrite && c.isOpen(k.names, object) {
		granted = append(granted, strings.Fields(k.others)...)
	}
	has := false
	for written := range strings.SplitSeq(a[len(a)-1].Text(), ",") {
		privilege, option, _ := strings.Cut(strings.ToUpper(strings.TrimSpace(written)), " WITH ")
		if !slices.Contains(strings.Fields(k.granted+" "+k.others), privilege) {
			return value.Null, sqlerr.New(sqlerr.InvalidParameterValue, `unrecognized privilege type: "%s"`, written)
		}
		has = has || option == "" && slices.Contains(granted, privilege)
	}
	if !exists {
		return value.Null, nil
	}
	return flag(has && (k.names != value.Regrole || isMember(user, object))), nil
}
