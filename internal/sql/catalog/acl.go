package catalog

import (
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// An aclitem is held as its text, grantee=letters/grantor. These are the letters, in
// their order, and what they stand for.
const privilegeLetters = "arwdDxtXUCTcsA"

var privilegeNames = []string{
	"INSERT", "SELECT", "UPDATE", "DELETE", "TRUNCATE", "REFERENCES", "TRIGGER", "EXECUTE", "USAGE", "CREATE", "TEMPORARY", "CONNECT", "SET", "ALTER SYSTEM",
}

// IsPrivilege reports whether some kind of object has a privilege of this name.
func IsPrivilege(name string) bool { return name == "TEMP" || slices.Contains(privilegeNames, name) }

func lettersOf(privileges []string, grantable bool) (letters string) {
	for i, name := range privilegeNames {
		if !slices.Contains(privileges, name) {
			continue
		}
		if letters += privilegeLetters[i : i+1]; grantable {
			letters += "*"
		}
	}
	return letters
}

// aclItem takes an empty grantee for everyone.
func aclItem(grantee, letters, grantor string) value.Value {
	quote := func(name string) string {
		if strings.Trim(strings.ToLower(name), "abcdefghijklmnopqrstuvwxyz0123456789_") == "" {
			return name
		}
		return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return text(quote(grantee) + "=" + letters + "/" + quote(grantor))
}

// aclOf returns the access list of every object of a kind: the owner has all
// privileges, and everyone those that the kind grants.
func aclOf(kind string) value.Value {
	held, others := Privileges(kind)
	return value.NewArray([]value.Value{aclItem(Owner, lettersOf(slices.Concat(held, others), false), Owner), aclItem("", lettersOf(held, false), Owner)})
}

// defaultACLs has PostgreSQL's letters for everyone and for the owner, by acldefault's kinds.
var defaultACLs = map[string][2]string{
	"c": {}, "r": {"", "arwdDxt"}, "s": {"", "rwU"}, "d": {"Tc", "CTc"}, "f": {"X", "X"}, "l": {"U", "U"}, "L": {"", "rw"},
	"n": {"", "UC"}, "p": {"", "sA"}, "t": {"", "C"}, "F": {"", "U"}, "S": {"", "U"}, "T": {"U", "U"},
}

func init() {
	define("acldefault(char, oid) aclitem[] stable", func(c *Catalog, a []value.Value) (value.Value, error) {
		letters, ok := defaultACLs[a[0].Text()]
		if !ok {
			return value.Null, sqlerr.New(sqlerr.InternalError, "unrecognized objtype abbreviation: %s", a[0].Text())
		}
		var items []value.Value
		for i, grantee := range []string{"", c.aclName(a[1])} {
			if letters[i] != "" {
				items = append(items, aclItem(grantee, letters[i], c.aclName(a[1])))
			}
		}
		return value.NewArray(items), nil
	})
	define("makeaclitem(oid, oid, text, bool) aclitem stable", func(c *Catalog, a []value.Value) (value.Value, error) {
		letters := lettersOf([]string{strings.ToUpper(a[2].Text())}, a[3].Bool())
		if letters == "" {
			return value.Null, sqlerr.New(sqlerr.InvalidParameterValue, `unrecognized privilege type: "%s"`, a[2].Text())
		}
		return aclItem(c.aclName(a[0]), letters, c.aclName(a[1])), nil
	})
	function.Define("aclcontains(aclitem[], aclitem) bool; @>(aclitem[], aclitem) bool", containsACL)
	function.DefineSet("aclexplode(acl aclitem[]) (grantor oid, grantee oid, privilege_type text, is_grantable bool) stable", explodeACL)
}

func (c *Catalog) aclName(role value.Value) string {
	if r, ok := c.role(role.OID()); ok || role.OID() == 0 {
		return r.Name
	}
	return value.String(role, value.Oid, nil)
}

// cutACLName reads a role's name up to a separator.
func cutACLName(s string) (role value.Value, rest string) {
	var name []byte
	for quoted := false; s != "" && (quoted || s[0] != '='); s = s[1:] {
		if quoted && strings.HasPrefix(s, `""`) {
			name, s = append(name, '"'), s[1:]
		} else if s[0] == '"' {
			quoted = !quoted
		} else {
			name = append(name, s[0])
		}
	}
	if len(name) == 0 {
		return number(0), s
	}
	return number(roleOID(string(name))), s
}

func explodeACL(_ *function.Env, a []value.Value) (function.Rows, error) {
	rows, err := grantsOf(a[0].Array().Elems...)
	return function.RowsOf(rows), err
}

func containsACL(_ *function.Env, a []value.Value) (value.Value, error) {
	held, err := grantsOf(a[0].Array().Elems...)
	if err != nil {
		return value.Null, err
	}
	wanted, err := grantsOf(a[1])
	for _, w := range wanted {
		if !slices.ContainsFunc(held, func(h []value.Value) bool {
			return slices.EqualFunc(h[:3], w[:3], value.Equal) && (h[3].Bool() || !w[3].Bool())
		}) {
			return flag(false), nil
		}
	}
	return flag(true), err
}

// grantsOf returns the rows of aclexplode.
func grantsOf(items ...value.Value) (rows [][]value.Value, _ error) {
	for _, item := range items {
		grantee, rest := cutACLName(item.Text())
		letters, rest, ok := strings.Cut(rest, "/")
		if !ok || strings.Trim(letters, "=*"+privilegeLetters) != "" {
			return nil, sqlerr.New(sqlerr.InvalidTextRepresentation, `invalid input syntax for type aclitem: "%s"`, item.Text())
		}
		grantor, _ := cutACLName(rest)
		for i, name := range privilegeNames {
			if letter := privilegeLetters[i : i+1]; strings.Contains(letters, letter) {
				rows = append(rows, []value.Value{grantor, grantee, text(name), flag(strings.Contains(letters, letter+"*"))})
			}
		}
	}
	return rows, nil
}

// grantCells describes a grant to everyone, which the views whose names start with
// role_ show as the user's own.
func (c *contents) grantCells(t *Table, privilege string) cells {
	grantee := choose(strings.HasPrefix(t.Name, "role_"), c.user, "PUBLIC")
	return cells{"grantor": text(Owner), "grantee": grantee, "privilege_type": text(privilege), "is_grantable": yesOrNo(false)}
}

func (c *contents) standardTableGrants(s *rowSet) {
	held, _ := Privileges("table")
	for _, privilege := range held {
		grant := c.grantCells(s.table, privilege)
		for _, r := range c.own {
			table := c.tableCells(&r)
			if !strings.Contains(s.table.Name, "column") {
				s.add(grant, table, cells{"with_hierarchy": yesOrNo(true)})
				continue
			}
			for _, column := range r.Columns {
				s.add(grant, table, cells{"column_name": text(column.Name)})
			}
		}
	}
}

func (c *contents) standardRoutineGrants(s *rowSet) {
	grant := c.grantCells(s.table, "EXECUTE")
	for _, p := range procedures().all {
		s.add(grant, c.specificCells(p), cells{"routine_catalog": text(c.database), "routine_schema": text(p.Schema), "routine_name": text(p.Name)})
	}
}
