package store

import (
	"context"
	"fmt"
	"slices"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
	"github.com/tpgwire/tpgwire/internal/store/bulk"
)

// Insert adds statements, and the graphs that they name. It returns how many were new.
func (tx *Tx) Insert(ctx context.Context, quads []rdf.Quad) (int64, error) {
	for _, q := range quads {
		if !isResource(q.Subject) || q.Predicate.Kind != rdf.IRI || q.Object.IsZero() || q.Graph.Kind == rdf.Literal {
			return 0, fmt.Errorf("not an RDF statement: %.200s %.200s %.200s %.200s", q.Subject, q.Predicate, q.Object, q.Graph)
		}
	}
	return tx.writeQuads(ctx, opInsert, quads)
}

// Delete removes statements, and returns how many were there. Their graphs stay.
func (tx *Tx) Delete(ctx context.Context, quads []rdf.Quad) (int64, error) {
	return tx.writeQuads(ctx, opDelete, quads)
}

func isResource(t rdf.Term) bool { return t.Kind == rdf.IRI || t.Kind == rdf.Blank }

// writeQuads goes in pieces, so that large terms can spill between them.
func (tx *Tx) writeQuads(ctx context.Context, op opcode, quads []rdf.Quad) (changed int64, err error) {
	for first := true; first || len(quads) > 0; first = false {
		var record []byte
		record, quads = encodeQuads(op, quads)
		n, err := tx.write(ctx, record)
		if err != nil {
			return 0, err
		}
		changed += n
	}
	return changed, nil
}

// maxPieceBytes is the size of keys from which a write is cut in two.
const maxPieceBytes = 4 << 20

func encodeQuads(op opcode, quads []rdf.Quad) (record []byte, rest []rdf.Quad) {
	size := 0
	var w recordWriter
	var keys rdfio.KeyQuad
	for i := range quads {
		if size > maxPieceBytes {
			return w.data, quads[i:]
		}
		q := &quads[i]
		if q.Subject.IsZero() || q.Predicate.IsZero() || q.Object.IsZero() {
			continue
		}
		for at, term := range [...]*rdf.Term{&q.Subject, &q.Predicate, &q.Object, &q.Graph} {
			keys[at] = rdf.AppendKey(keys[at][:0], *term)
			size += len(keys[at])
		}
		w.statement(op, &keys)
	}
	return w.data, nil
}

// CreateGraph adds an empty graph, unless it exists.
func (tx *Tx) CreateGraph(ctx context.Context, name rdf.Term) error {
	if name.Kind == rdf.Literal {
		return fmt.Errorf("the literal %.200s cannot name a graph", name)
	}
	_, err := tx.writeOp(ctx, opCreateGraph, name.Key())
	return err
}

// ClearGraph removes a graph's statements, and returns how many there were. The
// zero Term is the default graph.
func (tx *Tx) ClearGraph(ctx context.Context, name rdf.Term) (int64, error) {
	return tx.writeOp(ctx, opClearGraph, name.Key())
}

// DropGraph is ClearGraph, after which a named graph no longer exists.
func (tx *Tx) DropGraph(ctx context.Context, name rdf.Term) (int64, error) {
	return tx.writeOp(ctx, opDropGraph, name.Key())
}

// SetMeta stores a small value beside the statements.
func (tx *Tx) SetMeta(ctx context.Context, key, value string) error {
	_, err := tx.writeOp(ctx, opSetMeta, key, value)
	return err
}

// DeleteMeta removes a key's value, if it has one.
func (tx *Tx) DeleteMeta(ctx context.Context, key string) error {
	_, err := tx.writeOp(ctx, opDeleteMeta, key)
	return err
}

func (tx *Tx) writeOp(ctx context.Context, op opcode, fields ...string) (int64, error) {
	var w recordWriter
	w.op(op, fields...)
	return tx.write(ctx, w.data)
}

// write applies a record, and returns how many statements changed.
func (tx *Tx) write(ctx context.Context, record []byte) (int64, error) {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	if err := tx.lockLocked(ctx); err != nil {
		return 0, err
	}
	return tx.writeLocked(ctx, record)
}

func (tx *Tx) writeLocked(ctx context.Context, record []byte) (changed int64, err error) {
	e := editor{state: tx.view.state, overlays: tx.overlays}
	for r := (recordReader{data: record}); len(r.data) > 0 && err == nil; {
		if err = ctx.Err(); err != nil {
			break
		}
		op, effects := r.data, e.effects
		err = e.applyNext(&r)
		if e.effects != effects && e.main == tx.base.main {
			tx.record = append(tx.record, op[:len(op)-len(r.data)]...)
		}
	}
	if tx.overlays = e.overlays; e.effects == 0 && err == nil {
		return 0, nil
	}
	if err == nil {
		e.commit = counter.Add(1)
		tx.setViewLocked(e.snapshot().Retain())
		if tx.outgrownLocked() {
			err = tx.rebuildLocked(ctx, nil)
		}
	}
	if tx.failed = err; err != nil {
		return 0, err
	}
	return e.changedStatements, nil
}

// outgrownLocked reports whether the transaction alone has put more into the
// delta than memory should hold.
func (tx *Tx) outgrownLocked() bool {
	return tx.store.options.MergeThreshold >= 0 && tx.ownBytes(tx.view)+int64(len(tx.record)) > tx.store.options.Memory
}

// ownBytes estimates what the transaction has put into the delta of one of its
// views, with the garbage that comes of it.
func (tx *Tx) ownBytes(view *Snapshot) int64 {
	size := func(s *Snapshot) int64 {
		return int64(s.history.tuplesSoFar())*deltaBytesPerStatement + s.delta.bytes*termCopies
	}
	if view.main == tx.base.main {
		return size(view) - size(tx.base)
	}
	return size(view)
}

// leaveGenerationLocked frees what no savepoint needs of the view's generation.
// It fails if the savepoints need too much, since that cannot spill.
func (tx *Tx) leaveGenerationLocked() error {
	latest := map[*generation]*Snapshot{tx.base.main: tx.base}
	recordLength := 0
	for _, p := range tx.savepoints {
		if recordLength = p.recordLength; p.view != nil {
			latest[p.view.main] = p.view
		}
	}
	if kept := latest[tx.view.main]; kept != nil {
		kept.forgetLaterTerms()
	}
	if recordLength < len(tx.record) {
		tx.record = slices.Clone(tx.record[:recordLength])
	}
	var held int64
	for _, view := range latest {
		held += tx.ownBytes(view)
	}
	if limit := max(2*tx.store.options.Memory, leastMemory); held > limit {
		return &budget.ExceededError{Name: "what the savepoints of a transaction keep, twice --memory,", Limit: limit}
	}
	return nil
}

// termCopies allows for the copies of a key that a commit or a rebuild makes.
const termCopies = 4

// deltaBytesPerStatement is about what a changed statement takes in memory.
const deltaBytesPerStatement = 1024

// rebuildLocked gives the transaction a main partition of its own, with all that
// it sees and the input.
func (tx *Tx) rebuildLocked(ctx context.Context, input *bulk.Input) error {
	s := tx.store
	s.stopMerge()
	ctx, done := s.whileOpen(ctx)
	defer done()
	main, err := s.folder.build(ctx, tx.view, input)
	if err != nil {
		return closedOr(ctx, err)
	}
	if tx.failed = tx.leaveGenerationLocked(); tx.failed != nil {
		main.release()
		return tx.failed
	}
	next := newState(main, tx.view.schema)
	next.commit = counter.Add(1)
	for _, g := range tx.view.changed.from(DefaultGraph) {
		tx.retire(g.overlay)
	}
	tx.setViewLocked(next.snapshot())
	return nil
}
