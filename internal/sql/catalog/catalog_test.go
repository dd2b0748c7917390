package catalog

import (
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/lock"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// source has one of everything. Methods that no test needs are left nil.
type source struct {
	Source
	relations []Relation
	path      []string
	database  string
}

func (s *source) Identity() Identity {
	return Identity{Database: s.database, User: "reader", PID: 7, Network: Network{Client: netip.MustParseAddrPort("127.0.0.1:9")}}
}
func (*source) Schemas() []Schema {
	return []Schema{{OID: PublicSchema, Name: "public"}, {OID: 16400, Name: "classes", Comment: "By type"}}
}
func (s *source) Relations() ([]Relation, error) { return s.relations, nil }
func (s *source) SearchPath() []string           { return s.path }
func (*source) Settings() []Setting              { return []Setting{{Name: "a", Value: "1", Type: "integer"}} }
func (*source) Roles() []Role                    { return []Role{{"reader", false}, {"writer", true}} }
func (s *source) Activity() []Activity {
	return []Activity{{PID: 7, User: "reader", Network: s.Identity().Network, SessionStart: time.Now()}}
}
func (*source) PreparedStatements() []PreparedStatement {
	return []PreparedStatement{{Name: "p", Parameters: []*value.Type{value.Int4}}}
}
func (*source) Comments() (map[Subject]string, error) { return nil, nil }
func (*source) Inspect(_, _ string) (*Usage, error) {
	return &Usage{Reads: []Read{{Schema: "classes", Name: "Person", Written: syntax.Name{Schema: "classes"}, Columns: []string{"id"}, Used: []bool{true}}}}, nil
}
func (*source) LastValue(value.OID) value.Value { return number(1) }
func (*source) ChangeID() int64                 { return 1 << 40 }
func (*source) Locks() Locks                    { return locks{} }
func (*source) Cursors() []Cursor               { return []Cursor{{Name: "c"}} }

type locks struct{ Locks }

func (locks) Entries() []lock.Entry {
	return []lock.Entry{{Lock: advisory([]value.Value{number(-1)}, lock.Share), PID: 7, WaitingSince: time.Now()}}
}

func newSource() *source {
	columns := []Column{{Name: "id", Type: value.Text, Typmod: value.NoTypmod, Comment: "urn:id"}}
	return &source{database: "db", path: []string{"missing", "public"}, relations: []Relation{
		{OID: 20000, Schema: "public", Name: "Person", Columns: columns, Definition: "SELECT 'x' AS id"},
		{OID: 20001, Schema: "classes", Name: "Person", Columns: columns, Comment: "urn:Person", Rows: 3, Constraints: []Constraint{
			{Name: "Person_pkey", Kind: PrimaryKey, Columns: []int{0}},
			{Name: "Person_id_fkey", Kind: ForeignKey, Columns: []int{0}, References: 20001},
		}},
	}}
}

func TestEveryCellFitsItsColumn(t *testing.T) {
	source := newSource()
	source.relations = append(source.relations,
		Relation{OID: 20002, Schema: "public", Name: "s", Sequence: &Sequence{Type: value.Int4, Table: 20003}},
		Relation{
			OID: 20003, Schema: "public", Name: "t", Declared: true, Options: []string{"fillfactor=90"},
			Columns:     []Column{{Name: "n", Type: value.Int4, Typmod: value.NoTypmod, Sequence: 20002}},
			Indexes:     []Index{{OID: 20004, Name: "i", Method: "gin", Keys: []IndexKey{{Column: -1, Type: value.Int4, SQL: "abs(n)"}}, Where: "n > 1"}},
			Constraints: []Constraint{{Name: "c", Kind: Check, Columns: []int{0}, Condition: "n > 0"}},
		})
	c := New(source, &Shared{})
	format, filled := &value.Format{Objects: c}, 0
	for _, table := range systemTables().all {
		rows, err := c.Rows(table)
		if err != nil {
			t.Fatal(err)
		}
		filled += min(len(rows), 1)
		for _, row := range rows[max(len(rows)-200, 0):] {
			for i, column := range table.Columns {
				if row[i].IsNull() {
					if column.NotNull {
						t.Fatalf("%s.%s is NULL", table.Name, column.Name)
					}
					continue
				}
				written := value.String(row[i], column.Type, format)
				read, err := value.ParseText(written, column.Type, format)
				if overloaded := sqlerr.CodeOf(err) == sqlerr.AmbiguousFunction; !overloaded && (err != nil || !value.Equal(read, row[i])) {
					t.Fatalf("%s.%s: %q does not read back: %v", table.Name, column.Name, written, err)
				}
			}
		}
	}
	if want := len(describers) + len(reporters); filled != want {
		t.Errorf("%d tables have rows, want %d", filled, want)
	}
}

func TestRowsFollowTheRelations(t *testing.T) {
	s := newSource()
	c, classes := New(s, &Shared{}), Lookup("pg_catalog", "pg_class")
	before, _ := c.Rows(classes)
	s.relations = s.relations[1:]
	if after, _ := c.Rows(classes); len(after) != len(before)-1 {
		t.Errorf("%d rows after dropping one of %d", len(after), len(before))
	}
}

func TestSessionsShareRowsOnlyUnderOneName(t *testing.T) {
	s, shared, tables := newSource(), &Shared{}, Lookup(informationSchema, "tables")
	first, _ := New(s, shared).Rows(tables)
	if second, _ := New(s, shared).Rows(tables); &first[0] != &second[0] {
		t.Error("the second session made the rows again")
	}
	s.database = "other"
	if third, _ := New(s, shared).Rows(tables); third[0][0].Text() != "other" {
		t.Errorf("table_catalog is %s", third[0][0].Text())
	}
}

func TestNamesFollowTheSearchPath(t *testing.T) {
	s := newSource()
	c := New(s, &Shared{})
	for path, want := range map[string]string{"public": `classes."Person"`, "public classes": `classes."Person"`, "classes public": `"Person"`} {
		s.path = strings.Fields(path)
		name, _ := c.ObjectName(value.Regclass, 20001)
		if oid, err := c.ObjectOID(value.Regclass, name); name != want || oid != 20001 {
			t.Errorf("on path %s the name is %s, which gives %d, %v", path, name, oid, err)
		}
	}
}

func TestPrivileges(t *testing.T) {
	env := &function.Env{Format: value.Format{Objects: New(newSource(), &Shared{})}}
	for call, want := range map[string]string{
		`has_table_privilege "Person" select`:        "t",
		`has_table_privilege "Person" insert,select`: "t",
		`has_table_privilege writer "Person" delete`: "f",
		`has_table_privilege person select`:          "42P01",
		`has_table_privilege nobody "Person" select`: "42704",
		`has_table_privilege "Person" fly`:           "22023",
		`has_schema_privilege public create`:         "f",
		`has_schema_privilege writer public create`:  "t",
		`has_schema_privilege writer classes create`: "f",
	} {
		words := strings.Fields(call)
		site := function.Site{Name: words[0]}
		var args []value.Value
		for _, word := range words[1:] {
			site.Args, args = append(site.Args, value.Unknown), append(args, text(word))
		}
		resolved, err := function.Resolve(site)
		if err != nil {
			t.Fatal(err)
		}
		v, err := resolved.Eval(env, args)
		got := string(sqlerr.CodeOf(err))
		if err == nil {
			got = value.String(v, value.Bool, nil)
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", call, got, want)
		}
	}
}
