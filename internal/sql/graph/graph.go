// Package graph presents a store to SQL: the functions sparql, sparql_terms and
// sparql_update, the tables quads and prefixes, views, and the schema classes.
//
// A class or link table is read straight from the index, a column at a time. Any other
// relation but prefixes is a SPARQL query, of which what SQL asks becomes part. Either way
// conditions are tested on ids, and text stays ids until someone needs its characters.
package graph

import (
	"context"
	"sync/atomic"

	"github.com/tpgwire/tpgwire/internal/budget"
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

// textCacheBytes bounds each cache of SPARQL texts.
const textCacheBytes = 64 << 20

// Graph holds what the sessions of one store share. It is safe for concurrent use.
type Graph struct {
	service sparql.ServiceFunc
	load    sparql.LoadFunc

	queries *cache.Cache[queryKey, *preparedQuery]
	scans   *cache.Cache[textKey[*lateScan], *scan]
	updates *cache.Cache[textKey[*updater], *preparedUpdate]

	// memory is the budget of all queries, of which values takes a part.
	memory *budget.Budget
	values atomic.Pointer[valueCache]
}

// textKey stands for a SPARQL text that one call got as a value.
type textKey[Call comparable] struct {
	call          Call
	text          string
	schemaVersion uint64
}

// New returns a Graph. A nil service or load refuses SERVICE or LOAD.
func New(service sparql.ServiceFunc, load sparql.LoadFunc, memory *budget.Budget) *Graph {
	return &Graph{
		service: service,
		load:    load,
		queries: cache.New[queryKey, *preparedQuery](textCacheBytes),
		scans:   cache.New[textKey[*lateScan], *scan](textCacheBytes),
		updates: cache.New[textKey[*updater], *preparedUpdate](textCacheBytes),
		memory:  memory,
	}
}

// Session is the running statement. It is the source.Session of every scan, and
// its context holds it under SessionKey.
type Session interface {
	source.Session
	// Snapshot returns what the statement reads.
	Snapshot() *store.Snapshot
	// Context ends when the statement is cancelled.
	Context() context.Context
	// Analyzing reports whether the statement is EXPLAIN ANALYZE.
	Analyzing() bool
	// Write calls change in the transaction, and counts the statements that it changed.
	Write(change func(context.Context, *store.Tx) (int64, error)) (int64, error)
}

// SessionKey is the key of the Session among a context's values.
type SessionKey struct{}
