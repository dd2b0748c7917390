// Package database opens a store together with its SQL engine, and lets the
// front ends share the pair without putting it into their public API.
package database

import (
	"errors"
	"sync/atomic"

	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/store"
)

// Memory, in place of a folder, names a store that is never written to disk.
const Memory = ":memory:"

// DB is an open store and its engine. It counts its holders.
type DB struct {
	Store  *store.Store
	Engine *sql.Engine

	holders atomic.Int64
}

// Open returns a DB with one holder. If this process is already writing to the
// folder, the DB shares that store, whose options stay as they are.
func Open(dir string, storeOptions store.Options, engineOptions sql.Options) (*DB, error) {
	st, err := openStore(dir, storeOptions)
	if err != nil {
		return nil, err
	}
	engine, err := sql.NewEngine(st, engineOptions)
	if err != nil {
		return nil, errors.Join(err, closeStore(st))
	}
	db := &DB{Store: st, Engine: engine}
	return db.Retain(), nil
}

// Retain adds a holder. The caller must be one already.
func (db *DB) Retain() *DB {
	db.holders.Add(1)
	return db
}

// Release removes a holder. The last one closes the store.
func (db *DB) Release() error {
	if db.holders.Add(-1) > 0 {
		return nil
	}
	return closeStore(db.Store)
}
