package sparql

import (
	"context"
	"database/sql/driver"

	"github.com/tpgwire/tpgwire/internal/blockfile"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/exec"
	"github.com/tpgwire/tpgwire/internal/store"
)

// Rows is one run of a Query, for one goroutine at a time. The strings that it
// returns stay valid for ever.
type Rows struct {
	query   *Query
	machine *exec.Machine
}

func (q *Query) newRows(traced bool) (*Rows, error) {
	machine, err := exec.New(q.config, traced)
	if err != nil {
		return nil, err
	}
	return &Rows{q, machine}, nil
}

func (r *Rows) start(ctx context.Context, snap *store.Snapshot, input Input) error {
	err := r.machine.Start(ctx, snap, input)
	if err != nil {
		r.machine.Stop()
	}
	return err
}

// Next returns some rows, and none at the end. The batch is valid until the
// next call.
func (r *Rows) Next() (Batch, error) { return r.machine.Next() }

// Each calls visit with the terms of each remaining solution, in a slice that it
// reuses. Unbound is the zero Term.
func (r *Rows) Each(visit func(solution []rdf.Term) error) error {
	return r.each(func(solution []rdf.Term, count uint64) error {
		for range count {
			if err := visit(solution); err != nil {
				return err
			}
			if err := r.machine.Err(); err != nil {
				return err
			}
		}
		return nil
	})
}

func (r *Rows) each(visit func(solution []rdf.Term, count uint64) error) (err error) {
	defer blockfile.Recover(&err)
	solution := make([]rdf.Term, len(r.query.columns))
	for {
		batch, err := r.Next()
		if batch.Len() == 0 {
			return err
		}
		for i, count := range batch.Counts {
			for column := range solution {
				solution[column] = r.Term(batch.IDs[i*len(solution)+column])
			}
			if err := visit(solution, count); err != nil {
				return err
			}
		}
	}
}

// Term returns the term of an id in a batch, and the zero Term for unbound.
// Like the other methods that take an id, it panics with a *store.CorruptError
// if the store's files are damaged.
func (r *Rows) Term(id store.ID) rdf.Term { return r.machine.Term(id) }

// Key returns a term's key.
func (r *Rows) Key(id store.ID) string { return r.machine.Key(id) }

// Text returns a term as a SQL cell shows it.
func (r *Rows) Text(id store.ID) string { return r.machine.Text(id) }

// AppendText appends Text to dst.
func (r *Rows) AppendText(dst []byte, id store.ID) []byte { return r.machine.AppendText(dst, id) }

// TextValue returns Text in an interface, without allocating for a hot term,
// and nil for unbound.
func (r *Rows) TextValue(id store.ID) driver.Value { return r.machine.TextValue(id) }

// Explain returns the plan of a run with Input.Analyze, with the rows and times
// so far. No row may be read after it.
func (r *Rows) Explain() ([]string, error) { return r.machine.Explain() }

// Close ends the run. It must be called exactly once, since another run may then
// get the same Rows.
func (r *Rows) Close() {
	if r.machine.Stop() {
		r.query.idle.Put(r)
	}
}
