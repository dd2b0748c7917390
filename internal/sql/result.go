package sql

import (
	"database/sql/driver"
	"encoding/binary"
	"slices"
	"strconv"
	"time"

	"github.com/tpgwire/tpgwire/internal/sql/copyout"
)

// CopyOut describes the output of COPY TO STDOUT.
type CopyOut struct {
	Binary  bool
	Columns int
}

// Result is a statement's outcome. The statement has succeeded, and if it is its
// own transaction has committed, once Next has returned false and Err is nil.
// After Close, the result stays readable until the session's next statement.
type Result struct {
	session   *Session
	statement *statement
	start     time.Time
	txSerial  uint64
	// commits tells that the implicit transaction ends with this statement.
	commits bool

	// stream holds the rows. It is the result's own unless it belongs to portal.
	stream   *stream
	portal   *portal
	unfollow func() bool
	shape    *shape // nil without rows
	formats  []int16
	// limit is how many rows may be returned, or negative.
	limit int64
	// suspends makes reaching the limit a suspension.
	suspends bool

	copying *copyout.Format
	frame   copyFrame
	scratch []byte

	command string
	counted bool // the tag ends in the count
	count   int64
	// changed counts the statements added and removed, if wrote is set.
	changed int64
	wrote   bool

	finished, closed, suspended bool
	err                         error
}

// copyFrame is the part of COPY's output that is current.
type copyFrame uint8

const (
	beforeHeader copyFrame = iota
	atHeader
	atRow
	atTrailer
)

// Columns returns nil if the statement yields no rows, as COPY does not. The
// caller must not change the slice.
func (r *Result) Columns() []Column {
	if r.shape == nil || r.copying != nil {
		return nil
	}
	return r.shape.columns
}

// ColumnNames returns the names of Columns, in a slice that is shared too.
func (r *Result) ColumnNames() []string {
	if r.shape == nil || r.copying != nil {
		return nil
	}
	return r.shape.names
}

// Formats returns the format code of each column in AppendRow, or nil for all text.
func (r *Result) Formats() []int16 { return r.formats }

// CopyOut reports whether the statement is COPY TO STDOUT.
func (r *Result) CopyOut() (CopyOut, bool) {
	if r.copying == nil {
		return CopyOut{}, false
	}
	return CopyOut{Binary: r.copying.Binary, Columns: len(r.shape.columns)}, true
}

// Next moves to the next row.
func (r *Result) Next() bool {
	switch {
	case r.finished:
		return false
	case r.copying != nil:
		return r.nextCopied()
	}
	ok, err := r.nextRow()
	if !ok {
		r.finish(err)
	}
	return ok
}

func (r *Result) nextRow() (bool, error) {
	if r.count == r.limit {
		r.suspended = r.suspends
		return false, nil
	}
	if !r.stream.step() {
		if ok, err := r.stream.refill(); !ok {
			return false, err
		}
	}
	r.count++
	return true, nil
}

func (r *Result) nextCopied() bool {
	if r.frame == beforeHeader && r.copying.Header {
		r.frame = atHeader
		return true
	}
	var ok bool
	var err error
	if r.frame != atTrailer {
		r.frame = atRow
		if ok, err = r.nextRow(); !ok && err == nil && r.copying.Binary {
			r.frame, ok = atTrailer, true
		}
	}
	if !ok {
		r.finish(err)
	}
	return ok
}

// Values stores the row as nil, bool, int64, float64, string, []byte or
// time.Time, which the caller may keep. An error also ends the result.
func (r *Result) Values(dest []driver.Value) error {
	if r.finished {
		return r.err
	}
	return r.check(r.stream.values(dest))
}

// AppendRow appends the body of the row's DataRow message: the column count,
// then each cell after its length. For COPY it appends the body of a CopyData
// message; the header and trailer come as rows. An error also ends the result.
func (r *Result) AppendRow(dst []byte) (out []byte, err error) {
	switch {
	case r.finished:
		return dst, r.err
	case r.copying == nil:
		out, err = r.stream.appendRow(dst, r.formats)
	case r.copying.Binary:
		out, err = r.appendBinaryCopy(dst)
	default:
		out, err = r.appendLine(dst)
	}
	if err != nil {
		return dst, r.check(err)
	}
	return out, nil
}

// appendBinaryCopy sends the header along with what follows it, as PostgreSQL
// does and some clients rely on.
func (r *Result) appendBinaryCopy(dst []byte) ([]byte, error) {
	if r.count == 0 || r.count == 1 && r.frame == atRow {
		dst = append(dst, copyout.BinaryHeader...)
	}
	if r.frame == atTrailer {
		return append(dst, copyout.BinaryTrailer...), nil
	}
	return r.stream.appendRow(dst, r.formats)
}

func (r *Result) appendLine(dst []byte) (_ []byte, err error) {
	if r.frame == atHeader {
		return r.copying.AppendHeader(dst, r.shape.names), nil
	}
	if r.scratch, err = r.stream.appendRow(r.scratch[:0], nil); err != nil {
		return dst, err
	}
	cells := r.scratch[2:]
	for i := range r.shape.columns {
		length := int(int32(binary.BigEndian.Uint32(cells)))
		end := 4 + max(length, 0)
		dst, cells = r.copying.AppendCell(dst, i, cells[4:end], length < 0), cells[end:]
	}
	return append(dst, '\n'), nil
}

// AppendText appends one cell of the row in PostgreSQL's text format. An error
// also ends the result.
func (r *Result) AppendText(dst []byte, column int) (out []byte, null bool, err error) {
	if r.finished {
		return dst, true, r.err
	}
	if out, null, err = r.stream.appendText(dst, column); err != nil {
		return dst, false, r.check(err)
	}
	return out, null, nil
}

func (r *Result) check(err error) error {
	if err == nil {
		return nil
	}
	r.finish(err)
	return r.err
}

// Err returns the error that ended the result.
func (r *Result) Err() error { return r.err }

// Suspended reports whether Next stopped at Execute's row limit.
func (r *Result) Suspended() bool { return r.suspended }

// Empty reports whether the text held no statement.
func (r *Result) Empty() bool { return r.statement.tree == nil }

// AppendTag appends the command tag, such as "SELECT 3".
func (r *Result) AppendTag(dst []byte) []byte {
	dst = append(dst, r.command...)
	if r.counted {
		dst = strconv.AppendInt(append(dst, ' '), r.count, 10)
	}
	return dst
}

// RowsAffected returns the statements that sparql_update or COPY changed, or
// else the rows returned.
func (r *Result) RowsAffected() int64 {
	if r.wrote {
		return r.changed
	}
	return r.count
}

// Close ends the statement and returns Err. Closing early drops the remaining
// rows, but a statement that writes always takes full effect.
func (r *Result) Close() error {
	if !r.closed {
		r.finish(nil)
		r.closed, r.session.spareResult = true, r
	}
	return r.err
}

// finish ends the statement, and with it an implicit transaction.
func (r *Result) finish(err error) {
	if r.finished {
		return
	}
	r.finished = true
	s := r.session
	s.results = slices.DeleteFunc(s.results, func(other *Result) bool { return other == r })
	elapsed := time.Since(r.start)
	s.mu.Lock()
	s.activity.execution, s.activity.queryTime = nil, elapsed
	s.mu.Unlock()

	ownTransaction := s.tx.serial == r.txSerial && s.tx.scope != noTransaction
	commits := ownTransaction && r.commits && s.tx.scope != block
	if isInterruption(err) || err == nil && commits && s.tx.writing {
		if cause := r.stream.execution.interruption(); cause != nil {
			err = cause
		}
	}
	r.leaveStream(err != nil)
	switch {
	case err == nil && commits:
		wrote := s.tx.writing
		if r.err = s.commit(); wrote {
			elapsed = time.Since(r.start)
		}
	case err != nil && ownTransaction:
		r.err = s.fail(err)
	case err != nil:
		r.err = classify(err)
	}
	s.rest()
	if observe := s.engine.options.Observe; observe != nil && !r.Empty() {
		observe(Event{s.options.User, r.statement.text, r.command, elapsed, r.RowsAffected(), r.err})
	}
}

// leaveStream closes the result's own stream, or hands a portal's back to it.
func (r *Result) leaveStream(failed bool) {
	st, p := r.stream, r.portal
	if r.unfollow != nil && !r.unfollow() {
		st.execution.shared.Store(true)
	}
	r.stream, r.portal, r.unfollow = nil, nil, nil
	if p == nil {
		st.close()
		return
	}
	st.execution.stopClock()
	p.position += r.count
	if p.reader = nil; failed {
		r.session.dropPortal(p)
	}
}
