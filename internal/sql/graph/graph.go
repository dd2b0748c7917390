// Package graph presents a store to SQL: the functions sparql, sparql_terms and
// sparql_update, the tables quads and prefixes, views, and the schema classes.
//
// Apart from prefixes, each relation is a SPARQL query whose variables are read
// as typed columns. What SQL asks of a relation becomes part of that query, and
// a term is decoded only when its cell is read.
package graph

import (
	"context"

	"github.com/tpgwire/tpgwire/internal/sparql"
	"github.com/tpgwire/tpgwire/internal/sql/cache"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/store"
)

// The schemas.
const (
	publicSchema  = "public"
	classesSchema = "classes"
)

// The bounds of the caches: of SPARQL texts, in bytes, and of what is derived from
// a snapshot, in snapshots.
const (
	textCacheBytes  = 64 << 20
	cachedSnapshots = 8
)

// Graph holds what the sessions of one store share. It is safe for concurrent use.
type Graph struct {
	service sparql.ServiceFunc
	load    sparql.LoadFunc

	queries  *cache.Cache[queryKey, *preparedQuery]
	scans    *cache.Cache[textKey[*lateScan], *scan]
	updates  *cache.Cache[textKey[*updater], *preparedUpdate]
	catalogs *cache.Cache[uint64, *snapshotCatalog]
}

// textKey stands for a SPARQL text that one call got as a value.
type textKey[Call comparable] struct {
	call          Call
	text          string
	schemaVersion uint64
}

// New returns a Graph. A nil service or load refuses SERVICE or LOAD.
func New(service sparql.ServiceFunc, load sparql.LoadFunc) *Graph {
	return &Graph{
		service:  service,
		load:     load,
		queries:  cache.New[queryKey, *preparedQuery](textCacheBytes),
		scans:    cache.New[textKey[*lateScan], *scan](textCacheBytes),
		updates:  cache.New[textKey[*updater], *preparedUpdate](textCacheBytes),
		catalogs: cache.New[uint64, *snapshotCatalog](cachedSnapshots),
	}
}

// Session is the running statement. It is the source.Session of every scan, and
// its context holds it under SessionKey.
type Session interface {
	source.Session
	// Snapshot returns what the statement reads.
	Snapshot() *store.Snapshot
	// Analyzing reports whether the statement is EXPLAIN ANALYZE.
	Analyzing() bool
	// Write calls change in the transaction, and counts the statements that it changed.
	Write(change func(context.Context, *store.Tx) (int64, error)) (int64, error)
}

// SessionKey is the key of the Session among a context's values.
type SessionKey struct{}
