package source

// Table is a relation, or one call of a table function. Its columns are known
// without running it.
type Table interface {
	Columns() []Column
	// Scan plans a way to read the table. It may be called more than once.
	Scan(request Request) (Scan, error)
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
	// Passed marks an In whose operands are the keys of a join's other side. They come
	// in Input.Keys, and the table may give other rows too.
	Passed bool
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
	// Counted rows are only counted, so it pays to merge them. The scan gives
	// one more column, with how many rows each stands for.
	// With no wanted columns, one row can stand for the whole table.
	Counted
	// Ignored means that one of the rows is as good as many.
	Ignored
)

// Width returns the number of columns that the scan gives.
func (r *Request) Width() int {
	if r.Duplicates == Counted {
		return len(r.Columns) + 1
	}
	return len(r.Columns)
}
