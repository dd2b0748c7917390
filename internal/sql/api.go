package sql

import (
	"context"
	"database/sql/driver"
	"errors"
	"io"
	"reflect"
	"time"

	"github.com/tpgwire/tpgwire/internal/store"
)

var errPending = errors.New("sql: engine not connected")

// Options configure an Engine. A zero field takes its default.
type Options struct {
	// QueryMemory and TotalMemory bound, in bytes, what one query and all
	// queries together may accumulate.
	QueryMemory, TotalMemory int64
	// MaxStatements and MaxPortals bound a session's named prepared statements,
	// and its portals and cursors.
	MaxStatements, MaxPortals int
	// Settings are the defaults of every session, such as statement_timeout.
	Settings map[string]string
	// LoadFolders and LoadHosts are where SPARQL's LOAD may read.
	LoadFolders, LoadHosts []string
	// ServiceHosts are the hosts that SPARQL's SERVICE may call.
	ServiceHosts []string
	// Observe is called after each statement, on the session's goroutine.
	Observe func(Event)
}

// Event describes a finished statement.
type Event struct {
	User, Text string
	Command    string // the command tag without counts, such as "SELECT"
	Duration   time.Duration
	Rows       int64
	Err        error
}

// Engine holds what the sessions of one store share. It is safe for concurrent use.
type Engine struct{}

// NewEngine returns an engine over st, which the caller closes after the last session.
func NewEngine(st *store.Store, opts Options) (*Engine, error) { return &Engine{}, nil }

// Cancel stops the running statement of the session with that key, if there is one.
func (e *Engine) Cancel(pid, secret uint32) {}

// SessionOptions describe a connection.
type SessionOptions struct {
	User, Database string
	// ReadOnly makes every write fail with 42501.
	ReadOnly bool
	// Settings are the client's startup parameters other than user and database,
	// "options" included.
	Settings map[string]string
	// ClientAddr is the peer's host:port, for pg_stat_activity.
	ClientAddr string
	// CopyIn starts COPY FROM STDIN and returns its data, which the session reads
	// to the end unless it fails.
	CopyIn func() (io.Reader, error)
	// Notice receives warnings and notices; severity is "WARNING" or "NOTICE".
	Notice func(severity, code, message string)
	// Terminate is called from another goroutine when pg_terminate_backend or an
	// idle timeout ends the session. The front end reports err as FATAL and
	// calls Close.
	Terminate func(err error)
}

// NewSession opens a session.
func (e *Engine) NewSession(opts SessionOptions) (*Session, error) { return &Session{}, nil }

// TxStatus is the transaction status, with the values of ReadyForQuery.
type TxStatus byte

const (
	Idle          TxStatus = 'I'
	InTransaction TxStatus = 'T'
	Failed        TxStatus = 'E'
)

// Setting is a run-time parameter and its value.
type Setting struct{ Name, Value string }

// Session is one connection's state.
type Session struct{}

// Close rolls back, and closes every open result.
func (s *Session) Close() {}

// Key returns what Engine.Cancel needs.
func (s *Session) Key() (pid, secret uint32) { return 0, 0 }

// Cancel stops the running statement with 57014. Any goroutine may call it.
func (s *Session) Cancel() {}

// Err reports why the session was terminated, or nil while it can be used.
func (s *Session) Err() error { return nil }

// Status tells whether a transaction block is open or has failed.
func (s *Session) Status() TxStatus { return Idle }

// ChangedSettings returns the reported parameters that changed since the last
// call. The first call returns them all.
func (s *Session) ChangedSettings() []Setting { return nil }

// Abort fails the transaction because of an error of the front end's own.
func (s *Session) Abort() {}

// Begin opens a transaction block. Every isolation level is served as serializable.
func (s *Session) Begin(readOnly bool) error { return errPending }

// Commit ends the transaction block. It returns 25P02 if the block had failed.
func (s *Session) Commit() error { return errPending }

// Rollback undoes the transaction block.
func (s *Session) Rollback() error { return errPending }

// LoadOptions are the options of COPY quads FROM STDIN.
type LoadOptions struct {
	// Format names an RDF syntax; if empty, the content decides.
	Format, Graph, Base, Encoding string
	Lenient                       bool
}

// Load adds RDF in the current transaction, or in one of its own, and returns
// the number of statements added.
func (s *Session) Load(ctx context.Context, r io.Reader, opts LoadOptions) (int64, error) {
	return 0, errPending
}

// Query runs text with Go values for its parameters. Of several statements, which
// take no parameters, it returns the last one's result. Several results of one
// session may be open at once.
func (s *Session) Query(ctx context.Context, text string, args []driver.NamedValue) (*Result, error) {
	return nil, errPending
}

// Statement is parsed text that is planned again whenever its plan goes stale.
// It needs no closing.
type Statement struct{}

// Parse prepares text for repeated use with Go values.
func (s *Session) Parse(text string) (*Statement, error) { return nil, errPending }

// NumParams returns the highest parameter number in the text.
func (st *Statement) NumParams() int { return 0 }

// Query is Session.Query for the statement's text.
func (st *Statement) Query(ctx context.Context, args []driver.NamedValue) (*Result, error) {
	return nil, errPending
}

// Script is a sequence of statements in one implicit transaction.
type Script struct{}

// Script parses text. Call Next until it returns nil or an error, and close each
// result before the next call. No Sync is needed.
func (s *Session) Script(text string) (*Script, error) { return nil, errPending }

// Empty reports whether the text holds no statement.
func (sc *Script) Empty() bool { return true }

// Next starts the next statement. It returns nil after the last, and after a
// result that failed.
func (sc *Script) Next(ctx context.Context) (*Result, error) { return nil, errPending }

// Prepare handles a Parse message. An OID of 0 leaves the type to be inferred.
func (s *Session) Prepare(name, text string, paramOIDs []uint32) error { return errPending }

// DescribeStatement returns a statement's parameter types, and its columns or
// nil if it yields no rows. The caller must not change either.
func (s *Session) DescribeStatement(name string) (paramOIDs []uint32, columns []Column, err error) {
	return nil, nil, errPending
}

// Bind handles a Bind message. It keeps none of the slices.
func (s *Session) Bind(portal, statement string, paramFormats []int16, params [][]byte, resultFormats []int16) error {
	return errPending
}

// DescribePortal returns a portal's columns, or nil if it yields no rows, and
// one format code for each.
func (s *Session) DescribePortal(name string) (columns []Column, formats []int16, err error) {
	return nil, nil, errPending
}

// Execute runs or resumes a portal for at most maxRows rows, or all if that is 0.
// The result must be closed either way; see Result.Suspended.
func (s *Session) Execute(ctx context.Context, portal string, maxRows int) (*Result, error) {
	return nil, errPending
}

// CloseStatement drops a prepared statement, if it exists.
func (s *Session) CloseStatement(name string) {}

// ClosePortal drops a portal, if it exists.
func (s *Session) ClosePortal(name string) {}

// Sync ends the implicit transaction of the extended protocol.
func (s *Session) Sync() error { return nil }

// Column describes a result column.
type Column struct {
	Name     string
	OID      uint32
	Size     int16  // pg_type.typlen
	Modifier int32  // -1 if none
	TypeName string // pg_type.typname, such as "int8"
	// GoType is the type of the column's non-NULL cells in Result.Values.
	GoType reflect.Type
}

// CopyOut describes the output of COPY TO STDOUT.
type CopyOut struct {
	Binary  bool
	Columns int
}

// Result is a statement's outcome. The statement has succeeded, and if it is its
// own transaction has committed, once Next has returned false and Err is nil.
// After Close, the result stays readable until the session's next statement.
type Result struct{}

// Columns returns nil if the statement yields no rows, as COPY does not. The
// caller must not change the slice.
func (r *Result) Columns() []Column { return nil }

// ColumnNames returns the names of Columns, in a slice that is shared too.
func (r *Result) ColumnNames() []string { return nil }

// Formats returns the format code of each column in AppendRow, or nil for all text.
func (r *Result) Formats() []int16 { return nil }

// CopyOut reports whether the statement is COPY TO STDOUT.
func (r *Result) CopyOut() (CopyOut, bool) { return CopyOut{}, false }

// Next moves to the next row.
func (r *Result) Next() bool { return false }

// Values stores the row as nil, bool, int64, float64, string, []byte or
// time.Time, which the caller may keep. An error also ends the result.
func (r *Result) Values(dest []driver.Value) error { return errPending }

// AppendRow appends the body of the row's DataRow message: the column count,
// then each cell after its length. For COPY it appends the body of a CopyData
// message; the header and trailer come as rows. An error also ends the result.
func (r *Result) AppendRow(dst []byte) ([]byte, error) { return dst, errPending }

// AppendText appends one cell of the row in PostgreSQL's text format.
func (r *Result) AppendText(dst []byte, column int) (out []byte, null bool, err error) {
	return dst, false, errPending
}

// Err returns the error that ended the result.
func (r *Result) Err() error { return nil }

// Suspended reports whether Next stopped at Execute's row limit.
func (r *Result) Suspended() bool { return false }

// Empty reports whether the text held no statement.
func (r *Result) Empty() bool { return false }

// AppendTag appends the command tag, such as "SELECT 3".
func (r *Result) AppendTag(dst []byte) []byte { return dst }

// RowsAffected returns the statements that sparql_update or COPY changed, or
// else the rows returned.
func (r *Result) RowsAffected() int64 { return 0 }

// Close ends the statement and returns Err. Closing early drops the remaining
// rows, but a statement that writes always takes full effect.
func (r *Result) Close() error { return nil }
