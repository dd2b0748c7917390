package store

import (
	"iter"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
)

// Snapshot is the dataset at one moment. It is immutable and safe for concurrent
// use. It and its nodes stay valid until Release, through merges and Close.
type Snapshot struct {
	state
	version uint64

	graphList atomic.Pointer[[]ID]
	unionAll  atomic.Pointer[hypertrie.Node]
	orphanIDs atomic.Pointer[map[string]ID]
	derived   sync.Map
}

// state is a value: changing a copy leaves the original as it is.
type state struct {
	main         *generation
	defaultGraph hypertrie.Node
	// changed has the graphs that differ from main's.
	changed *tree[ID, *graph]
	delta   deltaKeys
	history *change
	schema

	// commit identifies the last commit. A merge keeps it.
	commit                  uint64
	statements, namedGraphs uint64
	added, removed          uint64
	// backlog measures, in statements, the records applied since main was built.
	backlog int
}

// schema is what a store keeps beside statements.
type schema struct {
	schemaVersion uint64
	prefixes      []rdfio.Prefix
	namespaces    *tree[string, string] // the prefixes by name
	meta          *tree[string, string]
}

var builtinPrefixes = []rdfio.Prefix{
	{Name: "rdf", IRI: rdf.RDFNamespace},
	{Name: "rdfs", IRI: rdf.RDFSNamespace},
	{Name: "xsd", IRI: rdf.XSDNamespace},
	{Name: "owl", IRI: rdf.OWLNamespace},
}

func newSchema() schema {
	s := schema{schemaVersion: counter.Add(1), prefixes: builtinPrefixes}
	for _, p := range s.prefixes {
		s.namespaces = s.namespaces.with(p.Name, p.IRI)
	}
	return s
}

// graph is the immutable state of a changed graph.
type graph struct {
	node, added, removed hypertrie.Node
	// overlay is the writer's. It is nil until a statement changes.
	overlay *hypertrie.Overlay
	// cleared means that none of main's statements of this graph count.
	cleared bool
	dropped bool
}

// change is a step in a generation's history, which unions follow. Either the
// tuples or the entries of cleared may have changed in the graph.
type change struct {
	before *change
	// total counts the tuples up to this change, and at least one for each change.
	total   int
	graph   ID
	tuples  []hypertrie.Tuple
	cleared hypertrie.Node
}

func (c *change) tuplesSoFar() int {
	if c == nil {
		return 0
	}
	return c.total
}

func newState(main *generation, schema schema) state {
	s := state{main: main, schema: schema, statements: main.statements, namedGraphs: uint64(main.namedGraphs())}
	s.defaultGraph, _ = main.graph(DefaultGraph)
	return s
}

func (s *state) snapshot() *Snapshot { return &Snapshot{state: *s, version: counter.Add(1)} }

// Retain returns s, which then needs one more Release.
func (s *Snapshot) Retain() *Snapshot {
	s.main.refs.Add(1)
	return s
}

// Release must be called exactly once for each time that the snapshot was got.
func (s *Snapshot) Release() { s.main.release() }

// Version is the same only for the same data under the same ids.
func (s *Snapshot) Version() uint64 { return s.version }

// SchemaVersion is the same only for the same prefixes and metadata, counters aside.
func (s *Snapshot) SchemaVersion() uint64 { return s.schemaVersion }

// Size returns the number of statements in all graphs.
func (s *Snapshot) Size() uint64 { return s.statements }

func (s *state) graph(id ID) (_ hypertrie.Node, exists bool) {
	if id == DefaultGraph {
		return s.defaultGraph, true
	}
	if g, ok := s.changed.get(id); ok {
		return g.node, !g.dropped
	}
	return s.main.graph(id)
}

// Graph returns a graph's triples, and none for an id that names no graph.
func (s *Snapshot) Graph(id ID) hypertrie.Node {
	node, _ := s.graph(id)
	return node
}

// HasGraph reports whether a graph exists. The default graph always does, and a
// named one from its creation or first statement until it is dropped.
func (s *Snapshot) HasGraph(id ID) bool {
	_, exists := s.graph(id)
	return exists
}

// FindGraph returns the id of a graph that exists. The zero Term is the default graph.
func (s *Snapshot) FindGraph(name rdf.Term) (ID, bool) {
	id, known := s.Lookup(name)
	return id, known && s.HasGraph(id)
}

// Graphs returns the named graphs in ascending order. The slice is shared.
func (s *Snapshot) Graphs() []ID {
	if list := s.graphList.Load(); list != nil {
		return *list
	}
	ids := make([]ID, 0, s.namedGraphs)
	for id := range s.main.graphIDs() {
		if _, changed := s.changed.get(id); !changed {
			ids = append(ids, id)
		}
	}
	for id, g := range s.changed.from(DefaultGraph + 1) {
		if !g.dropped {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	ids = slices.Clip(ids)
	s.graphList.Store(&ids)
	return ids
}

// Prefixes returns rdf, rdfs, xsd and owl, and then the first declaration of each
// other name in the loaded files. The slice is shared.
func (s *Snapshot) Prefixes() []rdfio.Prefix { return slices.Clip(s.prefixes) }

// Namespace returns the IRI that a prefix stands for.
func (s *Snapshot) Namespace(prefix string) (iri string, ok bool) {
	return s.namespaces.get(prefix)
}

// Meta returns the value that Tx.SetMeta gave a key.
func (s *Snapshot) Meta(key string) (string, bool) { return s.meta.get(key) }

// MetaKeys returns the keys that start with prefix, in ascending order.
func (s *Snapshot) MetaKeys(prefix string) []string {
	var keys []string
	for key := range s.meta.from(prefix) {
		if !strings.HasPrefix(key, prefix) {
			break
		}
		keys = append(keys, key)
	}
	return keys
}

// differences yields what to delete from main's graph, and what to insert.
func (g *graph) differences() iter.Seq2[opcode, hypertrie.Node] {
	return func(yield func(opcode, hypertrie.Node) bool) {
		_ = yield(opDelete, g.removed) && yield(opInsert, g.added)
	}
}
