package transaction

import (
	"slices"
	"sync"
	"time"

	"github.com/tpgwire/tpgwire/internal/value"
)

// keptOutcomes is how many ids back the outcome of a transaction is known.
const keptOutcomes = 1 << 16

// IDs numbers the transactions that ask for it, and the states of the store, in one
// sequence. It is safe for concurrent use.
type IDs struct {
	mu          sync.Mutex
	first, next int64
	running     []int64 // ascending
	aborted     [keptOutcomes]bool
	// change stands for the newest version of the store that was asked about.
	version uint64
	change  int64
}

// NewIDs starts from the clock, so that ids still ascend after a restart.
func NewIDs() *IDs {
	first := time.Now().UnixMicro()
	return &IDs{first: first, next: first}
}

func (ids *IDs) takeLocked() int64 {
	// As 32 bits, the ids below 3 mean no transaction.
	ids.next += int64(3-min(uint32(ids.next), 3)) + 1
	ids.aborted[(ids.next-1)%keptOutcomes] = false
	return ids.next - 1
}

func (ids *IDs) begin() int64 {
	ids.mu.Lock()
	defer ids.mu.Unlock()
	id := ids.takeLocked()
	ids.running = append(ids.running, id)
	return id
}

func (ids *IDs) end(id int64, committed bool) {
	ids.mu.Lock()
	defer ids.mu.Unlock()
	ids.running = slices.DeleteFunc(ids.running, func(other int64) bool { return other == id })
	if id >= ids.next-keptOutcomes {
		ids.aborted[id%keptOutcomes] = !committed
	}
}

// Status is "in progress", "committed" or "aborted", or empty if that is not known.
func (ids *IDs) Status(id int64) string {
	ids.mu.Lock()
	defer ids.mu.Unlock()
	switch {
	case slices.Contains(ids.running, id):
		return "in progress"
	case id < max(ids.first, ids.next-keptOutcomes) || id >= ids.next:
		return ""
	case ids.aborted[id%keptOutcomes]:
		return "aborted"
	}
	return "committed"
}

// Visibility tells which transactions have ended.
func (ids *IDs) Visibility() value.Visibility {
	ids.mu.Lock()
	defer ids.mu.Unlock()
	v := value.Visibility{Min: ids.next, Max: ids.next, Running: slices.Clone(ids.running)}
	if len(v.Running) > 0 {
		v.Min = v.Running[0]
	}
	return v
}

// ID returns the transaction's id. Unless it writes or assign is set, it may have none, which is 0.
func (s *State) ID(assign bool) int64 {
	if s.tx.id != 0 || !assign && !s.tx.writing {
		return s.tx.id
	}
	id := s.options.IDs.begin()
	if s.tx.scope == None { // rows that outlive their transaction
		s.options.IDs.end(id, true)
	} else {
		s.tx.id = id
	}
	return id
}

// ChangeID returns an id that is at least as new as the last change in a snapshot of the
// given version. It stays the same for as long as the version does. Any goroutine may call it.
func (s *State) ChangeID(version uint64) int64 {
	ids := s.options.IDs
	ids.mu.Lock()
	defer ids.mu.Unlock()
	if version > ids.version {
		ids.version, ids.change = version, ids.takeLocked()
	}
	if version != s.changeVersion {
		s.changeVersion, s.changeID = version, ids.change
	}
	return s.changeID
}
