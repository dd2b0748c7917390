package syntax

// Object names what a statement alters or comments on.
type Object struct {
	// Kind is in lower case, as in "materialized view".
	Kind string
	Name Name
	// Column is set for the kind "column", whose Name is the relation's.
	Column string
}

// Alter is ALTER VIEW, TABLE, SCHEMA, SEQUENCE or INDEX, with one of the actions set.
type Alter struct {
	Object
	IfExists bool
	// NewName renames the object, or its Column if that is set.
	NewName, NewSchema, NewOwner string
	Actions                      []Action
	Options                      []SequenceOption
}

// Comment is COMMENT ON Object IS Text. An empty Text removes the comment.
type Comment struct {
	Object
	Text string
}

// CreateSchema is CREATE SCHEMA [IF NOT EXISTS] Name.
type CreateSchema struct {
	Name        string
	IfNotExists bool
}

// Drop is DROP of anything but a view.
type Drop struct {
	Kind              string
	Names             []Name
	IfExists, Cascade bool
	// On is the table of a trigger, a policy or a rule.
	On Name
}

// Grant is GRANT Privileges ON Kind Names TO some roles.
type Grant struct {
	// Privileges is empty for ALL.
	Privileges []Privilege
	Kind       string
	Names      []Name
	// InSchemas makes Names those of schemas: ALL TABLES IN SCHEMA.
	InSchemas   bool
	GrantOption bool
}

// Privilege is one of a Grant, in upper case.
type Privilege struct {
	Name    string
	Columns []Ident
}

func (*Alter) statement()        {}
func (*Comment) statement()      {}
func (*CreateSchema) statement() {}
func (*Drop) statement()         {}
func (*Grant) statement()        {}
