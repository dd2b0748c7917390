// Package database opens a store together with its SQL engine, and lets the
// front ends share the pair without putting it into their public API.
package database

import (
	"errors"
	"sync/atomic"

	"github.com/tpgwire/tpgwire/internal/sparql/remote"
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

// Options configure the parts of a DB. The zero value is ready to use.
type Options struct {
	Store  store.Options
	Engine sql.Options
	// Remote says what the engine's SERVICE and LOAD may fetch.
	Remote remote.Config
}

// Open returns a DB with one holder. If this process is already writing to the
// folder, the DB shares that store, whose options stay as they are.
func Open(dir string, options Options) (*DB, error) {
	client, err := remote.New(options.Remote)
	if err != nil {
		return nil, err
	}
	options.Engine.Service, options.Engine.Load = client.Service, client.Load
	if options.Store.Memory == 0 {
		options.Store.Memory = min(options.Engine.TotalMemory, store.DefaultMemory)
	}
	st, err := openStore(dir, options.Store)
	if err != nil {
		return nil, err
	}
	engine, err := sql.NewEngine(st, options.Engine)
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
