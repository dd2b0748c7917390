package stream

import (
	"context"
	"database/sql/driver"
	"time"

	"github.com/tpgwire/tpgwire/internal/sql/copyformat"
	"github.com/tpgwire/tpgwire/internal/sql/planning"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Output is what one statement gives its client: rows, and a tag.
type Output struct {
	Statement *planning.Statement
	Start     time.Time
	Shape     *planning.Shape // nil without rows
	Formats   []int16
	Copying   *copyformat.Format // set by COPY TO

	Command string
	Counted bool // the tag ends in the count
	Count   int64
	// Changed counts the statements added and removed, if Wrote is set.
	Changed   int64
	Wrote     bool
	Suspended bool

	set *Set
	// stream holds the rows. It is the output's own unless it belongs to portal.
	stream   *stream
	portal   *Portal
	unfollow func() bool
	// limit is how many rows may be returned, or negative.
	limit int64
	// suspends makes reaching the limit a suspension.
	suspends bool
}

// Begin sets up a zero Output for a statement that is about to start or to resume.
// The caller ends it with Stop and then Close.
func (s *Set) Begin(ctx context.Context, o *Output, st *planning.Statement, start time.Time) {
	o.set, o.Statement, o.Start, o.limit, o.stream = s, st, start, -1, s.newStream(ctx, start)
	o.watch()
}

// watch lets the timeout and other sessions stop the output's stream.
func (o *Output) watch() {
	s, work := o.set, &o.stream.execution
	work.startClock(s.tx.Settings().StatementTimeout)
	s.mu.Lock()
	s.watched = work
	s.activity = Activity{Running: true, Query: o.Statement.Text, TransactionStart: s.tx.Start(), QueryStart: o.Start}
	s.mu.Unlock()
}

// Context returns the statement's context, which carries its memory budget.
func (o *Output) Context() context.Context { return &o.stream.execution }

// Enter points the session's functions at this statement.
func (o *Output) Enter() { o.stream.enter() }

// Give makes rows the output.
func (o *Output) Give(columns *planning.Shape, rows [][]value.Value) {
	o.Shape, o.stream.shape, o.stream.stored = columns, columns, rows
}

// Next moves to the next row.
func (o *Output) Next() (bool, error) {
	if o.Count == o.limit {
		o.Suspended = o.suspends
		return false, nil
	}
	if !o.stream.step() {
		if ok, err := o.stream.refill(); !ok {
			return false, err
		}
	}
	o.Count++
	return true, nil
}

// Values stores the row as Go values.
func (o *Output) Values(dest []driver.Value) error { return o.stream.values(dest) }

// AppendRow appends the row's column count, then each cell after its length.
func (o *Output) AppendRow(dst []byte, formats []int16) ([]byte, error) {
	return o.stream.appendRow(dst, formats)
}

// AppendText appends one cell of the row as text.
func (o *Output) AppendText(dst []byte, column int) (_ []byte, null bool, err error) {
	return o.stream.appendText(dst, column)
}

// Settle reads the rest of the rows and puts them beyond cancelling, so that the
// transaction can commit before its client has them.
func (o *Output) Settle() error {
	if err := o.detach(); err != nil {
		return err
	}
	if err := o.stream.execution.Err(); err != nil {
		return err
	}
	o.stream.execution.stopClock()
	o.stream.committed = true
	return nil
}

// detach reads the rest of the output into a stream of its own.
func (o *Output) detach() error {
	if o.portal == nil {
		return o.stream.store()
	}
	own := o.set.newStream(context.Background(), o.Start)
	rows, err := o.stream.take(o.limit, own)
	o.Count = int64(len(rows))
	o.Close(err != nil)
	o.stream, o.Count = own, 0
	o.Give(o.Shape, rows)
	o.watch()
	return err
}

// Stop puts the statement out of other sessions' reach. It returns the time that it took.
func (o *Output) Stop() time.Duration {
	s, elapsed := o.set, time.Since(o.Start)
	s.mu.Lock()
	s.watched, s.activity.Running, s.activity.QueryTime = nil, false, elapsed
	s.mu.Unlock()
	return elapsed
}

// Interruption says why the statement was cancelled. It is nil if it was not.
func (o *Output) Interruption() *sqlerr.Error { return o.stream.execution.interruption() }

// Close ends the output's own stream, or hands a portal's back to it.
func (o *Output) Close(failed bool) {
	st, p := o.stream, o.portal
	if o.unfollow != nil && !o.unfollow() {
		st.execution.shared.Store(true)
	}
	o.stream, o.portal, o.unfollow = nil, nil, nil
	if p == nil {
		st.close()
		return
	}
	st.execution.stopClock()
	p.position += o.Count
	if p.reader = nil; failed {
		o.set.dropPortal(p)
	}
}
