// Package source defines how relations, table functions and their rows reach a query.
//
// Planning asks a [Catalog] for each [Table], offers the table its conditions if
// it is a [Filterer], and sends it a [Request] for a [Scan]. All of that is kept
// in a plan, which sessions share. To run, the Scan becomes an operator, which
// reads the [Input] at its [Site] each time that it is opened.
package source

import (
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
)

// Catalog resolves the names in a query. It is used only while planning. An
// error without a position gets that of the name.
type Catalog interface {
	// Relation finds a table or view. If there is none, the Relation has neither.
	Relation(name syntax.Name) (Relation, error)
	// TableFunction is asked about each call in FROM. It returns nil to leave the
	// call to Function and the built-in functions.
	TableFunction(call *Call) (Table, error)
	// Function is asked about each call before the built-in functions are. It
	// returns nil to leave the call to them.
	Function(call *Call) (*function.Call, error)
}

// Relation is a Table or a View.
type Relation struct {
	Schema, Name string
	Table        Table
	View         *View
	// Elsewhere is set in place of both, to a schema off the search path that has the name.
	Elsewhere string
}

// View is a stored query. It is planned as part of the query that uses it, so
// pushdown reaches its tables.
type View struct {
	Query *syntax.Select
	// Columns renames the query's first columns.
	Columns []string
	// Catalog resolves the names in Query. If it is nil, the user's does.
	Catalog Catalog
	// Dates are the settings under which the constants in Query are read.
	Dates datetime.Settings
}

// Call is a function call as it was written.
type Call struct {
	Name syntax.Name
	Args []Argument
	// Columns is the column list of a call in FROM, if it has types. The Table
	// must then have these columns. A list without types only renames, which
	// needs no help from the Table.
	Columns []Column
}

// Argument is an argument of a Call.
type Argument struct {
	// Name is that of name => value, or has an empty Name.
	Name syntax.Ident
	// Type is value.Unknown for a quoted literal, NULL or an untyped parameter.
	// TableFunction may change it, to have the argument cast implicitly. What it
	// leaves unknown becomes text.
	Type *value.Type
	// Expr is the argument as written, for its position.
	Expr syntax.Expr
	// Constant tells that Value is the argument's value in every run.
	Constant bool
	Value    value.Value
	// Param is n if the argument is $n, perhaps cast to a string type, and else 0.
	Param int
}

// Column describes a column of a table or of a result.
type Column struct {
	Name string
	Type *value.Type
	// Typmod is value.NoTypmod, which is not 0, if the type has no modifier.
	Typmod value.Typmod
	// Hidden keeps a system column such as tableoid out of *.
	Hidden bool
	// Key marks a table's only primary key column. A query that groups by it may
	// select the table's other columns too.
	Key bool
}
