package source

import (
	"context"

	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Table is a relation, or one call of a table function. Its columns are known
// without running it.
type Table interface {
	Columns() []Column
	// Scan plans a way to read the table. It may be called more than once.
	Scan(request Request) (Scan, error)
}

// Estimator is a Table that knows about how many rows it has. That decides the
// order of joins, and whether a join looks rows up or hashes them all.
type Estimator interface {
	EstimateRows() float64
}

// Filterer is a Table that can apply conditions itself.
type Filterer interface {
	Supports(condition Condition) Support
}

// Support tells how well a table applies a condition.
type Support uint8

// The degrees of support.
const (
	Unsupported Support = iota
	Inexact             // it keeps every row that passes, and perhaps others
	Exact               // it keeps just the rows that pass
)

// Condition compares a column with operands that come with each Input.
type Condition struct {
	Column int
	Op     Op
	// Repeated tells that the operands come from an outer row, so that the scan
	// will be opened for each. Accept such a condition only if it is a look-up.
	Repeated bool
}

// Op is a comparison in the sense of value.Compare. A NULL cell passes none.
type Op uint8

// The comparisons.
const (
	Equal Op = iota
	Less
	LessOrEqual
	Greater
	GreaterOrEqual
	In      // has one or more operands, all different
	NotNull // has no operand
	Prefix  // the text starts with the operand
)

// Request tells a table what a query needs of it.
type Request struct {
	// Columns are the wanted columns, in ascending order. There may be none.
	Columns []int
	// Conditions must all hold. The table said that it supports each. A column
	// may have several.
	Conditions []Condition
	// Limited tells that Input.Limit will be set. Every condition is then Exact.
	Limited bool
	// Duplicates is a hint, which the table is free to ignore.
	Duplicates Duplicates
}

// Duplicates tells what matters about rows that agree in the wanted columns.
type Duplicates uint8

// The needs.
const (
	// Listed rows are each used in turn.
	Listed Duplicates = iota
	// Counted rows are only counted, so it pays to merge them and give Batch.Counts.
	// With no wanted columns, one row can stand for the whole table.
	Counted
	// Ignored means that one of the rows is as good as many.
	Ignored
)

// Scan is a planned way to read a table. It is immutable, and used by many
// sessions at once.
type Scan interface {
	// Open starts reading. It must be cheap, as it may be called for each row of
	// an outer query. The input is valid until the cursor is closed.
	Open(ctx context.Context, session Session, input *Input) (Cursor, error)
	// Explain returns the lines that EXPLAIN shows under the scan.
	Explain(session Session) []string
}

// Session is the state of whoever runs a query. A Scan asserts it to the type
// that it knows.
type Session interface {
	Env() *function.Env
}

// Input holds the values for one run of a Scan.
type Input struct {
	// Args are the arguments of a table function. They may be NULL.
	Args []value.Value
	// Operands are those of each of the request's conditions. None is NULL, and
	// each is held as the column's cells are: an integer for a bigint, and so on.
	Operands [][]value.Value
	// Limit is positive if at most that many rows will be read, and else -1.
	Limit int64
}

// Cursor reads the rows of a Scan.
type Cursor interface {
	// Next returns the next rows, or none at the end. They are valid until the
	// next call, though a Value that was copied out stays valid for ever.
	Next(ctx context.Context) (Batch, error)
	// Close is called once, perhaps before the end.
	Close()
}

// Analyzer is a Cursor that has more to say after a run. EXPLAIN ANALYZE calls
// Analysis just before Close, and shows its lines in place of Scan.Explain's.
type Analyzer interface {
	Analysis() []string
}

// Batch is a run of rows.
type Batch struct {
	Rows int
	// Values has the wanted columns of one row after another.
	Values []value.Value
	// Counts tells how often each row occurs, at least once. If nil, each occurs once.
	Counts []uint64
}
