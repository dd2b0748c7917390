package database

import (
	"context"
	stdsql "database/sql"
	"database/sql/driver"
	"errors"
)

// Source is implemented by the driver behind a sql.DB that has a store.
type Source interface {
	// Acquire returns the DB with one more holder.
	Acquire() (*DB, error)
}

// Of returns the DB behind handle, with one more holder.
func Of(handle *stdsql.DB) (*DB, error) {
	source, ok := handle.Driver().(Source)
	if !ok {
		return nil, errors.New("the database was not opened with the tpgwire driver")
	}
	return source.Acquire()
}

// Handle returns a sql.DB that is good only for Of. It carries a DB that was
// opened with options the driver does not offer through a public API.
func (db *DB) Handle() *stdsql.DB { return stdsql.OpenDB(carrier{db}) }

type carrier struct{ db *DB }

var errCarrier = errors.New("this handle makes no connections")

func (c carrier) Acquire() (*DB, error)                        { return c.db.Retain(), nil }
func (c carrier) Driver() driver.Driver                        { return c }
func (c carrier) Connect(context.Context) (driver.Conn, error) { return nil, errCarrier }
func (c carrier) Open(string) (driver.Conn, error)             { return nil, errCarrier }
