package syntax

// Written is an expression with its text, which a definition keeps.
type Written struct {
	Expr Expr
	Text string
}

// CreateTable is CREATE TABLE with its Columns and Constraints, or AS Query.
type CreateTable struct {
	Name        Name
	IfNotExists bool
	Columns     []*ColumnSpec
	// Constraints has those written with a column too, in their order.
	Constraints []*Constraint
	Options     []Option

	Query  *Select
	Names  []Ident
	NoData bool
}

// ColumnSpec defines a column or, with only Like set, copies those of another relation.
type ColumnSpec struct {
	Ident
	Type               TypeName
	NotNull            bool
	Default, Generated *Written
	Identity           *Identity
	Like               *Name
}

// Identity is GENERATED {ALWAYS | BY DEFAULT} AS IDENTITY (Options).
type Identity struct {
	Always  bool
	Options []SequenceOption
}

// ConstraintKind is spelt as in SQL.
type ConstraintKind string

// The kinds of constraints.
const (
	PrimaryKey ConstraintKind = "PRIMARY KEY"
	Unique     ConstraintKind = "UNIQUE"
	Check      ConstraintKind = "CHECK"
	ForeignKey ConstraintKind = "FOREIGN KEY"
)

// Constraint is one of a table. Name is empty if none was written.
type Constraint struct {
	At
	Name             string
	Kind             ConstraintKind
	Columns, Include []Ident
	NullsNotDistinct bool
	Check            *Written

	Parent     Name
	Referenced []Ident
	// OnDelete and OnUpdate are in upper case, and empty for NO ACTION.
	OnDelete, OnUpdate                        string
	MatchFull, Deferrable, Deferred, NotValid bool
}

// Action is one of ALTER TABLE. Kind has its keywords, as in "set not null".
type Action struct {
	At
	Kind string
	// Name is that of the column or the constraint.
	Name, NewName string
	// Optional is IF EXISTS or IF NOT EXISTS.
	Optional, Cascade bool
	Column            *ColumnSpec
	Constraints       []*Constraint
	Type              TypeName
	// Value is a default, or what follows USING.
	Value    *Written
	Identity *Identity
}

// CreateIndex is CREATE [UNIQUE] INDEX. Name and Method are empty if they were not written.
type CreateIndex struct {
	Name, Method                          string
	Table                                 Name
	Unique, IfNotExists, NullsNotDistinct bool
	Keys                                  []IndexKey
	Include                               []Ident
	Where                                 *Written
}

// IndexKey is a column or an expression. Suffix is its operator class and its order.
type IndexKey struct {
	Written
	Suffix string
}

// CreateSequence is CREATE SEQUENCE.
type CreateSequence struct {
	Name        Name
	IfNotExists bool
	Options     []SequenceOption
}

// SequenceOption is named by its first word. With NO, and for RESTART alone, Given is false.
type SequenceOption struct {
	At
	Name   string
	Given  bool
	Number int64
	Type   TypeName
	// Path is the column of OWNED BY, or what follows SEQUENCE NAME.
	Path []Ident
}

func (*CreateTable) statement()    {}
func (*CreateIndex) statement()    {}
func (*CreateSequence) statement() {}
