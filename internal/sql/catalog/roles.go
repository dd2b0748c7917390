package catalog

import (
	"hash/crc32"
	"slices"

	"github.com/tpgwire/tpgwire/internal/value"
)

// Owner is the role that every object belongs to. It need not be a user.
const Owner = "tpgwire"

const ownerOID value.OID = 10

type predefinedRole struct {
	name string
	oid  value.OID
	// everyone is a member if the role stands for a right that every user has.
	everyone bool
}

var predefinedRoles = []predefinedRole{
	{"pg_monitor", 3373, false}, {"pg_read_all_settings", 3374, true}, {"pg_read_all_stats", 3375, false}, {"pg_stat_scan_tables", 3377, false},
	{"pg_signal_backend", 4200, false}, {"pg_checkpoint", 4544, false}, {"pg_read_server_files", 4569, false},
	{"pg_write_server_files", 4570, false}, {"pg_execute_server_program", 4571, false}, {"pg_database_owner", 6171, false},
	{"pg_read_all_data", 6181, true}, {"pg_write_all_data", 6182, false},
}

func predefined(name string) *predefinedRole {
	if i := slices.IndexFunc(predefinedRoles, func(r predefinedRole) bool { return r.name == name }); i >= 0 {
		return &predefinedRoles[i]
	}
	return nil
}

func roleOID(name string) value.OID {
	if name == Owner {
		return ownerOID
	} else if r := predefined(name); r != nil {
		return r.oid
	}
	return value.OID(crc32.ChecksumIEEE([]byte(name))) | derivedOID
}

// users lists the roles that can log in.
func (c *Catalog) users() []Role {
	users := slices.Clone(c.source.Roles())
	for _, name := range []string{c.source.Identity().User, Owner} {
		if !slices.ContainsFunc(users, func(r Role) bool { return r.Name == name }) {
			users = append(users, Role{Name: name, CanWrite: true})
		}
	}
	return users
}

func (c *Catalog) roles() []Role {
	roles := c.users()
	for _, p := range predefinedRoles {
		if !slices.ContainsFunc(roles, func(r Role) bool { return r.Name == p.name }) {
			roles = append(roles, Role{Name: p.name})
		}
	}
	return roles
}

func (c *Catalog) role(oid value.OID) (Role, bool) {
	for _, r := range c.roles() {
		if roleOID(r.Name) == oid {
			return r, true
		}
	}
	return Role{}, false
}

// isMember counts everyone as a member of the owner, since they have its rights to read,
// which is what clients ask about.
func isMember(user, role value.OID) bool {
	return role == user || role == ownerOID || slices.ContainsFunc(predefinedRoles, func(r predefinedRole) bool { return r.oid == role && r.everyone })
}

func (c *Catalog) roleRows(s *rowSet) {
	no := flag(false)
	for _, r := range c.roles() {
		s.add(cells{
			"oid": number(roleOID(r.Name)), "rolname": text(r.Name), "rolsuper": no, "rolinherit": flag(true), "rolcreaterole": no,
			"rolcreatedb": no, "rolcanlogin": flag(predefined(r.Name) == nil), "rolreplication": no, "rolconnlimit": number(-1),
			"rolpassword": text("********"), "rolbypassrls": no,
		})
	}
}

func (c *Catalog) userRows(s *rowSet) {
	no := flag(false)
	for _, r := range c.users() {
		s.add(cells{
			"usename": text(r.Name), "usesysid": number(roleOID(r.Name)), "usecreatedb": no, "usesuper": no, "userepl": no,
			"usebypassrls": no, "passwd": text("********"),
		})
	}
}

func (c *Catalog) groups(s *rowSet) {
	for _, r := range predefinedRoles {
		var members []value.Value
		for _, user := range c.users() {
			if r.everyone {
				members = append(members, number(roleOID(user.Name)))
			}
		}
		s.add(cells{"groname": text(r.name), "grosysid": number(r.oid), "grolist": value.NewArray(members)})
	}
}

func (c *Catalog) memberships(s *rowSet) {
	for _, user := range c.users() {
		for _, r := range predefinedRoles {
			if r.everyone {
				s.add(cells{"roleid": number(r.oid), "member": number(roleOID(user.Name)), "grantor": number(ownerOID)})
			}
		}
	}
}

func (c *Catalog) standardRoles(s *rowSet) {
	user := c.source.Identity().User
	var grant cells
	if s.table.Name == "applicable_roles" {
		grant = cells{"grantee": text(user), "is_grantable": yesOrNo(false)}
	} else {
		s.add(cells{"role_name": text(user)})
	}
	for _, r := range predefinedRoles {
		if r.everyone {
			s.add(grant, cells{"role_name": text(r.name)})
		}
	}
}
