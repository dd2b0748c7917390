package store

import (
	"context"
	"crypto/rand"
	"errors"
	"strconv"
	"strings"
	"sync"
	"time"
)

// Counter is a number that changes outside transactions: without a wait, a conflict or a
// way back. Whichever commit comes next makes it durable, so no commit holds a number
// that its counter could give again after a crash.
type Counter struct {
	Value int64
	// Used tells that Value has been given out.
	Used bool
}

// counterPrefix and a counter's name are its key in the metadata.
const counterPrefix = "counter/"

// counters has those that may be ahead of the last commit, by key.
type counters struct {
	mu    sync.Mutex
	ahead map[string]Counter
}

var errNoCounter = errors.New("the counter does not exist")

func (c Counter) encode() string {
	return strconv.FormatInt(c.Value, 10) + " " + strconv.FormatBool(c.Used)
}

func (s *state) counter(key string) (Counter, bool) {
	text, ok := s.meta.get(key)
	number, used, _ := strings.Cut(text, " ")
	n, err := strconv.ParseInt(number, 10, 64)
	return Counter{n, used == "true"}, ok && err == nil
}

// CreateCounter returns the name of a new counter, which lasts if the transaction commits.
func (tx *Tx) CreateCounter(ctx context.Context, c Counter) (string, error) {
	name := strings.ToLower(rand.Text())
	return name, tx.SetMeta(ctx, counterPrefix+name, c.encode())
}

// DropCounter removes a counter, if the transaction commits.
func (tx *Tx) DropCounter(ctx context.Context, name string) error {
	return tx.DeleteMeta(ctx, counterPrefix+name)
}

// Count returns the latest state of a counter that snap has. If change is not nil, it
// replaces the state first.
func (s *Store) Count(snap *Snapshot, name string, change func(Counter) (Counter, error)) (Counter, error) {
	s.counters.mu.Lock()
	defer s.counters.mu.Unlock()
	key := counterPrefix + name
	c, ok := s.counters.ahead[key]
	for _, source := range [...]*Snapshot{s.current.Load(), snap} {
		if !ok && source != nil {
			c, ok = source.counter(key)
		}
	}
	if !ok {
		return c, errNoCounter
	}
	if change == nil {
		return c, nil
	}
	c, err := change(c)
	if err == nil {
		if s.counters.ahead == nil {
			s.counters.ahead = map[string]Counter{}
		}
		s.counters.ahead[key] = c
	}
	return c, err
}

// SaveCounters commits the counters that are ahead, unless a writer is at work who will.
func (s *Store) SaveCounters() error {
	s.counters.mu.Lock()
	behind := len(s.counters.ahead) > 0
	s.counters.mu.Unlock()
	s.mu.Lock()
	busy := s.writer != nil
	s.mu.Unlock()
	if !behind || busy {
		return nil
	}
	// The turn may be a merge's for a moment, or have just gone to a writer.
	ctx, stop := context.WithTimeout(context.Background(), 100*time.Millisecond)
	defer stop()
	tx, err := s.Begin(ctx, TxOptions{Write: true})
	if err != nil && ctx.Err() != nil {
		return nil
	} else if err != nil {
		return err
	}
	return tx.Commit()
}

// addCountersLocked makes the counters part of a commit.
func (tx *Tx) addCountersLocked() error {
	var w recordWriter
	all := &tx.store.counters
	all.mu.Lock()
	for key, c := range all.ahead {
		seen, exists := tx.view.counter(key)
		before, existed := tx.base.counter(key)
		durable, isDurable := tx.store.current.Load().counter(key)
		switch {
		case exists && seen != c:
			w.op(opSetMeta, key, c.encode())
		case !existed && !exists && !isDurable, isDurable && durable == c && before == c:
			delete(all.ahead, key)
		}
	}
	all.mu.Unlock()
	if len(w.data) == 0 {
		return nil
	}
	commit := tx.view.commit
	_, err := tx.writeLocked(context.Background(), w.data)
	if err == nil {
		tx.view.commit = commit // they make nobody's snapshot stale
	}
	return err
}
