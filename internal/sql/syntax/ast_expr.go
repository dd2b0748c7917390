package syntax

// At is a byte offset in the parsed text. Nodes embed it.
type At int

// Pos returns the offset that an error about the node should point at.
func (a At) Pos() int { return int(a) }

// Expr is a value expression.
type Expr interface {
	Pos() int
	expr()
}

// Ident is a name. Quoted tells that it was written in double quotes.
type Ident struct {
	At
	Name   string
	Quoted bool
}

// Name is the name of a relation, function, type or collation. Catalog and
// Schema are empty unless they were written.
type Name struct {
	At
	Catalog, Schema, Name string
	// Quoted tells that the last part was written in double quotes.
	Quoted bool
}

// String returns the parts joined by dots, without quotes.
func (n Name) String() string {
	switch {
	case n.Catalog != "":
		return n.Catalog + "." + n.Schema + "." + n.Name
	case n.Schema != "":
		return n.Schema + "." + n.Name
	}
	return n.Name
}

// TypeName names a type. The SQL standard's spellings become the catalog's, so
// that "double precision" is pg_catalog.float8.
type TypeName struct {
	Name
	// Modifiers are the numbers in parentheses. For an interval they are, as in
	// PostgreSQL, the bit mask of its fields and then, optionally, the precision.
	Modifiers []int32
	Array     bool
}

// LiteralKind tells how a constant was written.
type LiteralKind uint8

// The kinds of constants.
const (
	NullLiteral    LiteralKind = iota
	BoolLiteral                // Text is "true" or "false"
	IntegerLiteral             // digits of any length, perhaps after a minus sign
	DecimalLiteral             // with a point or an exponent
	StringLiteral
	BitLiteral // Text starts with 'b' or 'x'
)

// Literal is a constant.
type Literal struct {
	At
	Kind LiteralKind
	Text string
	// ContentAt is the offset of a string's first character. Verbatim tells that
	// Text stands there unchanged, so that offsets in it carry over.
	ContentAt int
	Verbatim  bool
}

// Param is $Number.
type Param struct {
	At
	Number int
}

// ColumnRef is a dotted name. With Star it ends in *, and Parts may be empty.
type ColumnRef struct {
	At
	Parts []Ident
	Star  bool
}

// FieldSelect is (Arg).Field, or (Arg).* with Star.
type FieldSelect struct {
	At
	Arg   Expr
	Field Ident
	Star  bool
}

// Subscript is Arg[i][j:k]….
type Subscript struct {
	At
	Arg     Expr
	Indexes []Index
}

// Index is [Upper], or with Slice [Lower:Upper], where either bound may be nil.
type Index struct {
	Lower, Upper Expr
	Slice        bool
}

// OpExpr applies an operator. Left is nil for a prefix operator.
type OpExpr struct {
	At
	Op          string
	Left, Right Expr
}

// BoolOp is AND, OR or NOT.
type BoolOp uint8

// The Boolean connectives.
const (
	And BoolOp = iota
	Or
	Not
)

// BoolExpr is NOT of one argument, or a whole chain of AND or of OR.
type BoolExpr struct {
	At
	Op   BoolOp
	Args []Expr
}

// Test is what follows IS [NOT].
type Test uint8

// The tests.
const (
	IsNull Test = iota
	IsTrue
	IsFalse
	IsUnknown
)

// IsExpr is Arg IS [NOT] NULL, TRUE, FALSE or UNKNOWN.
type IsExpr struct {
	At
	Arg  Expr
	Test Test
	Not  bool
}

// DistinctExpr is Left IS [NOT] DISTINCT FROM Right.
type DistinctExpr struct {
	At
	Left, Right Expr
	Not         bool
}

// BetweenExpr is Arg [NOT] BETWEEN [SYMMETRIC] Low AND High.
type BetweenExpr struct {
	At
	Arg, Low, High Expr
	Not, Symmetric bool
}

// InExpr is Arg [NOT] IN (List).
type InExpr struct {
	At
	Arg  Expr
	List []Expr
	Not  bool
}

// QuantifiedExpr is Left Op ANY (Array), or ALL.
type QuantifiedExpr struct {
	At
	Op          string
	Left, Array Expr
	All         bool
}

// SubqueryKind tells how an expression uses a subquery.
type SubqueryKind uint8

// The uses of a subquery.
const (
	ScalarSubquery SubqueryKind = iota
	ExistsSubquery
	ArraySubquery
	AnySubquery // IN is "=" ANY
	AllSubquery
)

// SubqueryExpr is a subquery in an expression. Left and Op belong to ANY and ALL.
type SubqueryExpr struct {
	At
	Kind  SubqueryKind
	Left  Expr
	Op    string
	Query *Select
}

// CaseExpr is CASE [Arg] WHEN … [ELSE Else] END.
type CaseExpr struct {
	At
	Arg   Expr
	Whens []When
	Else  Expr
}

// When is one arm of a CASE.
type When struct {
	At
	Condition, Result Expr
}

// CastExpr is CAST(Arg AS Type), Arg::Type or Type 'string'.
type CastExpr struct {
	At
	Arg  Expr
	Type TypeName
}

// CollateExpr is Arg COLLATE Collation.
type CollateExpr struct {
	At
	Arg       Expr
	Collation Name
}

// ArrayExpr is ARRAY[Elements], or an inner [Elements] of one.
type ArrayExpr struct {
	At
	Elements []Expr
}

// RowExpr is ROW(Fields), or without Explicit (a, b, …).
type RowExpr struct {
	At
	Fields   []Expr
	Explicit bool
}

// Form names a construct that looks like a call but is none.
type Form string

// The forms, spelt as their result columns are named.
const (
	Coalesce Form = "coalesce"
	NullIf   Form = "nullif"
	Greatest Form = "greatest"
	Least    Form = "least"
	Grouping Form = "grouping"
)

// FormExpr is COALESCE(Args) or one of its kin.
type FormExpr struct {
	At
	Form Form
	Args []Expr
}

// KeywordExpr is a function written without parentheses, such as current_date
// or user. Precision is -1 unless one follows it.
type KeywordExpr struct {
	At
	Keyword   string
	Precision int32
}

// FuncCall calls a scalar, aggregate, window or set-returning function.
type FuncCall struct {
	At
	Name Name
	Args []Argument
	// Star is f(*). Variadic marks the last argument.
	Star, Distinct, Variadic bool
	// OrderBy stands among the arguments, or in WITHIN GROUP.
	OrderBy     []SortKey
	WithinGroup bool
	Filter      Expr
	Over        *WindowSpec
}

// Argument is Value, or Name => Value.
type Argument struct {
	Name  Ident
	Value Expr
}

// SortKey is an item of ORDER BY, with the default place of NULLs filled in.
type SortKey struct {
	Expr             Expr
	Desc, NullsFirst bool
}

// WindowSpec defines a window. Base names the window that it builds on;
// OVER name, without parentheses, sets only Base and Reference.
type WindowSpec struct {
	At
	Name, Base  string
	Reference   bool
	PartitionBy []Expr
	OrderBy     []SortKey
	Frame       *Frame
}

// FrameMode is RANGE, ROWS or GROUPS.
type FrameMode uint8

// The frame modes.
const (
	RangeFrame FrameMode = iota
	RowsFrame
	GroupsFrame
)

// BoundKind is the kind of one end of a frame.
type BoundKind uint8

// The kinds of bounds, from first to last.
const (
	UnboundedPreceding BoundKind = iota
	OffsetPreceding
	CurrentRow
	OffsetFollowing
	UnboundedFollowing
)

// Exclusion is a frame's EXCLUDE clause.
type Exclusion uint8

// The exclusions.
const (
	ExcludeNothing Exclusion = iota
	ExcludeCurrentRow
	ExcludeGroup
	ExcludeTies
)

// Frame is a window's frame clause.
type Frame struct {
	Mode       FrameMode
	Start, End Bound
	Exclude    Exclusion
}

// Bound is one end of a frame.
type Bound struct {
	Kind   BoundKind
	Offset Expr
}

// GroupingSetKind is the kind of a GroupingSet.
type GroupingSetKind uint8

// The kinds of grouping sets.
const (
	EmptySet GroupingSetKind = iota // ()
	Rollup
	Cube
	Sets
)

// GroupingSet occurs only in GROUP BY, or inside another.
type GroupingSet struct {
	At
	Kind  GroupingSetKind
	Items []Expr
}

func (*Literal) expr()        {}
func (*Param) expr()          {}
func (*ColumnRef) expr()      {}
func (*FieldSelect) expr()    {}
func (*Subscript) expr()      {}
func (*OpExpr) expr()         {}
func (*BoolExpr) expr()       {}
func (*IsExpr) expr()         {}
func (*DistinctExpr) expr()   {}
func (*BetweenExpr) expr()    {}
func (*InExpr) expr()         {}
func (*QuantifiedExpr) expr() {}
func (*SubqueryExpr) expr()   {}
func (*CaseExpr) expr()       {}
func (*CastExpr) expr()       {}
func (*CollateExpr) expr()    {}
func (*ArrayExpr) expr()      {}
func (*RowExpr) expr()        {}
func (*FormExpr) expr()       {}
func (*KeywordExpr) expr()    {}
func (*FuncCall) expr()       {}
func (*GroupingSet) expr()    {}
