package lock

// Mode is the strength of a lock. Advisory locks are Share or Exclusive.
type Mode uint8

// The modes of LOCK TABLE, from the weakest.
const (
	AccessShare Mode = iota
	RowShare
	RowExclusive
	ShareUpdateExclusive
	Share
	ShareRowExclusive
	Exclusive
	AccessExclusive
)

var modes = [...]struct{ name, conflicts string }{
	AccessShare:          {"AccessShareLock", ".......X"},
	RowShare:             {"RowShareLock", "......XX"},
	RowExclusive:         {"RowExclusiveLock", "....XXXX"},
	ShareUpdateExclusive: {"ShareUpdateExclusiveLock", "...XXXXX"},
	Share:                {"ShareLock", "..XX.XXX"},
	ShareRowExclusive:    {"ShareRowExclusiveLock", "..XXXXXX"},
	Exclusive:            {"ExclusiveLock", ".XXXXXXX"},
	AccessExclusive:      {"AccessExclusiveLock", "XXXXXXXX"},
}

// String returns the mode's name in pg_locks.
func (m Mode) String() string { return modes[m].name }

// Conflicts reports whether two sessions cannot hold the two modes at once.
func (m Mode) Conflicts(other Mode) bool { return modes[m].conflicts[other] == 'X' }

// Kind is the sort of thing that is locked, under its name in pg_locks.
type Kind string

// The kinds.
const (
	Advisory Kind = "advisory"
	Relation Kind = "relation"
	// Writer is the store's one turn to write.
	Writer Kind = "object"
)

// Tag names what is locked.
type Tag struct {
	Kind Kind
	// Key is a relation's OID, or an advisory key: one bigint or, with Pair, two integers.
	Key  int64
	Pair bool
}

// Lock is a tag in a mode.
type Lock struct {
	Tag
	Mode Mode
}

// Request asks for a lock.
type Request struct {
	Lock
	// Session keeps the lock until it is unlocked. Otherwise it ends with the transaction.
	Session bool
	NoWait  bool
}
