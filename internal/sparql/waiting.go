package sparql

import (
	"context"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// waitingSolutions holds solutions, on disk past the budget. A row is the keys of the
// terms, and the multiplicity.
type waitingSolutions struct {
	run   *operator.Run
	spool *operator.Spool
	row   column.Batch
}

func newWaitingSolutions(ctx context.Context, snap *store.Snapshot, width int) *waitingSolutions {
	run := operator.NewRun()
	run.Start(ctx, snap)
	return &waitingSolutions{run, run.NewSpool(), column.Batch{Len: 1, Columns: column.NewVectors(width + 1)}}
}

func (w *waitingSolutions) add(solution []rdf.Term, count uint64) (err error) {
	defer sqlerr.Catch(&err)
	for i, term := range solution {
		w.row.Columns[i].ResetBoxed(1)[0] = value.NewText(term.Key())
	}
	w.row.Columns[len(solution)].Reset(column.Int, 1)[0] = int64(count)
	w.spool.Add(&w.row)
	return nil
}

func (w *waitingSolutions) each(visit func(solution []rdf.Term, count uint64) error) (err error) {
	defer sqlerr.Catch(&err)
	w.spool.Flush()
	solution, rows := make([]rdf.Term, len(w.row.Columns)-1), new(operator.Cursor).Attach(w.spool)
	for b := rows.Next(); b != nil; b = rows.Next() {
		for row, count := range b.Columns[len(solution)].Words {
			for i := range solution {
				solution[i] = rdf.DecodeKey(b.Columns[i].Value(row).Text())
			}
			if err := visit(solution, uint64(count)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *waitingSolutions) release() {
	w.spool.Release()
	w.run.Stop()
}
