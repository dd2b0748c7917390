package syntax

// Change is INSERT, UPDATE or DELETE. It is also the Body of the query that finds its rows.
type Change struct {
	At
	// Command is the statement's first word, in upper case.
	Command string
	With    *With
	Table   *TableRef

	// Columns, Overriding ("system" or "user"), Source and Conflict belong to INSERT.
	// Source is nil for DEFAULT VALUES.
	Columns    []Ident
	Overriding string
	Source     *Select
	Conflict   *OnConflict

	Set []Assignment
	// From is FROM in UPDATE, and USING in DELETE.
	From      []TableExpr
	Where     Expr
	Returning []Target
}

// Assignment is Column = Value. SET (a, b) = (x, y) gives two.
type Assignment struct {
	Column Ident
	Value  Expr
}

// OnConflict is ON CONFLICT (Keys) WHERE Predicate, or ON CONSTRAINT Constraint, or neither,
// and then DO UPDATE SET Set WHERE Where. Without Set it is DO NOTHING.
type OnConflict struct {
	At
	Keys       []IndexKey
	Predicate  *Written
	Constraint string
	Set        []Assignment
	Where      Expr
}

// DefaultExpr is DEFAULT in place of a column's value.
type DefaultExpr struct{ At }

// Truncate is TRUNCATE Tables [RESTART IDENTITY] [CASCADE].
type Truncate struct {
	Tables           []Name
	Restart, Cascade bool
}

// Vacuum is VACUUM or ANALYZE, as Command says, of some Tables or of all.
type Vacuum struct {
	Command string
	Tables  []Name
}

// SetConstraints is SET CONSTRAINTS Names, or ALL if there are none.
type SetConstraints struct {
	Names    []Name
	Deferred bool
}

func (*Change) statement()         {}
func (*Change) body()              {}
func (*DefaultExpr) expr()         {}
func (*Truncate) statement()       {}
func (*SetConstraints) statement() {}
func (*Vacuum) statement()         {}

// WritingWith returns the WITH clause of a query, or of the Change that is its body, if one of its tables is a Change.
func WritingWith(q *Select) *With {
	with := q.With
	if change, ok := q.Body.(*Change); ok {
		with = change.With
	}
	if with != nil {
		for _, t := range with.Tables {
			if _, writes := t.Query.Body.(*Change); writes {
				return with
			}
		}
	}
	return nil
}
