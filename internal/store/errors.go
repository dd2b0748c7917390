package store

import (
	"errors"
	"fmt"

	"github.com/tpgwire/tpgwire/internal/blockfile"
)

var (
	// ErrConflict means that a transaction wrote after its snapshot went stale.
	// Running it again may succeed.
	ErrConflict = errors.New("could not serialize access: another transaction has committed since this one began reading")
	// ErrReadOnly means a write to a read-only store or transaction.
	ErrReadOnly = errors.New("cannot write: the store or transaction is read-only")
	// ErrIdleTimeout means that a transaction was rolled back to let others write.
	ErrIdleTimeout = errors.New("the transaction was rolled back: it was idle for too long while others waited to write")
	// ErrTxDone means the use of a transaction after its end.
	ErrTxDone = errors.New("the transaction has already ended")
	// ErrClosed means the use of a store after Close.
	ErrClosed = errors.New("the store is closed")
)

// CorruptError names a damaged file.
type CorruptError = blockfile.CorruptError

// LockedError means that someone else has the store open for writing.
type LockedError struct {
	Dir string
	// Owner describes the process, if known.
	Owner string
	// Address is the host and port at which that process serves the store, if any.
	Address string
}

func (e *LockedError) Error() string {
	owner, target := e.Owner, "postgres://HOST:PORT/tpgwire"
	if owner == "" {
		owner = "another process"
	}
	advice := "Wait for it to end, or open the store read-only. If it is a server, load through it"
	if e.Address != "" {
		advice, target = "It serves the store at "+e.Address+", so load through it", "postgres://"+e.Address+"/tpgwire"
	}
	return fmt.Sprintf("the store %s is in use by %s, and only one process can write it. %s:\n"+
		`  psql %s -c "\copy quads FROM 'data.ttl' (FORMAT turtle)"`, e.Dir, owner, advice, target)
}
