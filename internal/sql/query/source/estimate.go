package source

import (
	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Estimator is a Table that knows about how many rows it has.
type Estimator interface {
	EstimateRows() float64
}

// Counter is an Estimator with an index on every column.
type Counter interface {
	Estimator
	// Distinct returns about how many different values a column has.
	Distinct(column int) float64
	// Count returns about how many rows pass conditions on one column. It is exact for few.
	Count(conditions []Condition, operands [][]value.Value) float64
	// Sample returns some columns of about n rows from all over the table, or of all that it has.
	Sample(columns []int, n int) *column.Batch
}

// Joiner is a Table that can join others like it by itself, and count the rows of such
// a join without making them.
type Joiner interface {
	// Joins reports whether the table can take over equalities on a column.
	Joins(column int) bool
	// Join returns the join of some Joiners, whose columns are all of theirs in turn.
	// Each list in equal has columns of that join whose values must be equal. It is
	// expected to have so many rows.
	Join(tables []Table, equal [][]int, rows float64) Table
}

// Referrer is a Table that knows its foreign keys.
type Referrer interface {
	// References reports whether each value of a column is in the Key column of a table.
	References(column int, table Table) bool
}
