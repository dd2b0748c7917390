// Package store keeps RDF datasets.
package store

import (
	"context"
	"database/sql/driver"
	"errors"
	"iter"
	"time"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
)

var errPending = errors.New("store: not built yet")

// ID stands for a term. 0 is unbound or the default graph, main's terms are 1 to
// SortedEnd()-1 in key order, and delta terms lie in DeltaRange of their group.
type ID = hypertrie.Key

const (
	// DefaultGraph is the id of the default graph.
	DefaultGraph ID = 0
	// FirstComputed is the first of the ids that the store never uses.
	FirstComputed ID = 1 << 61
)

// DeltaRange returns the ids, inclusive, that delta terms of a group can have.
func DeltaRange(g rdf.Group) (low, high ID) { return ID(g) << 48, ID(g)<<48 | (1<<48 - 1) }

// Store is safe for concurrent use.
type Store struct{}

func Open(dir string, options Options) (*Store, error) { return nil, errPending }
func OpenMemory(options Options) (*Store, error)       { return nil, errPending }

// Close leaves open snapshots usable until they are released.
func (s *Store) Close() error   { return errPending }
func (s *Store) ReadOnly() bool { return false }

// Announce records the address at which this process serves the store, for LockedError.
func (s *Store) Announce(address string) error { return errPending }

// Snapshot fails only with ErrClosed. Release it exactly once.
func (s *Store) Snapshot() (*Snapshot, error)                 { return nil, errPending }
func (s *Store) Compact(ctx context.Context) error            { return errPending }
func (s *Store) Check(ctx context.Context) error              { return errPending }
func (s *Store) Backup(ctx context.Context, dir string) error { return errPending }

// Stats takes constant time.
func (s *Store) Stats() (Stats, error) { return Stats{}, errPending }

// NodeStats walks the main index.
func (s *Store) NodeStats() (hypertrie.Stats, error) { return hypertrie.Stats{}, errPending }

// Load is a transaction of one load.
func (s *Store) Load(ctx context.Context, sources []rdfio.Source, options LoadOptions) (LoadResult, error) {
	return LoadResult{}, errPending
}

type Stats struct {
	FormatVersion                         int
	Statements, NamedGraphs, Terms        uint64
	DeltaAdded, DeltaRemoved              uint64
	DictionaryBytes, IndexBytes, LogBytes int64
	Commits, Merges, FailedMerges         uint64
	MergeTime                             time.Duration
	Merging                               bool
}

type LoadOptions struct {
	rdfio.Options
	// Offline says that the process ends after this load.
	Offline bool
	// OnIndexing is called when the input is read and the index is being built.
	OnIndexing func()
}

type LoadResult struct {
	rdfio.Report
	// Added counts the statements that were new.
	Added int64
}

// Snapshot is immutable. Reading damaged bytes panics with *CorruptError.
type Snapshot struct{}

// Retain returns s with one more Release owed.
func (s *Snapshot) Retain() *Snapshot  { return s }
func (s *Snapshot) Release()           {}
func (s *Snapshot) Version() uint64    { return 0 }
func (s *Snapshot) Generation() uint64 { return 0 }

// Size counts the statements of all graphs.
func (s *Snapshot) Size() uint64               { return 0 }
func (s *Snapshot) Graph(id ID) hypertrie.Node { return hypertrie.Node{} }

// HasGraph is true of the default graph, and of named graphs even when empty.
func (s *Snapshot) HasGraph(id ID) bool { return false }

// Graphs returns the named graphs, ascending. The slice is shared.
func (s *Snapshot) Graphs() []ID { return nil }
func (s *Snapshot) Union(ctx context.Context, graphs []ID) (hypertrie.Node, error) {
	return hypertrie.Node{}, errPending
}

// UnionAll includes the default graph.
func (s *Snapshot) UnionAll(ctx context.Context) (hypertrie.Node, error) {
	return hypertrie.Node{}, errPending
}
func (s *Snapshot) Lookup(t rdf.Term) (ID, bool)        { return 0, false }
func (s *Snapshot) LookupKey(key []byte) (ID, bool)     { return 0, false }
func (s *Snapshot) Term(id ID) rdf.Term                 { return rdf.Term{} }
func (s *Snapshot) Key(id ID) string                    { return "" }
func (s *Snapshot) Text(id ID) string                   { return "" }
func (s *Snapshot) TextValue(id ID) driver.Value        { return nil }
func (s *Snapshot) AppendText(dst []byte, id ID) []byte { return dst }

// AppendKey bypasses the cache and allocates nothing, in constant time for any id.
func (s *Snapshot) AppendKey(dst []byte, id ID) []byte { return dst }

// Group decodes nothing.
func (s *Snapshot) Group(id ID) rdf.Group { return 0 }

// SortedEnd returns the id after main's last.
func (s *Snapshot) SortedEnd() ID { return 1 }

// Seek returns the first main id whose key is at least key, or SortedEnd.
func (s *Snapshot) Seek(key []byte) ID { return 1 }

// Scan yields main's ids in [from, to) with keys valid until the next step.
func (s *Snapshot) Scan(from, to ID) iter.Seq2[ID, []byte] { return nil }

// HasDeltaTerms reports whether any id lies beyond SortedEnd.
func (s *Snapshot) HasDeltaTerms() bool { return false }

// Prefixes starts with rdf, rdfs, xsd and owl. The slice is shared.
func (s *Snapshot) Prefixes() []rdfio.Prefix        { return nil }
func (s *Snapshot) Meta(key string) (string, bool)  { return "", false }
func (s *Snapshot) MetaKeys(prefix string) []string { return nil }

// SchemaVersion changes when the prefixes or the metadata do.
func (s *Snapshot) SchemaVersion() uint64 { return 0 }

type TxOptions struct {
	ReadOnly bool
	// Write waits for the writer's turn at once, so the transaction never conflicts.
	Write bool
}

// Tx takes its snapshot at first use, and the writer's turn at its first write.
type Tx struct{}

func (s *Store) Begin(ctx context.Context, options TxOptions) (*Tx, error) { return nil, errPending }

// Snapshot has the transaction's writes so far. Release it; it may outlive tx.
func (tx *Tx) Snapshot() (*Snapshot, error) { return nil, errPending }

// Lock waits for the writer's turn, or returns ErrConflict. Every write calls it.
func (tx *Tx) Lock(ctx context.Context) error { return errPending }

// SetIdle says whether the transaction is waiting for its client.
func (tx *Tx) SetIdle(idle bool) {}

// Insert returns how many statements were new, and creates missing graphs.
func (tx *Tx) Insert(ctx context.Context, quads []rdf.Quad) (int64, error) { return 0, errPending }
func (tx *Tx) Delete(ctx context.Context, quads []rdf.Quad) (int64, error) { return 0, errPending }

// CreateGraph does nothing if the graph exists.
func (tx *Tx) CreateGraph(ctx context.Context, graph rdf.Term) error { return errPending }

// ClearGraph and DropGraph return how many statements went. The zero Term is the default graph.
func (tx *Tx) ClearGraph(ctx context.Context, graph rdf.Term) (int64, error) { return 0, errPending }
func (tx *Tx) DropGraph(ctx context.Context, graph rdf.Term) (int64, error)  { return 0, errPending }
func (tx *Tx) SetMeta(ctx context.Context, key, value string) error          { return errPending }
func (tx *Tx) DeleteMeta(ctx context.Context, key string) error              { return errPending }
func (tx *Tx) Load(ctx context.Context, sources []rdfio.Source, options LoadOptions) (LoadResult, error) {
	return LoadResult{}, errPending
}

// NewBlank returns a blank node that no store has.
func NewBlank() rdf.Term { return rdf.Term{} }

type Savepoint uint64

func (tx *Tx) Savepoint() (Savepoint, error) { return 0, errPending }

// RollbackTo keeps the savepoint, and forgets later ones.
func (tx *Tx) RollbackTo(p Savepoint) error { return errPending }

// ReleaseSavepoint forgets the savepoint and later ones.
func (tx *Tx) ReleaseSavepoint(p Savepoint) error { return errPending }

// Commit ends the transaction, also when it fails.
func (tx *Tx) Commit() error { return errPending }

// Rollback does nothing after the end.
func (tx *Tx) Rollback() {}
