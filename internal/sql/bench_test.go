package sql_test

import (
	"context"
	stdsql "database/sql"
	"database/sql/driver"
	"fmt"
	"io"
	"strings"
	"testing"

	tpgwire "github.com/tpgwire/tpgwire/driver"
)

// constant is a driver that answers every query with the same row.
type constant struct{ done bool }

func (c *constant) Connect(context.Context) (driver.Conn, error) { return &constant{}, nil }
func (c *constant) Driver() driver.Driver                        { return nil }
func (c *constant) Prepare(string) (driver.Stmt, error)          { return c, nil }
func (c *constant) Begin() (driver.Tx, error)                    { return nil, driver.ErrSkip }
func (c *constant) Close() error                                 { return nil }
func (c *constant) NumInput() int                                { return -1 }
func (c *constant) Exec([]driver.Value) (driver.Result, error)   { return nil, driver.ErrSkip }
func (c *constant) Query([]driver.Value) (driver.Rows, error)    { return nil, driver.ErrSkip }
func (c *constant) Columns() []string                            { return []string{"name"} }

func (c *constant) QueryContext(context.Context, []driver.NamedValue) (driver.Rows, error) {
	c.done = false
	return c, nil
}

func (c *constant) Next(dest []driver.Value) error {
	if c.done {
		return io.EOF
	}
	c.done, dest[0] = true, "name"
	return nil
}

const benchPeople = 100_000

func benchDB(b *testing.B) *stdsql.DB {
	var data strings.Builder
	data.WriteString(prologue)
	for i := range benchPeople {
		fmt.Fprintf(&data, ":p%d a :Person ; :name \"Name %d\" ; :label \"Label %[2]d\"@en ; :age %d ; :knows :p%d .\n", i, i, i%90, i*7%benchPeople)
	}
	db := must(stdsql.Open("tpgwire", b.TempDir()))
	b.Cleanup(func() { db.Close() })
	must(tpgwire.Load(background, db, strings.NewReader(data.String()), tpgwire.LoadOptions{}))
	must(db.Exec(`CREATE VIEW people AS SELECT * FROM sparql('SELECT * { ?who :name ?name ; :label ?label ; :age ?age }')`))
	return db
}

func drain(b *testing.B, query func(i int) (*stdsql.Rows, error)) {
	b.ReportAllocs()
	var cells []any
	for i := 0; b.Loop(); i++ {
		rows := must(query(i))
		if cells == nil {
			for range must(rows.Columns()) {
				cells = append(cells, new(any))
			}
		}
		n := 0
		for ; rows.Next(); n++ {
			if err := rows.Scan(cells...); err != nil {
				b.Fatal(err)
			}
		}
		if n == 0 || rows.Err() != nil {
			b.Fatal(n, rows.Err())
		}
	}
}

// BenchmarkDriver times the path from a statement to its rows through
// database/sql. Each group starts with the peer of the others.
func BenchmarkDriver(b *testing.B) {
	db := benchDB(b)
	argsLike := func(format string) (args [][]any) {
		for i := range 1000 {
			if args = append(args, nil); format != "" {
				args[i] = []any{fmt.Sprintf(format, i*97)}
			}
		}
		return args
	}
	prepared := func(name string, db *stdsql.DB, text, argFormat string) {
		b.Run(name, func(b *testing.B) {
			statement, args := must(db.Prepare(text)), argsLike(argFormat)
			defer statement.Close()
			drain(b, func(i int) (*stdsql.Rows, error) { return statement.Query(args[i%len(args)]...) })
		})
	}
	const person = "http://example.org/p%d"
	const point = `SELECT * FROM sparql('SELECT ?name { ?who :name ?name }', who => iri($1))`
	peer := stdsql.OpenDB(&constant{})
	defer peer.Close()
	prepared("point/constant", peer, "", person)
	prepared("point/prepared", db, point, person)
	b.Run("point/text", func(b *testing.B) {
		args := argsLike(person)
		drain(b, func(i int) (*stdsql.Rows, error) { return db.Query(point, args[i%len(args)]...) })
	})
	b.Run("point/unplanned", func(b *testing.B) {
		drain(b, func(i int) (*stdsql.Rows, error) {
			return db.Query(fmt.Sprintf(`SELECT * FROM sparql('SELECT ?name { :p%d :name ?name }')`, i%benchPeople))
		})
	})

	const pattern = `{ ?who :name ?name ; :label ?label ; :age ?age }`
	prepared("limit/sparql", db, `SELECT * FROM sparql('SELECT * `+pattern+` LIMIT 100')`, "")
	prepared("limit/view", db, `SELECT * FROM people LIMIT 100`, "")
	prepared("limit/class", db, `SELECT id, name, label, age FROM classes.person LIMIT 100`, "")
	for _, c := range []struct{ name, column, term, format string }{
		{"iri", "who", "iri($1)", person},
		{"string", "name", "$1", "Name %d"},
		{"tagged", "label", "literal($1, lang => 'en')", "Label %d"},
	} {
		prepared(c.name+"/sparql", db, `SELECT * FROM sparql('SELECT * `+pattern+`', `+c.column+` => `+c.term+`)`, c.format)
		prepared(c.name+"/view", db, `SELECT * FROM people WHERE `+c.column+` = $1`, c.format)
	}
	prepared("integer/sparql", db, `SELECT * FROM sparql('SELECT * `+pattern+`', age => 30)`, "")
	prepared("integer/view", db, `SELECT * FROM people WHERE age = 30`, "")
	prepared("count/sparql", db, `SELECT * FROM sparql('SELECT ?age (COUNT(*) AS ?n) `+pattern+` GROUP BY ?age')`, "")
	prepared("count/view", db, `SELECT age, count(*) FROM people GROUP BY age`, "")
}
