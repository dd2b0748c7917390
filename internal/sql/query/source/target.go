package source

import (
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
)

// Target is a Table that statements can change. Its first column is hidden, and identifies a row.
type Target interface {
	Table
	// Rules returns one for each of the other columns.
	Rules() ([]Rule, error)
}

// Rule tells how a column gets the value that a statement does not give it.
type Rule struct {
	// Default has no Expr for NULL.
	Default Formula
	// Generated makes Default the only value, and lets it read the row's other columns.
	Generated bool
	// Identity and Always are those of GENERATED ALWAYS AS IDENTITY.
	Identity, Always bool
}

// Formula is an expression from a definition.
type Formula struct {
	Expr syntax.Expr
	// Dates are the settings under which its constants are read.
	Dates datetime.Settings
}

// Supplier is a Session that has the rows of a Supplied table.
type Supplier interface {
	Session
	Rows() [][]value.Value
}

// Supplied returns a table whose rows come with each run.
func Supplied(columns []Column) Table {
	return Computed(columns, func(s Session) ([][]value.Value, error) { return s.(Supplier).Rows(), nil })
}

// Stepper is a Session that has kept the rows of the steps that ran before a query.
type Stepper interface {
	Session
	StepRows(step int) [][]value.Value
}

// Stepped returns a table with the rows of an earlier step.
func Stepped(step int, columns []Column) Table {
	return Computed(columns, func(s Session) ([][]value.Value, error) { return s.(Stepper).StepRows(step), nil })
}
