// Package catalog presents a session's relations, settings and neighbours as
// pg_catalog and information_schema, with the columns of PostgreSQL 15, and
// registers the functions that describe them.
package catalog

import (
	"net/netip"
	"time"

	"github.com/tpgwire/tpgwire/internal/value"
)

// FirstUserOID is the lowest OID that a Source may give to a relation or a
// schema. The OIDs of roles and row types are derived, at or above 1<<31, so
// a Source stays below that.
const FirstUserOID value.OID = 16384

// PublicSchema is the OID of the schema public.
const PublicSchema value.OID = 2200

// Source is the session, as the catalog sees it.
type Source interface {
	// Identity describes the session itself.
	Identity() Identity
	// Schemas lists the schemas other than pg_catalog and information_schema.
	Schemas() []Schema
	// Relations lists the tables and views of those schemas, as the running
	// statement sees them. It is called often. The catalog keeps its indexes
	// for as long as it gets the very same slice, which must not be changed.
	Relations() ([]Relation, error)
	// Inspect tells what a view reads.
	Inspect(schema, view string) (*Usage, error)
	// Comments returns what COMMENT ON has said. They change only along with the slice of Relations.
	Comments() (map[Subject]string, error)
	// LastValue returns the one that a sequence has last given, or NULL.
	LastValue(sequence value.OID) value.Value
	// StoreSize returns the bytes of the store's files.
	StoreSize() (int64, error)
	// SearchPath lists the names in search_path, with $user replaced.
	SearchPath() []string

	Settings() []Setting
	// Setting returns what SHOW would, or error 42704.
	Setting(name string) (string, error)
	// SetSetting is SET or SET LOCAL.
	SetSetting(name, setting string, local bool) error

	Roles() []Role
	Activity() []Activity
	// Signal cancels the statement of a session or ends the session, and
	// reports whether there is such a session.
	Signal(pid int32, terminate bool) (bool, error)
	PreparedStatements() []PreparedStatement
	Cursors() []Cursor
	// Warn sends the client a warning.
	Warn(message string)

	Locks() Locks
	Transactions() Transactions
	// TransactionID returns the id of the session's transaction, or 0 if it has none
	// and assign is not set.
	TransactionID(assign bool) int64
	// ChangeID returns a transaction id that grows whenever the store has changed.
	ChangeID() int64
}

// Identity says who is connected to what.
type Identity struct {
	Database string
	User     string
	PID      int32
	// Version is the product's version, for version().
	Version     string
	ServerStart time.Time
	Network
}

// Network describes a connection and the server at its end.
type Network struct {
	// Client and Server are invalid unless the connection is by TCP.
	Client, Server netip.AddrPort
	// TLSVersion and Cipher are empty unless it is encrypted.
	TLSVersion, Cipher string
	OffersTLS          bool
	MaxConnections     int
}

// Schema is a namespace of relations.
type Schema struct {
	OID     value.OID
	Name    string
	Comment string
	// Declared tells that CREATE SCHEMA has made it.
	Declared bool
}

// Relation is a table or a view.
type Relation struct {
	OID     value.OID
	Schema  string
	Name    string
	Columns []Column
	Comment string
	// Definition is the query of a view, and empty for a table.
	Definition string
	// Rows estimates the number of rows; it is negative if that is unknown.
	Rows        int64
	Constraints []Constraint
	// Declared tells that CREATE has made the table, index or sequence. Options are a table's storage parameters.
	Declared bool
	Options  []string
	Indexes  []Index
	Sequence *Sequence
	// index is set if the relation is one.
	index *index
}

// Column is a column of a relation.
type Column struct {
	Name    string
	Type    *value.Type
	Typmod  value.Typmod // 0 is a valid modifier only for times, so set NoTypmod
	NotNull bool
	// Default is SQL, which with Generated computes every value. Identity is pg_attribute's letter.
	Default   string
	Generated bool
	Identity  string
	// Sequence makes its next value the default.
	Sequence value.OID
	Comment  string
}

// Setting is a row of pg_settings.
type Setting struct {
	Name        string
	Value       string // without its unit
	Unit        string
	Default     string
	Type        string // bool, integer, real, string or enum
	Description string
	ReadOnly    bool
	Min, Max    string
	Choices     []string
}

// Role is a user. The session's own user is listed even if Roles omits it.
type Role struct {
	Name     string
	CanWrite bool
}

// Activity is a row of pg_stat_activity. Zero times are NULL.
type Activity struct {
	PID                         int32
	Database, User, Application string
	Network
	State string // "active", "idle", "idle in transaction"…
	Query string

	SessionStart, TransactionStart, QueryStart, StateChange time.Time
}

// PreparedStatement is a row of pg_prepared_statements.
type PreparedStatement struct {
	Name, Text string
	Prepared   time.Time
	Parameters []*value.Type
	FromSQL    bool
}

// Cursor is a row of pg_cursors.
type Cursor struct {
	Name, Text                   string
	Holdable, Binary, Scrollable bool
	Created                      time.Time
}
