package sparql

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/blockfile"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/rdfio"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
	"github.com/tpgwire/tpgwire/internal/store"
)

// LoadFunc opens the document that LOAD names. The media type may be empty.
type LoadFunc func(ctx context.Context, iri string) (body io.ReadCloser, mediaType string, err error)

// UpdateOptions are the circumstances of an update. Pushdown is not used.
type UpdateOptions struct {
	Options
	// Values has a term for each of Args.
	Values []rdf.Term
	// Load answers LOAD. If it is nil that fails with ErrNotAllowed.
	Load LoadFunc
}

var (
	// ErrNoGraph reports an operation on a named graph that does not exist.
	ErrNoGraph = errors.New("does not exist")
	// ErrGraphExists reports the creation of a graph that exists.
	ErrGraphExists = errors.New("already exists")
)

// Update runs a request in a transaction and returns the number of statements
// added plus removed. If it fails the transaction is left as it was.
func Update(ctx context.Context, tx *store.Tx, request *algebra.Update, opts UpdateOptions) (int64, error) {
	if len(opts.Values) != len(opts.Args) {
		return 0, fmt.Errorf("the update takes %d arguments, not %d", len(opts.Args), len(opts.Values))
	}
	opts.Pushdown = Pushdown{}
	if err := tx.Lock(ctx); err != nil {
		return 0, err
	}
	u := &updater{ctx: ctx, tx: tx, opts: opts}
	err := u.atomically(func() error {
		for _, operation := range request.Operations {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := u.apply(operation); err != nil {
				return err
			}
		}
		return nil
	})
	return u.changed, err
}

type updater struct {
	ctx     context.Context
	tx      *store.Tx
	opts    UpdateOptions
	changed int64
}

// atomically undoes what work did unless it succeeds, also if it panics.
func (u *updater) atomically(work func() error) (err error) {
	point, err := u.tx.Savepoint()
	if err != nil {
		return err
	}
	before, done := u.changed, false
	defer func() {
		if !done {
			u.changed = before
			_ = u.tx.RollbackTo(point) // it fails only if the transaction has ended
		}
		if released := u.tx.ReleaseSavepoint(point); done {
			err = released
		}
	}()
	defer blockfile.Recover(&err)
	err = work()
	done = err == nil
	return err
}

// count adds up the outcome of a write.
func (u *updater) count(changed int64, err error) error {
	u.changed += changed
	return err
}

// reading calls work with the transaction's present state, which its own writes
// do not change.
func (u *updater) reading(work func(*store.Snapshot) error) error {
	snap, err := u.tx.Snapshot()
	if err != nil {
		return err
	}
	defer snap.Release()
	return work(snap)
}

func (u *updater) apply(operation algebra.Operation) error {
	switch op := operation.(type) {
	case *algebra.InsertData:
		return u.count(u.tx.Insert(u.ctx, withFreshBlanks(op.Quads)))
	case *algebra.DeleteData:
		if !slices.ContainsFunc(op.Quads, func(q rdf.Quad) bool { return q.Object.Language != "" }) {
			return u.count(u.tx.Delete(u.ctx, op.Quads))
		}
		return u.reading(func(snap *store.Snapshot) error {
			w := u.writer(u.tx.Delete)
			for _, q := range op.Quads {
				if err := w.addSpellings(snap, q, false); err != nil {
					return err
				}
			}
			return w.flush()
		})
	case *algebra.Modify:
		return u.reading(func(snap *store.Snapshot) error { return u.modify(snap, op) })
	case *algebra.Load:
		if err := u.atomically(func() error { return u.load(op) }); err != nil && !op.Silent {
			return fmt.Errorf("LOAD <%s>: %w", op.Source, err)
		}
		return u.ctx.Err()
	case *algebra.Clear:
		return u.reading(func(snap *store.Snapshot) error { return u.clear(snap, op) })
	case *algebra.Create:
		return u.reading(func(snap *store.Snapshot) error {
			if _, exists := snap.FindGraph(op.Graph); exists {
				return graphError(op.Graph, ErrGraphExists, op.Silent)
			}
			return u.tx.CreateGraph(u.ctx, op.Graph)
		})
	case *algebra.Transfer:
		return u.reading(func(snap *store.Snapshot) error { return u.transfer(snap, op) })
	}
	panic(fmt.Sprintf("sparql: unknown operation %T", operation))
}

// blankScope gives each blank node label a node that no store has.
type blankScope map[string]rdf.Term

func (s blankScope) fresh(t rdf.Term) rdf.Term {
	if t.Kind != rdf.Blank {
		return t
	}
	if s[t.Value].IsZero() {
		s[t.Value] = store.NewBlank()
	}
	return s[t.Value]
}

func withFreshBlanks(quads []rdf.Quad) []rdf.Quad {
	if !slices.ContainsFunc(quads, func(q rdf.Quad) bool { return q.Subject.Kind == rdf.Blank || q.Object.Kind == rdf.Blank }) {
		return quads
	}
	quads = slices.Clone(quads)
	scope := blankScope{}
	for i := range quads {
		q := &quads[i]
		q.Subject, q.Object = scope.fresh(q.Subject), scope.fresh(q.Object)
	}
	return quads
}

func graphError(name rdf.Term, cause error, silent bool) error {
	if silent {
		return nil
	}
	return fmt.Errorf("the graph %s %w", name, cause)
}

func (u *updater) load(op *algebra.Load) error {
	if u.opts.Load == nil {
		return ErrNotAllowed
	}
	body, mediaType, err := u.opts.Load(u.ctx, op.Source)
	if err != nil {
		return err
	}
	defer body.Close()
	options := store.LoadOptions{Options: rdfio.Options{Base: op.Source, Graph: op.Into}}
	// Failing that, the name or the content tells the format.
	options.Format = rdfio.FormatOfMediaType(mediaType)
	result, err := u.tx.Load(u.ctx, []rdfio.Source{{Name: op.Source, Reader: body}}, options)
	if err != nil {
		return err
	}
	return u.count(result.Added, u.create(op.Into))
}

func (u *updater) create(graph rdf.Term) error {
	if graph.IsZero() {
		return nil
	}
	return u.tx.CreateGraph(u.ctx, graph)
}

// empty removes a graph's statements, and with drop a named graph itself.
func (u *updater) empty(graph rdf.Term, drop bool) error {
	if drop && !graph.IsZero() {
		return u.count(u.tx.DropGraph(u.ctx, graph))
	}
	return u.count(u.tx.ClearGraph(u.ctx, graph))
}

func (u *updater) clear(snap *store.Snapshot, op *algebra.Clear) error {
	if op.Scope == algebra.OneGraph {
		if _, exists := snap.FindGraph(op.Graph); !exists {
			return graphError(op.Graph, ErrNoGraph, op.Silent)
		}
		return u.empty(op.Graph, op.Drop)
	}
	if op.Scope != algebra.DefaultGraph {
		for _, id := range snap.Graphs() {
			if err := u.empty(snap.Term(id), op.Drop); err != nil {
				return err
			}
		}
	}
	if op.Scope == algebra.NamedGraphs {
		return nil
	}
	return u.empty(rdf.Term{}, false)
}

func (u *updater) transfer(snap *store.Snapshot, op *algebra.Transfer) error {
	from, exists := snap.FindGraph(op.From)
	if !exists {
		return graphError(op.From, ErrNoGraph, op.Silent)
	}
	if op.From == op.To {
		return nil
	}
	if err := u.create(op.To); err != nil {
		return err
	}
	if op.Mode != algebra.AddGraph {
		if err := u.empty(op.To, false); err != nil {
			return err
		}
	}
	w := u.writer(u.tx.Insert)
	for t := range snap.Graph(from).All() {
		if err := w.add(rdf.Quad{Subject: snap.Term(t[0]), Predicate: snap.Term(t[1]), Object: snap.Term(t[2]), Graph: op.To}); err != nil {
			return err
		}
	}
	if err := w.flush(); err != nil || op.Mode != algebra.MoveGraph {
		return err
	}
	return u.empty(op.From, true)
}

// quadWriter hands statements to the transaction in batches.
type quadWriter struct {
	u     *updater
	write func(context.Context, []rdf.Quad) (int64, error)
	quads []rdf.Quad
	bytes int
}

// A batch ends at so many statements, or so many bytes of their terms.
const writeBatch, writeBatchBytes = 10_000, 4 << 20

func (u *updater) writer(write func(context.Context, []rdf.Quad) (int64, error)) *quadWriter {
	return &quadWriter{u: u, write: write}
}

func (w *quadWriter) add(q rdf.Quad) error {
	w.bytes += len(q.Subject.Value) + len(q.Predicate.Value) + len(q.Object.Value)
	if w.quads = append(w.quads, q); len(w.quads) < writeBatch && w.bytes < writeBatchBytes {
		return nil
	}
	return w.flush()
}

// addSpellings adds a statement under every spelling that the snapshot has of its language
// tag. If found is set and the very statement is stored, it is the only one meant.
func (w *quadWriter) addSpellings(snap *store.Snapshot, q rdf.Quad, found bool) error {
	if q.Object.Language == "" || found && isStored(snap, q) {
		return w.add(q)
	}
	for _, id := range snap.Spellings(nil, q.Object) {
		q.Object = snap.Term(id)
		if err := w.add(q); err != nil {
			return err
		}
	}
	return nil
}

func isStored(snap *store.Snapshot, q rdf.Quad) bool {
	var ids [4]store.ID
	for i, term := range [...]rdf.Term{q.Subject, q.Predicate, q.Object, q.Graph} {
		var known bool
		if ids[i], known = snap.Lookup(term); !known {
			return false
		}
	}
	return snap.Graph(ids[3]).Contains(hypertrie.Tuple{ids[0], ids[1], ids[2]})
}

func (w *quadWriter) flush() error {
	quads := w.quads
	if w.quads, w.bytes = quads[:0], 0; len(quads) == 0 {
		return nil
	}
	if err := w.u.ctx.Err(); err != nil {
		return err
	}
	return w.u.count(w.write(w.u.ctx, quads))
}
