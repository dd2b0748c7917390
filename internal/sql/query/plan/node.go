package plan

import (
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Query is a whole plan.
type Query struct {
	Root Node
	// Outputs are the result's columns, which Columns describes.
	Outputs []*Expr
	Columns []source.Column
	Params  []*value.Type
	// SlotNames has a name for each slot, for EXPLAIN.
	SlotNames []string
	// Estimate is nil unless the planner was asked for it.
	Estimate *Estimate
}

// Estimate is a guess at the rows that a query yields, and at those that all its steps do.
type Estimate struct{ Rows, Work float64 }

// NewSlot adds a slot.
func (q *Query) NewSlot(name string) Slot {
	q.SlotNames = append(q.SlotNames, name)
	return Slot(len(q.SlotNames) - 1)
}

// Node is a source of rows. A node that stores rows has a field Keep, in which
// the planner lists the slots of its input that are read above it.
type Node interface {
	// Parts lists what the node is made of.
	Parts() Parts
}

// Scan reads a table.
type Scan struct {
	// Name and Alias are for EXPLAIN.
	Name, Alias string
	IsFunction  bool
	Table       source.Table
	Args        []*Expr
	// Slots has one for each column of the table.
	Slots []Slot

	// The planner sets the remaining fields.

	Request source.Request
	// Operands has one for each of the request's conditions: an array for In, and
	// nil for NotNull.
	Operands []*Expr
	Bound    *Bound
	// Weight, if there is one, gets each row's count, in place of repeating the row.
	Weight Slot
	Access source.Scan
}

// Bound tells that no rows after Offset + Count will be read. Offset may be nil.
type Bound struct{ Count, Offset *Expr }

// Values lists its rows.
type Values struct {
	Slots []Slot
	Rows  [][]*Expr
}

// OneRow returns a node with one row of no columns.
func OneRow() *Values { return &Values{Rows: [][]*Expr{nil}} }

// Filter keeps the rows for which all conditions are true. With Once they do not
// depend on the row, and the input is not run unless they hold.
type Filter struct {
	Input      Node
	Conditions []*Expr
	Once       bool
}

// Project adds columns to its input. They do not refer to one another.
type Project struct {
	Input Node
	Defs  []Def
}

// Def gives a slot its value.
type Def struct {
	Slot Slot
	Expr *Expr
}

// Expand runs functions side by side for each row of its input, until the
// longest set ends.
type Expand struct {
	Input      Node
	Calls      []*SetCall
	Ordinality Slot
}

// SetCall is a set-returning call, or any other expression as a set of one row.
type SetCall struct {
	Expr  *Expr
	Slots []Slot
	// Fields, if not nil, spreads a record of these fields over Slots.
	Fields []value.Field
}

// JoinKind is the kind of a Join.
type JoinKind uint8

// The kinds of joins.
const (
	Inner JoinKind = iota
	Left
	Full
)

// Join runs Right again for each row of Left. It is a hash join if Right is a
// Hash, as it always is in a planned full join.
type Join struct {
	Kind        JoinKind
	Left, Right Node
	Conditions  []*Expr
	// KeepLeft and KeepRight are what an outer join fills with NULLs.
	KeepLeft, KeepRight []Slot
}

// Hash yields the rows of its input whose keys equal the probes. It stores the
// input, and reads it again only when an outer slot that the input uses has changed.
type Hash struct {
	Input Node
	Keys  []HashKey
	Keep  []Slot
	// Seek, if set, yields the same rows, and perhaps more, by asking the table. It
	// serves the probes until they have cost as much as reading TableRows rows. So
	// a large table is not read for a few rows, and a bad guess costs at most double.
	Seek      Node
	TableRows int64
}

// SeekCost is about how many rows can be hashed in the time of one look-up in a table.
const SeekCost = 16

// HashKey compares an expression over a Hash's input with one over outer rows.
type HashKey struct {
	Key, Probe *Expr
	NullsMatch bool
}

// Materialize stores the rows of its input as they are first read, like a Hash
// without keys.
type Materialize struct {
	Input Node
	Keep  []Slot
}

// Aggregate groups rows.
type Aggregate struct {
	Input Node
	Keys  []Def
	// Sets lists the grouping sets as indexes into Keys. SetSlot, if there is
	// one, gets the index of the row's set.
	Sets    [][]int
	SetSlot Slot
	Calls   []*AggregateCall
	// Weight is that of a Scan below.
	Weight Slot
}

// AggregateCall is a call of an aggregate.
type AggregateCall struct {
	Slot     Slot
	Call     *function.Call
	Args     []*Expr
	Distinct bool
	Order    []SortKey
	Filter   *Expr
}

// IsCount reports whether the call is count(*) or count(x), of all values.
func (c *AggregateCall) IsCount() bool { return c.Call.Name == "count" && !c.Distinct }

// SortKey is one key of an order.
type SortKey struct {
	Expr             *Expr
	Desc, NullsFirst bool
}

// Compare orders two values of the key.
func (k SortKey) Compare(a, b value.Value) int {
	c := value.Compare(a, b)
	if a.IsNull() != b.IsNull() {
		if k.NullsFirst {
			return -c
		}
	} else if k.Desc {
		return -c
	}
	return c
}

// Window computes the window functions that share a partitioning and an order.
type Window struct {
	Input     Node
	Partition []*Expr
	Order     []SortKey
	Calls     []*WindowCall
	Keep      []Slot
}

// WindowCall is a call of a window function, or of an aggregate over a window.
type WindowCall struct {
	Slot       Slot
	Call       *function.Call
	Args       []*Expr
	Filter     *Expr
	Mode       syntax.FrameMode
	Start, End FrameBound
	Exclude    syntax.Exclusion
}

// FrameBound is one end of a frame.
type FrameBound struct {
	Kind   syntax.BoundKind
	Offset *Expr
	// For an offset in a RANGE frame, Edge is the current row's sort key moved by
	// the offset, and Key is the sort key in Edge's type.
	Edge, Key *Expr
}

// Sort orders rows, stably. With a Bound it keeps only the first.
type Sort struct {
	Input Node
	Keys  []SortKey
	Bound *Bound
	Keep  []Slot
}

// Distinct keeps the first row with each value of the keys.
type Distinct struct {
	Input Node
	Keys  []*Expr
}

// Limit skips Offset rows and keeps Count; either may be nil. It also keeps
// further rows that agree with the last in Ties.
type Limit struct {
	Input         Node
	Count, Offset *Expr
	Ties          []*Expr
}

// Branch is an operand of a set operation, with an expression for each column.
type Branch struct {
	Input Node
	Exprs []*Expr
}

// Append is UNION ALL.
type Append struct {
	Slots    []Slot
	Branches []Branch
}

// SetOp is the first branch INTERSECT, or else EXCEPT, each of the others.
type SetOp struct {
	Intersect, All bool
	Slots          []Slot
	Branches       []Branch
}

// CommonTable is a WITH query. Its rows are computed once, as far as they are read.
type CommonTable struct {
	Name string
	Branch
	Materialize bool
	References  int
	// Usage is set once binding is over, so that a chain of tables is not walked again and again.
	Usage *Usage
}

// CommonScan reads a CommonTable.
type CommonScan struct {
	Table *CommonTable
	Slots []Slot
}

// Recursive yields Base, then runs Step on the rows last yielded until there are none.
type Recursive struct {
	Slots      []Slot
	Base, Step Branch
	Distinct   bool
	// Round changes with each run of Step, so that what Step stores of a WorkScan
	// goes stale.
	Round Slot
}

// WorkScan reads the last rows of the Recursive whose Round it refers to.
type WorkScan struct {
	Round *Expr
	Slots []Slot
}
