package sql

import (
	"database/sql/driver"
	"encoding/binary"
	"strconv"

	"github.com/tpgwire/tpgwire/internal/sql/command"
	"github.com/tpgwire/tpgwire/internal/sql/copyformat"
	"github.com/tpgwire/tpgwire/internal/sql/planning"
	"github.com/tpgwire/tpgwire/internal/sql/stream"
)

// Column describes a result column.
type Column = planning.Column

// CopyShape describes the data of COPY.
type CopyShape = command.CopyShape

// Result is a statement's outcome. The statement has succeeded, and if it is its
// own transaction has committed, once Next has returned false and Err is nil.
// After Close, the result stays readable until the session's next statement.
type Result struct {
	session  *Session
	out      stream.Output
	txSerial uint64
	// commits tells that the implicit transaction ends with this statement.
	commits bool

	frame   copyFrame
	scratch []byte

	finished, closed bool
	err              error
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
	if r.out.Shape == nil || r.out.Copying != nil {
		return nil
	}
	return r.out.Shape.Columns
}

// ColumnNames returns the names of Columns, in a slice that is shared too.
func (r *Result) ColumnNames() []string {
	if r.out.Shape == nil || r.out.Copying != nil {
		return nil
	}
	return r.out.Shape.Names
}

// Formats returns the format code of each column in AppendRow, or nil for all text.
func (r *Result) Formats() []int16 { return r.out.Formats }

// CopyOut reports whether the statement is COPY TO STDOUT.
func (r *Result) CopyOut() (CopyShape, bool) {
	if r.out.Copying == nil {
		return CopyShape{}, false
	}
	return CopyShape{Binary: r.out.Copying.Binary, Columns: len(r.out.Shape.Columns)}, true
}

// Next moves to the next row.
func (r *Result) Next() bool {
	switch {
	case r.finished:
		return false
	case r.out.Copying != nil:
		return r.nextCopied()
	}
	ok, err := r.out.Next()
	if !ok {
		r.finish(err)
	}
	return ok
}

func (r *Result) nextCopied() bool {
	if r.frame == beforeHeader && r.out.Copying.Header {
		r.frame = atHeader
		return true
	}
	var ok bool
	var err error
	if r.frame != atTrailer {
		r.frame = atRow
		if ok, err = r.out.Next(); !ok && err == nil && r.out.Copying.Binary {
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
	return r.check(r.out.Values(dest))
}

// AppendRow appends the body of the row's DataRow message: the column count,
// then each cell after its length. For COPY it appends the body of a CopyData
// message; the header and trailer come as rows. An error also ends the result.
func (r *Result) AppendRow(dst []byte) (out []byte, err error) {
	switch {
	case r.finished:
		return dst, r.err
	case r.out.Copying == nil:
		out, err = r.out.AppendRow(dst, r.out.Formats)
	case r.out.Copying.Binary:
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
	if r.out.Count == 0 || r.out.Count == 1 && r.frame == atRow {
		dst = append(dst, copyformat.BinaryHeader...)
	}
	if r.frame == atTrailer {
		return append(dst, copyformat.BinaryTrailer...), nil
	}
	return r.out.AppendRow(dst, r.out.Formats)
}

func (r *Result) appendLine(dst []byte) (_ []byte, err error) {
	if r.frame == atHeader {
		return r.out.Copying.AppendHeader(dst, r.out.Shape.Names), nil
	}
	if r.scratch, err = r.out.AppendRow(r.scratch[:0], nil); err != nil {
		return dst, err
	}
	cells := r.scratch[2:]
	for i := range r.out.Shape.Columns {
		length := int(int32(binary.BigEndian.Uint32(cells)))
		end := 4 + max(length, 0)
		dst, cells = r.out.Copying.AppendCell(dst, i, cells[4:end], length < 0), cells[end:]
	}
	return append(dst, '\n'), nil
}

// AppendText appends one cell of the row in PostgreSQL's text format. An error
// also ends the result.
func (r *Result) AppendText(dst []byte, column int) (out []byte, null bool, err error) {
	if r.finished {
		return dst, true, r.err
	}
	if out, null, err = r.out.AppendText(dst, column); err != nil {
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
func (r *Result) Suspended() bool { return r.out.Suspended }

// Empty reports whether the text held no statement.
func (r *Result) Empty() bool { return r.out.Statement.Tree == nil }

// AppendTag appends the command tag, such as "SELECT 3".
func (r *Result) AppendTag(dst []byte) []byte {
	dst = append(dst, r.out.Command...)
	if r.out.Command == "INSERT" {
		dst = append(dst, " 0"...) // where the row's OID used to be
	}
	if r.out.Counted {
		dst = strconv.AppendInt(append(dst, ' '), r.out.Count, 10)
	}
	return dst
}

// RowsAffected returns the rows of a table or else the statements that were
// changed, or else the rows returned.
func (r *Result) RowsAffected() int64 {
	if r.out.Wrote {
		return r.out.Changed
	}
	return r.out.Count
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
