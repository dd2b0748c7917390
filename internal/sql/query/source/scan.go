package source

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/operator"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Scan is a planned way to read a table. It is immutable, and used by many
// sessions at once.
type Scan interface {
	// Operator returns one that gives the wanted columns. Opening it must be cheap, as
	// that may happen for each row of an outer query.
	Operator(site *Site) operator.Operator
	// Explain returns the lines that EXPLAIN shows under the scan.
	Explain(session Session) []string
}

// Site is the place of a scan in one tree of operators. Its Session and Input stay as
// they are from one Open to the next.
type Site struct {
	*operator.Run
	Session Session
	Input   Input
	// Analysis, if the scan sets it, is shown by EXPLAIN ANALYZE in place of Scan.Explain.
	Analysis []string
}

// Session is the state of whoever runs a query. A Scan asserts it to the type
// that it knows.
type Session interface {
	operator.Disk
	Env() *function.Env
}

// Input holds the values for one pass over a Scan.
type Input struct {
	// Args are the arguments of a table function. They may be NULL.
	Args []value.Value
	// Operands are those of each of the request's conditions, in ascending order. None is
	// NULL, and each is held as the column's cells are: an integer for a bigint, and so on.
	Operands [][]value.Value
	// Keys has the filter of each condition that is Passed.
	Keys []*operator.KeyFilter
	// Limit is positive if at most that many rows will be read, and else -1.
	Limit int64
}

// Fetcher is a Table whose first column identifies a row, and which can give the other
// columns for any rows at the cost of a scan of those. So each is read only where it is
// needed, for the rows that get there.
type Fetcher interface {
	// Fetch returns a function for one worker. Given values of the first column, it gives
	// those of another, which are valid until its next call. NULL gives NULL.
	Fetch(site *Site, column int) func(ids *column.Vector) *column.Vector
}

// AppendOperands appends to an empty list those of a condition, given its value or, for
// In, its array. With none, no row passes.
func AppendOperands(list []value.Value, op Op, v value.Value) []value.Value {
	if op == In {
		list = append(list, v.Array().Elems...)
	} else {
		list = append(list, v)
	}
	list = slices.DeleteFunc(list, value.Value.IsNull)
	slices.SortFunc(list, value.Compare)
	return slices.CompactFunc(list, value.Equal)
}
