package store

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/blockfile"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
)

// editor applies records to a state. It changes only overlays that it made
// itself, so the state that it started from stays usable.
type editor struct {
	state
	overlays
	// effects counts what changed, and changedStatements the statements among it.
	effects, changedStatements int64
	// deferred, if not nil, gathers the net effect of many small operations.
	deferred map[quad]bool
	// ownsPrefixes means that no other editor appends to the same slice.
	ownsPrefixes bool
}

// overlays are what an edit must release when it is kept or undone.
type overlays struct {
	created  map[*hypertrie.Overlay]struct{}
	replaced []*hypertrie.Overlay
}

func (o *overlays) create(overlay *hypertrie.Overlay) {
	if o.created == nil {
		o.created = map[*hypertrie.Overlay]struct{}{}
	}
	o.created[overlay] = struct{}{}
}

func (o *overlays) retire(overlay *hypertrie.Overlay) {
	if _, own := o.created[overlay]; own {
		delete(o.created, overlay)
		overlay.Release()
	} else if overlay != nil {
		o.replaced = append(o.replaced, overlay)
	}
}

// absorb makes a later edit part of this one.
func (o *overlays) absorb(later overlays) {
	for _, overlay := range later.replaced {
		o.retire(overlay)
	}
	for overlay := range later.created {
		o.create(overlay)
	}
}

func (o *overlays) undo() {
	for overlay := range o.created {
		overlay.Release()
	}
	*o = overlays{}
}

// quad is a statement by ids.
type quad struct {
	graph  ID
	triple hypertrie.Tuple
}

// recordBytesPerStatement lets long records count towards a merge, whatever is in them.
const recordBytesPerStatement = 256

// applyNext applies the reader's next operation. After an error the state must be
// given up.
func (e *editor) applyNext(r *recordReader) (err error) {
	defer blockfile.Recover(&err)
	length, statements := len(r.data), 0
	switch op := opcode(r.take(1)[0]); op {
	case opInsert, opDelete:
		statements = r.count()
		e.applyStatements(e.readStatements(r, statements, op == opInsert), op == opInsert)
	case opCreateGraph:
		e.createGraph(e.main.intern(r.field()))
	case opClearGraph, opDropGraph:
		if id, ok := e.main.find(r.field()); ok {
			e.clearGraph(id, op == opDropGraph)
		}
	case opSetMeta:
		key := string(r.field())
		if e.meta = e.meta.with(key, string(r.field())); strings.HasPrefix(key, counterPrefix) {
			e.effects++
		} else {
			e.schemaChanged()
		}
	case opDeleteMeta:
		key := string(r.field())
		if _, ok := e.meta.get(key); ok {
			e.meta = e.meta.without(key)
			e.schemaChanged()
		}
	case opPrefix:
		e.declare(rdfio.Prefix{Name: string(r.field()), IRI: string(r.field())})
	default:
		r.fail()
	}
	if r.failed {
		return errMalformed
	}
	e.backlog += max(1, statements, (length-len(r.data))/recordBytesPerStatement)
	e.delta = e.main.terms.deltaKeys
	return nil
}

func (e *editor) schemaChanged() {
	e.schemaVersion = counter.Add(1)
	e.effects++
}

func (e *editor) declare(p rdfio.Prefix) {
	if _, declared := e.namespaces.get(p.Name); declared {
		return
	}
	if !e.ownsPrefixes {
		e.prefixes, e.ownsPrefixes = slices.Clip(e.prefixes), true
	}
	e.prefixes, e.namespaces = append(e.prefixes, p), e.namespaces.with(p.Name, p.IRI)
	e.schemaChanged()
}

// readStatements leaves out a deletion that has an unknown term.
func (e *editor) readStatements(r *recordReader, count int, insert bool) []quad {
	quads := make([]quad, 0, min(count, len(r.data)))
	var keys rdfio.KeyQuad
	var ids [4]ID
	known := [4]bool{3: true}
	for range count {
		for i := range keys {
			var same bool
			keys[i], same = r.key(keys[i])
			switch {
			case r.failed || i < 3 && len(keys[i]) == 0:
				r.fail()
				return nil
			case same:
			case insert:
				ids[i], known[i] = e.main.intern(keys[i]), true
			default:
				ids[i], known[i] = e.main.find(keys[i])
			}
		}
		if known == [4]bool{true, true, true, true} {
			quads = append(quads, quad{ids[3], hypertrie.Tuple(ids[:3])})
		}
	}
	return quads
}

// maxDeferred is the size from which a batch gains little by growing.
const maxDeferred = 1 << 13

func (e *editor) applyStatements(quads []quad, insert bool) {
	if e.deferred == nil || len(quads) >= maxDeferred {
		e.flush()
		e.changeGraphs(quads, insert)
		return
	}
	for _, q := range quads {
		if e.deferred[q] = insert; insert {
			e.createGraph(q.graph)
		}
	}
	if len(e.deferred) >= maxDeferred {
		e.flush()
	}
}

// flush applies the deferred statements.
func (e *editor) flush() {
	var inserted, deleted []quad
	for q, insert := range e.deferred {
		if insert {
			inserted = append(inserted, q)
		} else {
			deleted = append(deleted, q)
		}
	}
	clear(e.deferred)
	e.changeGraphs(deleted, false)
	e.changeGraphs(inserted, true)
}

func (e *editor) changeGraphs(quads []quad, insert bool) {
	slices.SortFunc(quads, func(a, b quad) int { return cmp.Compare(a.graph, b.graph) })
	tuples := make([]hypertrie.Tuple, len(quads))
	start := 0
	for i, q := range quads {
		if tuples[i] = q.triple; i+1 == len(quads) || quads[i+1].graph != q.graph {
			e.changeGraph(q.graph, tuples[start:i+1], insert)
			start = i + 1
		}
	}
}

// graphState also describes a graph that is as in main, or that does not exist.
func (e *editor) graphState(id ID) graph {
	if g, ok := e.changed.get(id); ok {
		return *g
	}
	node, exists := e.main.graph(id)
	return graph{node: node, dropped: !exists}
}

func (e *editor) setGraph(id ID, before, after graph) {
	e.changed = e.changed.with(id, &after)
	if id == DefaultGraph {
		e.defaultGraph = after.node
	}
	e.statements += after.node.Size() - before.node.Size()
	e.added += after.added.Size() - before.added.Size()
	e.removed += after.removed.Size() - before.removed.Size()
	if before.dropped && !after.dropped {
		e.namedGraphs++
	} else if after.dropped && !before.dropped {
		e.namedGraphs--
	}
	e.effects++
}

func (e *editor) remember(c *change) {
	c.before, c.total = e.history, e.history.tuplesSoFar()+max(1, len(c.tuples))
	e.history = c
}

func (e *editor) changeGraph(id ID, tuples []hypertrie.Tuple, insert bool) {
	before := e.graphState(id)
	if !insert && before.node.Empty() {
		return
	}
	overlay := before.overlay
	_, own := e.created[overlay]
	if overlay == nil {
		overlay = e.main.context.NewOverlay(before.node)
	} else if !own {
		overlay = overlay.Clone()
	}
	e.create(overlay)
	apply := overlay.Delete
	if insert {
		apply = overlay.Insert
	}
	n := apply(tuples...)
	if n == 0 {
		if !own {
			e.retire(overlay)
		}
		return
	}
	if !own {
		e.retire(before.overlay)
	}
	e.setGraph(id, before, graph{
		node: overlay.Snapshot(), added: overlay.Added(), removed: overlay.Removed(),
		overlay: overlay, cleared: before.cleared,
	})
	e.remember(&change{graph: id, tuples: tuples})
	e.changedStatements += int64(n)
}

func (e *editor) createGraph(id ID) {
	if id == DefaultGraph {
		return
	}
	if before := e.graphState(id); before.dropped {
		e.setGraph(id, before, graph{node: emptyGraph, cleared: before.cleared})
	}
}

// clearGraph does not visit main's statements: it only stops counting them.
func (e *editor) clearGraph(id ID, drop bool) {
	e.flush()
	before := e.graphState(id)
	drop = drop && id != DefaultGraph
	if before.dropped || before.node.Empty() && !drop {
		return
	}
	e.retire(before.overlay)
	e.setGraph(id, before, graph{node: emptyGraph, cleared: true, dropped: drop})
	e.remember(&change{graph: id, cleared: before.node})
	if inMain, _ := e.main.graph(id); !before.cleared {
		e.removed += inMain.Size()
		e.backlog += int(inMain.Size())
	}
	e.changedStatements += int64(before.node.Size())
}
