// Package lock makes the sessions of one store exclude each other by advisory locks
// and LOCK TABLE, and finds their deadlocks.
//
// The store hands out the writer's turn itself. It is only noted here, since a
// deadlock may run through it.
package lock

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// maxHeld bounds the locks of one session.
const maxHeld = 100_000

var (
	errDeadlock = sqlerr.New(sqlerr.DeadlockDetected, "deadlock detected")
	errTooMany  = sqlerr.New(sqlerr.OutOfMemory, "a session is limited to %d locks", maxHeld)
	turn        = Lock{Tag{Kind: Writer}, Exclusive}
)

// Manager holds the locks of all sessions. The zero Manager is ready, and safe for concurrent use.
type Manager struct {
	mu      sync.Mutex
	holders map[Tag][]holder
	// queue has the sessions that wait, in order of arrival. It never holds a cycle.
	queue []*waiter
}

type holder struct {
	owner *Owner
	mode  Mode
}

type waiter struct {
	owner *Owner
	Lock
	since time.Time
	// granted is nil for the writer's turn.
	granted chan struct{}
	// early lets it pass those who came before it.
	early bool
}

// Owner is one session's side of a Manager, for one goroutine at a time.
type Owner struct {
	manager *Manager
	pid     int32
	held    map[Lock]holding
	// ofTransaction lists the transaction's locks in the order of their taking.
	ofTransaction []Lock
	writing       bool
}

// holding tells why a lock is held. A session's must be unlocked as often as it was taken.
type holding struct {
	session     int
	transaction bool
}

// NewOwner returns the owner for a session with the given process id.
func (m *Manager) NewOwner(pid int32) *Owner { return &Owner{manager: m, pid: pid} }

// Acquire reports whether it took the lock, which without NoWait it does or fails.
func (o *Owner) Acquire(ctx context.Context, r Request) (bool, error) {
	h, held := o.held[r.Lock]
	if !held {
		if len(o.held) == maxHeld {
			return false, errTooMany
		}
		if ok, err := o.manager.acquire(ctx, o, r); !ok {
			return false, err
		}
	}
	if r.Session {
		h.session++
	} else if !h.transaction {
		h.transaction, o.ofTransaction = true, append(o.ofTransaction, r.Lock)
	}
	if o.held == nil {
		o.held = map[Lock]holding{}
	}
	o.held[r.Lock] = h
	return true, nil
}

// Unlock undoes one Acquire for the session, and reports whether there was one.
func (o *Owner) Unlock(l Lock) bool {
	h := o.held[l]
	if h.session == 0 {
		return false
	}
	o.keep(l, holding{h.session - 1, h.transaction})
	return true
}

// UnlockAll undoes every Acquire for the session.
func (o *Owner) UnlockAll() {
	for l, h := range o.held {
		o.keep(l, holding{transaction: h.transaction})
	}
}

// HoldsAny reports whether another session could be waiting for one of its locks.
func (o *Owner) HoldsAny() bool { return len(o.held) > 0 }

// Mark returns what ReleaseAfter needs to undo the transaction's later locks.
func (o *Owner) Mark() int { return len(o.ofTransaction) }

// ReleaseAfter releases the locks that the transaction took after a mark.
func (o *Owner) ReleaseAfter(mark int) {
	for _, l := range o.ofTransaction[mark:] {
		o.keep(l, holding{session: o.held[l].session})
	}
	o.ofTransaction = o.ofTransaction[:mark]
}

// EndTransaction releases the transaction's locks, and notes that it writes no more.
func (o *Owner) EndTransaction() {
	if o.ReleaseAfter(0); o.writing {
		o.writing = false
		o.manager.release(o, turn)
	}
}

func (o *Owner) keep(l Lock, h holding) {
	if o.held[l] = h; h == (holding{}) {
		delete(o.held, l)
		o.manager.release(o, l)
	}
}

// TakeTurn calls take, which waits for the writer's turn, unless that would deadlock.
// With noWait it reports false if another session has the turn.
func (o *Owner) TakeTurn(noWait bool, take func() error) (ok bool, err error) {
	if o.writing {
		err := take()
		return err == nil, err
	}
	m, w := o.manager, &waiter{owner: o, Lock: turn, since: time.Now()}
	m.mu.Lock()
	if noWait && len(m.holders[turn.Tag]) > 0 {
		m.mu.Unlock()
		return false, nil
	}
	err = m.enqueueLocked(w)
	m.mu.Unlock()
	if err != nil {
		return false, err
	}
	defer func() {
		m.mu.Lock()
		defer m.mu.Unlock()
		if m.dequeueLocked(w); ok {
			o.writing = true
			m.holdLocked(w)
		}
	}()
	err = take()
	return err == nil, err
}

func (m *Manager) acquire(ctx context.Context, o *Owner, r Request) (bool, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	w := &waiter{owner: o, Lock: r.Lock}
	// Those in the queue may be waiting for what it holds already.
	w.early = slices.ContainsFunc(m.holders[r.Tag], func(h holder) bool { return h.owner == o })
	if len(m.blockersLocked(w, true)) == 0 {
		m.holdLocked(w)
		return true, nil
	}
	if r.NoWait {
		return false, nil
	}
	w.since, w.granted = time.Now(), make(chan struct{})
	if err := m.enqueueLocked(w); err != nil {
		return false, err
	}
	m.mu.Unlock()
	select {
	case <-w.granted:
	case <-ctx.Done():
	}
	m.mu.Lock()
	if !slices.Contains(m.queue, w) {
		return true, nil
	}
	m.dequeueLocked(w)
	m.grantLocked()
	return false, ctx.Err()
}

func (m *Manager) holdLocked(w *waiter) {
	if m.holders == nil {
		m.holders = map[Tag][]holder{}
	}
	m.holders[w.Tag] = append(m.holders[w.Tag], holder{w.owner, w.Mode})
}

func (m *Manager) release(o *Owner, l Lock) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.holders[l.Tag] = slices.DeleteFunc(m.holders[l.Tag], func(h holder) bool { return h == holder{o, l.Mode} }); len(m.holders[l.Tag]) == 0 {
		delete(m.holders, l.Tag)
	}
	m.grantLocked()
}

// enqueueLocked refuses the waiter that would close a cycle. One that runs only
// through the order of the queue is broken by giving up that order.
func (m *Manager) enqueueLocked(w *waiter) error {
	m.queue = append(m.queue, w)
	if m.waitsForItselfLocked(w, false) {
		m.dequeueLocked(w)
		return errDeadlock
	}
	if m.waitsForItselfLocked(w, true) {
		for _, other := range m.queue {
			other.early = true
		}
		m.grantLocked()
	}
	return nil
}

func (m *Manager) dequeueLocked(w *waiter) {
	m.queue = slices.DeleteFunc(m.queue, func(other *waiter) bool { return other == w })
}

func (m *Manager) grantLocked() {
	for i := 0; i < len(m.queue); {
		if w := m.queue[i]; w.granted != nil && len(m.blockersLocked(w, true)) == 0 {
			m.queue = slices.Delete(m.queue, i, i+1)
			m.holdLocked(w)
			close(w.granted)
		} else {
			i++
		}
	}
}

// blockersLocked returns who holds a lock that conflicts and, with queued, who asked for one earlier.
func (m *Manager) blockersLocked(w *waiter, queued bool) (owners []*Owner) {
	for _, h := range m.holders[w.Tag] {
		if h.owner != w.owner && h.mode.Conflicts(w.Mode) {
			owners = append(owners, h.owner)
		}
	}
	for _, other := range m.queue {
		if other == w || !queued || w.early || w.Kind == Writer {
			break
		}
		if other.Tag == w.Tag && other.Mode.Conflicts(w.Mode) {
			owners = append(owners, other.owner)
		}
	}
	return owners
}

func (m *Manager) waiterLocked(pid int32) *waiter {
	if i := slices.IndexFunc(m.queue, func(w *waiter) bool { return w.owner.pid == pid }); i >= 0 {
		return m.queue[i]
	}
	return nil
}

func (m *Manager) waitsForItselfLocked(w *waiter, queued bool) bool {
	seen := map[*Owner]bool{}
	for next := m.blockersLocked(w, queued); len(next) > 0; next = next[1:] {
		if next[0] == w.owner {
			return true
		}
		if other := m.waiterLocked(next[0].pid); other != nil && !seen[next[0]] {
			seen[next[0]], next = true, append(next, m.blockersLocked(other, queued)...)
		}
	}
	return false
}

// Blockers returns the process ids of the sessions that one waits for.
func (m *Manager) Blockers(pid int32) []int32 {
	m.mu.Lock()
	defer m.mu.Unlock()
	pids := map[int32]bool{}
	if w := m.waiterLocked(pid); w != nil {
		for _, o := range m.blockersLocked(w, true) {
			pids[o.pid] = true
		}
	}
	return slices.Sorted(maps.Keys(pids))
}

// Entry is a lock that a session holds, or has been waiting for since some time.
type Entry struct {
	Lock
	PID          int32
	WaitingSince time.Time
}

// Entries lists the locks by session.
func (m *Manager) Entries() (all []Entry) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for tag, holders := range m.holders {
		for _, h := range holders {
			all = append(all, Entry{Lock: Lock{tag, h.mode}, PID: h.owner.pid})
		}
	}
	for _, w := range m.queue {
		all = append(all, Entry{w.Lock, w.owner.pid, w.since})
	}
	slices.SortFunc(all, func(a, b Entry) int {
		return cmp.Or(cmp.Compare(a.PID, b.PID), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Key, b.Key), cmp.Compare(a.Mode, b.Mode))
	})
	return all
}
