package crash

import (
	"context"
	"fmt"
	"maps"
	"strings"
	"sync/atomic"

	"github.com/jackc/pgx/v5"
)

// window is how many batches of each writer the store holds.
const window = 3

// writer commits numbered transactions. Each adds one batch of statements and
// removes an earlier one, so a store shows how far it got, and whether in whole steps.
type writer struct {
	name string
	size int
	send func(w *writer, ctx context.Context, conn *pgx.Conn, n int64) error
	// mayConflict is false of single statements, which wait their turn.
	mayConflict bool
	// acknowledged is the number of the last transaction known to be committed.
	acknowledged atomic.Int64
}

// newWriters returns one for each way to commit. The batches are large enough to
// cause merges, and the copied ones to take the bulk path.
func newWriters() []*writer {
	return []*writer{
		{name: "single", size: 1, send: (*writer).statement},
		{name: "batch", size: 2000, send: (*writer).statement},
		{name: "transaction", size: 50, send: (*writer).transaction, mayConflict: true},
		{name: "copy", size: 1500, send: (*writer).copy, mayConflict: true},
	}
}

func (w *writer) subject(n int64) string { return fmt.Sprintf("http://example.org/%s/%d", w.name, n) }

func (w *writer) batch(n int64) string {
	var text strings.Builder
	for i := range w.size {
		fmt.Fprintf(&text, "<%s> <http://example.org/%s> \"%d of %d\" .\n", w.subject(n), w.name, i, n)
	}
	return text.String()
}

func (w *writer) insertion(n int64) string { return "INSERT DATA { " + w.batch(n) + " }" }
func (w *writer) deletion(n int64) string {
	return "DELETE WHERE { <" + w.subject(n-window) + "> ?p ?o }"
}

const update = "SELECT sparql_update($1)"

func (w *writer) statement(ctx context.Context, conn *pgx.Conn, n int64) error {
	_, err := conn.Exec(ctx, update, w.insertion(n)+" ; "+w.deletion(n))
	return err
}

func (w *writer) transaction(ctx context.Context, conn *pgx.Conn, n int64) error {
	return w.deleteAnd(ctx, conn, n, func() error {
		_, err := conn.Exec(ctx, update, w.insertion(n))
		return err
	})
}

func (w *writer) copy(ctx context.Context, conn *pgx.Conn, n int64) error {
	return w.deleteAnd(ctx, conn, n, func() error {
		_, err := conn.PgConn().CopyFrom(ctx, strings.NewReader(w.batch(n)), "COPY quads FROM STDIN (FORMAT ntriples)")
		return err
	})
}

func (w *writer) deleteAnd(ctx context.Context, conn *pgx.Conn, n int64, insert func() error) error {
	return pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, update, w.deletion(n)); err != nil {
			return err
		}
		return insert()
	})
}

// expected returns the batches that are there after transaction n, with their sizes.
func (w *writer) expected(n int64) map[string]int64 {
	batches := map[string]int64{}
	for i := max(1, n-window+1); i <= n; i++ {
		batches[w.subject(i)] = int64(w.size)
	}
	return batches
}

// find returns the transaction, within bounds, whose outcome the store has.
func (w *writer) find(sizes map[string]int64, first, last int64) (int64, error) {
	own := maps.Clone(sizes)
	maps.DeleteFunc(own, func(subject string, _ int64) bool { return !strings.Contains(subject, "/"+w.name+"/") })
	for n := first; n <= last; n++ {
		if maps.Equal(own, w.expected(n)) {
			return n, nil
		}
	}
	return 0, fmt.Errorf("writer %s: the store has %v, which is the outcome of none of the transactions %d to %d", w.name, own, first, last)
}
