package main

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
)

const (
	wsdbm = "http://db.uwaterloo.ca/~galuc/wsdbm/"
	// usersPerScale is how many users WatDiv has for each unit of scale.
	usersPerScale = 1000
	lookupsPerRun = 1000
)

// benchLookup asks for one property of a user: of one named in the query, and of
// a random one passed as a parameter.
func benchLookup(s *setting) error {
	db, err := s.open()
	if err != nil {
		return err
	}
	defer db.Close()
	constant := sql.OpenDB(constantDriver{})
	defer constant.Close()

	random := rand.New(rand.NewPCG(1, 1))
	users := make([][]any, lookupsPerRun)
	for i := range users {
		users[i] = []any{fmt.Sprint(wsdbm, "User", random.IntN(s.scale*usersPerScale))}
	}
	fmt.Printf("%-16s %12s %12s %9s\n", "subject", "tpgwire µs", "constant µs", "cost")
	for _, c := range []struct {
		name, statement string
		arguments       [][]any
	}{
		{"in the query", "SELECT id FROM sparql($$ SELECT ?id { <" + wsdbm + "User42> <" + wsdbm + "userId> ?id } $$)", make([][]any, lookupsPerRun)},
		{"as a parameter", "SELECT id FROM sparql($$ SELECT ?id { ?who <" + wsdbm + "userId> ?id } $$, who => iri($1))", users},
	} {
		ourRun, err := lookups(db, c.statement, c.arguments)
		if err != nil {
			return err
		}
		constantRun, err := lookups(constant, c.statement, c.arguments)
		if err != nil {
			return err
		}
		ours, floor, err := measurePair(ourRun, constantRun)
		if err != nil {
			return err
		}
		fmt.Printf("%-16s %12.3f %12.3f %9.2f\n", c.name, milliseconds(ours), milliseconds(floor), float64(ours)/float64(floor))
	}
	return nil
}

// lookups returns a run of one prepared look-up for each list of arguments.
func lookups(db *sql.DB, statement string, arguments [][]any) (func() error, error) {
	prepared, err := db.Prepare(statement)
	return func() error {
		for _, list := range arguments {
			var id string
			if err := prepared.QueryRow(list...).Scan(&id); err != nil {
				return err
			}
		}
		return nil
	}, err
}

// constantDriver is the floor: all that remains is database/sql's own work.
type constantDriver struct{}

func (d constantDriver) Connect(context.Context) (driver.Conn, error) { return d, nil }
func (d constantDriver) Open(string) (driver.Conn, error)             { return d, nil }
func (d constantDriver) Driver() driver.Driver                        { return d }
func (d constantDriver) Prepare(string) (driver.Stmt, error)          { return d, nil }
func (constantDriver) Close() error                                   { return nil }
func (constantDriver) NumInput() int                                  { return -1 }
func (constantDriver) Begin() (driver.Tx, error)                      { return nil, errors.ErrUnsupported }
func (constantDriver) Exec([]driver.Value) (driver.Result, error)     { return nil, errors.ErrUnsupported }
func (constantDriver) Query([]driver.Value) (driver.Rows, error)      { return &constantRows{}, nil }

func (constantDriver) QueryContext(context.Context, []driver.NamedValue) (driver.Rows, error) {
	return &constantRows{}, nil
}

type constantRows struct{ done bool }

var constantColumns = []string{"id"}

func (*constantRows) Columns() []string { return constantColumns }
func (*constantRows) Close() error      { return nil }

func (r *constantRows) Next(row []driver.Value) error {
	if r.done {
		return io.EOF
	}
	row[0], r.done = "1234567", true
	return nil
}
