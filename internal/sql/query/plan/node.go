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
	// Rows has about how many rows each node gives in a pass. It is nil for a query that
	// left nothing to choose, unless the planner was asked for it.
	Rows map[Node]float64
}

// NewSlot adds a slot.
func (q *Query) NewSlot(name string) Slot {
	q.SlotNames = append(q.SlotNames, name)
	return Slot(len(q.SlotNames) - 1)
}

// Node is a source of rows.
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
	// Operands has one for each of the request's conditions: an array for In, nil for
	// NotNull, and the slot of a JoinKey if it is Passed.
	Operands []*Expr
	// Pushed are the query's conditions that those of the request stand for.
	Pushed []*Expr
	Bound  *Bound
	// Weight, if there is one, gets each row's count, in place of repeating the row.
	Weight Slot
	Access source.Scan
}

// Fetch adds to its input columns of a table that was scanned below. ID is the first
// column of that source.Fetcher.
type Fetch struct {
	Input Node
	Scan  *Scan
	ID    *Expr
	Slots []Slot
}

// Sieve drops early some rows that a join above would: those whose Key its other side
// lacks. Passed is the slot of the JoinKey.
type Sieve struct {
	Input       Node
	Key, Passed *Expr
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
	// The remaining kinds give rows of Left, once each: those with a match, those without, or
	// all with a boolean that tells.
	Semi
	Anti
	Mark
)

// Join pairs the rows of two inputs. If Right reads slots of Left, it is run again for
// each row of Left.
type Join struct {
	Kind        JoinKind
	Left, Right Node
	Conditions  []*Expr
	Mark        Slot
	// NotIn makes an Anti join by one equality follow NOT IN, where NULL may equal anything.
	NotIn bool

	// The planner sets the remaining fields. Keys take the place of some conditions.
	Keys  []JoinKey
	Range *JoinRange
	// BuildLeft tells which side is stored, while the other streams past.
	BuildLeft bool
	// LookUps, if positive, is for how many rows of Left it pays to look up their matches,
	// rather than to store all of Right.
	LookUps int
	// Rerun has Right run for each row of Left even though it does not depend on that.
	Rerun bool
}

// JoinKey is an equality between the two sides of a join.
type JoinKey struct {
	Left, Right *Expr
	NullsMatch  bool
	// Passed, if there is one, stands for the values of the side that is read first. The
	// other side refers to it, to make fewer rows.
	Passed Slot
}

// JoinRange repeats two conditions of a join, one of which may be nil: Low <= Upper and
// High >= Lower. Low and High are of the side that is stored.
type JoinRange struct{ Low, Upper, High, Lower *Expr }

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
