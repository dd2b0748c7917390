package lock

import (
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"
)

// TestRandomTransactions would hang on a deadlock that is not found, or a waiter that is not woken.
func TestRandomTransactions(t *testing.T) {
	var (
		manager   Manager
		store     = make(chan struct{}, 1)
		mu        sync.Mutex
		held      = map[int32][]Lock{}
		deadlocks int
		sessions  sync.WaitGroup
	)
	note := func(pid int32, l Lock) {
		mu.Lock()
		defer mu.Unlock()
		for other, locks := range held {
			if other != pid && slices.ContainsFunc(locks, func(o Lock) bool { return o.Tag == l.Tag && o.Mode.Conflicts(l.Mode) }) {
				t.Errorf("%d got %v while %d holds %v", pid, l, other, locks)
			}
		}
		held[pid] = append(held[pid], l)
	}
	for pid := range int32(6) {
		sessions.Go(func() {
			o, r := manager.NewOwner(pid), rand.New(rand.NewPCG(uint64(pid), 0))
			for range 2000 {
				var err error
				writing := false
				for i := 0; i < 3 && err == nil; i++ {
					var ok bool
					request := Request{Lock{Tag{Kind: Relation, Key: r.Int64N(3)}, Mode(r.IntN(len(modes)))}, r.IntN(2) == 0, r.IntN(8) == 0}
					if !writing && r.IntN(5) == 0 {
						writing, err = o.TakeTurn(false, func() error { store <- struct{}{}; return nil })
					} else if ok, err = o.Acquire(t.Context(), request); ok {
						note(pid, request.Lock)
					}
					runtime.Gosched()
				}
				mu.Lock()
				if delete(held, pid); errors.Is(err, errDeadlock) {
					deadlocks++
				} else if err != nil {
					t.Error(err)
				}
				mu.Unlock()
				if writing {
					<-store
				}
				o.EndTransaction()
				o.UnlockAll()
			}
		})
	}
	sessions.Wait()
	if left := manager.Entries(); len(left) > 0 || len(manager.holders) > 0 || deadlocks == 0 {
		t.Errorf("%v are left after %d deadlocks", left, deadlocks)
	}
}
