package syntax

// Statement is one of this file's types, or a *Select.
type Statement interface{ statement() }

// Span is the bytes Start to End of the parsed text, End excluded.
type Span struct{ Start, End int }

// Parsed is a statement with its place in the text, the semicolon left out.
type Parsed struct {
	Statement Statement
	Span
	// Params is the highest parameter number in the statement.
	Params int
}

// Option is an option of COPY, EXPLAIN or a view. The old syntaxes give the same
// options as the new: CSV HEADER is format "csv" and header without a value.
type Option struct {
	At
	Name string
	// Value is a word, string or number, or "*". HasValue is false if there is none.
	Value    string
	HasValue bool
	// List holds a value in parentheses, as in FORCE_QUOTE (a, b).
	List []string
}

// Explain is EXPLAIN [(Options)] Statement.
type Explain struct {
	Options   []Option
	Statement Statement
}

// CreateView is CREATE [OR REPLACE] [TEMP] VIEW.
type CreateView struct {
	Name               Name
	Columns            []Ident
	Replace, Temporary bool
	Options            []Option
	Query              *Select
	QuerySpan          Span
}

// DropView is DROP VIEW [IF EXISTS] Names [CASCADE].
type DropView struct {
	Names             []Name
	IfExists, Cascade bool
}

// TransactionModes are the modes of BEGIN and SET TRANSACTION, as values of the
// settings transaction_isolation ("read committed"), transaction_read_only and
// transaction_deferrable ("on", "off"). A mode that was not given is empty.
type TransactionModes struct{ Isolation, ReadOnly, Deferrable string }

// Begin is BEGIN, or with Start START TRANSACTION.
type Begin struct {
	Start bool
	Modes TransactionModes
}

// Commit is COMMIT or END [AND CHAIN].
type Commit struct{ Chain bool }

// Rollback is ROLLBACK or ABORT [AND CHAIN].
type Rollback struct{ Chain bool }

// Savepoint is SAVEPOINT Name.
type Savepoint struct{ Name string }

// Release is RELEASE SAVEPOINT Name.
type Release struct{ Name string }

// RollbackTo is ROLLBACK TO SAVEPOINT Name.
type RollbackTo struct{ Name string }

// Set is SET [LOCAL] Name TO Values. The special forms set "timezone",
// "client_encoding", "search_path", "role" and "session_authorization".
type Set struct {
	Name  string
	Local bool
	// Values is empty for DEFAULT.
	Values []SetValue
	// FromCurrent is SET Name FROM CURRENT.
	FromCurrent bool
}

// SetValue is a word, string or number. SET TIME ZONE INTERVAL 'x' gives the
// text INTERVAL 'x'.
type SetValue struct {
	Text   string
	Number bool
}

// SetTransaction is SET TRANSACTION, or with Session SET SESSION CHARACTERISTICS
// AS TRANSACTION.
type SetTransaction struct {
	Session bool
	Modes   TransactionModes
}

// Show is SHOW Name, or SHOW ALL.
type Show struct {
	Name string
	All  bool
}

// Reset is RESET Name, or RESET ALL.
type Reset struct {
	Name string
	All  bool
}

// Discard is DISCARD What, which is "ALL", "PLANS", "SEQUENCES" or "TEMP".
type Discard struct{ What string }

// Declare is DECLARE Name … CURSOR FOR Query.
type Declare struct {
	Name                           string
	Binary, Scroll, NoScroll, Hold bool
	Query                          *Select
}

// Direction tells how FETCH and MOVE count.
type Direction uint8

// The directions. NEXT, PRIOR, FIRST and LAST are these with a Count of 1 or -1.
const (
	Forward Direction = iota
	Backward
	Absolute
	Relative
)

// Fetch is FETCH, or MOVE.
type Fetch struct {
	Cursor    string
	Move      bool
	Direction Direction
	// Count may be negative. It is unused with All.
	Count int64
	All   bool
}

// Close is CLOSE Cursor, or CLOSE ALL.
type Close struct {
	Cursor string
	All    bool
}

// Prepare is PREPARE Name [(Types)] AS Statement.
type Prepare struct {
	Name  string
	Types []TypeName
	// Params is the highest parameter number in Statement.
	Params    int
	Statement Statement
}

// Execute is EXECUTE Name [(Args)].
type Execute struct {
	Name string
	Args []Expr
}

// Deallocate is DEALLOCATE Name, or DEALLOCATE ALL.
type Deallocate struct {
	Name string
	All  bool
}

// Copy is COPY Table [(Columns)] FROM or TO, or COPY (Query) TO.
type Copy struct {
	Table   Name
	Columns []Ident
	Query   *Select
	From    bool
	// Client tells that the data goes through STDIN or STDOUT. Otherwise File
	// names a file or, with Program, a command.
	Client, Program bool
	File            string
	Options         []Option
	Where           Expr
}

// Lock is LOCK TABLE. Mode is in lower case, as in "row share".
type Lock struct {
	Tables []Name
	Mode   string
	NoWait bool
}

// Listen is LISTEN Channel.
type Listen struct{ Channel string }

// Unlisten is UNLISTEN Channel, which may be "*".
type Unlisten struct{ Channel string }

// Unsupported is a statement of PostgreSQL that is recognised only by its first
// words. Name holds them, as in "CREATE TRIGGER".
type Unsupported struct {
	At
	Name string
}

func (*Select) statement()         {}
func (*Explain) statement()        {}
func (*CreateView) statement()     {}
func (*DropView) statement()       {}
func (*Begin) statement()          {}
func (*Commit) statement()         {}
func (*Rollback) statement()       {}
func (*Savepoint) statement()      {}
func (*Release) statement()        {}
func (*RollbackTo) statement()     {}
func (*Set) statement()            {}
func (*SetTransaction) statement() {}
func (*Show) statement()           {}
func (*Reset) statement()          {}
func (*Discard) statement()        {}
func (*Declare) statement()        {}
func (*Fetch) statement()          {}
func (*Close) statement()          {}
func (*Prepare) statement()        {}
func (*Execute) statement()        {}
func (*Deallocate) statement()     {}
func (*Copy) statement()           {}
func (*Lock) statement()           {}
func (*Listen) statement()         {}
func (*Unlisten) statement()       {}
func (*Unsupported) statement()    {}
