package syntax

// Select is a query: a body with the clauses that may surround any body.
type Select struct {
	At
	With    *With
	Body    Body
	OrderBy []SortKey
	// Limit and Offset are nil if absent. LIMIT ALL is a NULL Limit.
	Limit, Offset Expr
	WithTies      bool
	Locking       []Locking
	// RowLock sums up the locking clauses of the query and of those inside it.
	RowLock RowLock
}

// Locking is a clause such as FOR UPDATE OF t. Strength is its words up to OF.
type Locking struct {
	Strength string
	Of       []Name
}

// RowLock has the Strength of a locking clause, if there is any, and tells
// whether one says NOWAIT or SKIP LOCKED.
type RowLock struct {
	Strength string
	NoWait   bool
}

// Body is a *SimpleSelect, *Values, *SetOp or *Change.
type Body interface{ body() }

// SimpleSelect is SELECT … FROM … WHERE …, or TABLE name.
type SimpleSelect struct {
	Distinct   bool
	DistinctOn []Expr
	Targets    []Target
	From       []TableExpr
	Where      Expr
	GroupBy    []Expr
	// GroupDistinct is GROUP BY DISTINCT, which drops repeated grouping sets.
	GroupDistinct bool
	Having        Expr
	Windows       []*WindowSpec
}

// Target is an item of the select list. Alias is empty if none was written.
type Target struct {
	Expr  Expr
	Alias string
}

// Values is VALUES (…), (…).
type Values struct{ Rows [][]Expr }

// SetOpKind is "UNION", "INTERSECT" or "EXCEPT".
type SetOpKind string

// The set operations.
const (
	Union     SetOpKind = "UNION"
	Intersect SetOpKind = "INTERSECT"
	Except    SetOpKind = "EXCEPT"
)

// SetOp is a whole chain of one set operation, which associates to the left.
type SetOp struct {
	Kind SetOpKind
	All  bool
	Args []*Select
}

// With is a WITH clause.
type With struct {
	Recursive bool
	Tables    []*CommonTable
}

// Materialization is what a common table says about being computed only once.
type Materialization uint8

// The choices.
const (
	MaterializeDefault Materialization = iota
	MaterializeAlways
	MaterializeNever
)

// CommonTable is one query of a WITH clause.
type CommonTable struct {
	Name         Ident
	Columns      []Ident
	Materialized Materialization
	Query        *Select
	Search       *Search
	Cycle        *Cycle
}

// Search is SEARCH {DEPTH | BREADTH} FIRST BY Columns SET Sequence.
type Search struct {
	At
	BreadthFirst bool
	Columns      []Ident
	Sequence     Ident
}

// Cycle is CYCLE Columns SET Mark TO Value DEFAULT Default USING Path.
type Cycle struct {
	At
	Columns        []Ident
	Mark, Path     Ident
	Value, Default Expr
}

// TableExpr is an item of FROM.
type TableExpr interface {
	Pos() int
	tableExpr()
}

// Alias renames a FROM item and its columns. Name is empty if none was written.
type Alias struct {
	Name    string
	Columns []ColumnDef
}

// ColumnDef is a column's name and, in a function's column list, its type.
type ColumnDef struct {
	Ident
	Type *TypeName
}

// TableRef names a table, view or common table.
type TableRef struct {
	At
	Name   Name
	Alias  Alias
	Sample *Sample
	// Copied leaves generated columns out of *, as COPY does.
	Copied bool
}

// Sample is TABLESAMPLE Method (Args) [REPEATABLE (Seed)].
type Sample struct {
	Method Name
	Args   []Expr
	Seed   Expr
}

// DerivedTable is a subquery in FROM.
type DerivedTable struct {
	At
	Lateral bool
	Query   *Select
	Alias   Alias
}

// FunctionTable is a function in FROM, or several in ROWS FROM.
type FunctionTable struct {
	At
	Functions  []TableFunction
	Ordinality bool
	Alias      Alias
}

// TableFunction is one function of a FunctionTable, with the column list that
// ROWS FROM gave it.
type TableFunction struct {
	Call    Expr
	Columns []ColumnDef
}

// JoinKind is the kind of a join. A cross join is an inner one with no condition.
type JoinKind uint8

// The kinds of joins.
const (
	InnerJoin JoinKind = iota
	LeftJoin
	RightJoin
	FullJoin
)

// Join joins two FROM items.
type Join struct {
	At
	Kind        JoinKind
	Left, Right TableExpr
	Natural     bool
	Using       []Ident
	UsingAlias  string
	On          Expr
	Alias       Alias
}

func (*SimpleSelect) body() {}
func (*Values) body()       {}
func (*SetOp) body()        {}

func (*TableRef) tableExpr()      {}
func (*DerivedTable) tableExpr()  {}
func (*FunctionTable) tableExpr() {}
func (*Join) tableExpr()          {}
