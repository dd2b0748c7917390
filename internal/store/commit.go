package store

import (
	"context"
	"fmt"
	"maps"
	"slices"
)

// commit is a transaction on its way into the log.
type commit struct {
	snapshot *Snapshot
	record   []byte
	overlays
	done bool
	err  error
}

// takeTurn waits until nobody else may write. It gives up when ctx ends or stop
// is closed.
func (s *Store) takeTurn(ctx context.Context, stop <-chan struct{}) error {
	select {
	case s.turn <- struct{}{}:
	case <-stop:
		return ErrClosed
	case <-ctx.Done():
		return ctx.Err()
	}
	return nil
}

// awaitTurn is takeTurn for those whom an idle transaction must not hold up.
func (s *Store) awaitTurn(ctx context.Context) error {
	s.waiters.Add(1)
	defer s.waiters.Add(-1)
	return s.takeTurn(ctx, s.open.Done())
}

func (s *Store) endTurn() { <-s.turn }

// releaseUnneeded needs the turn.
func (s *Store) releaseUnneeded() {
	s.mu.Lock()
	unneeded := s.unneeded
	s.unneeded = nil
	s.mu.Unlock()
	for _, overlay := range unneeded {
		overlay.Release()
	}
}

// tidyUp is for a goroutine of its own after a large commit, so that the next one
// need not begin by releasing what that replaced.
func (s *Store) tidyUp() {
	select {
	case s.turn <- struct{}{}:
		s.releaseUnneeded()
		s.endTurn()
	default:
	}
}

// largeCommit is the length of log from which tidyUp pays for its goroutine.
const largeCommit = 16 << 10

// checkBaseLocked fails if a commit that base includes could not be synced.
func (s *Store) checkBaseLocked(base *Snapshot) error {
	if s.head != base {
		return fmt.Errorf("a commit that this transaction had read failed: %w", s.flushErr)
	}
	return nil
}

// enqueue needs the turn.
func (s *Store) enqueue(base *Snapshot, c *commit) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.checkBaseLocked(base); err != nil {
		return err
	}
	s.queue, s.head = append(s.queue, c), c.snapshot
	return nil
}

// awaitSync flushes the queue, unless another commit does so.
func (s *Store) awaitSync(c *commit) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for !c.done {
		s.flushOrWaitLocked()
	}
	return c.err
}

// drain waits until head is current. It needs the turn.
func (s *Store) drain() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.flushing || len(s.queue) > 0 {
		s.flushOrWaitLocked()
	}
}

// flushOrWaitLocked writes all queued commits as one frame, with one sync.
func (s *Store) flushOrWaitLocked() {
	if s.flushing {
		s.flushed.Wait()
		return
	}
	group := s.queue
	s.queue, s.flushing = nil, true
	var records [][]byte
	for _, c := range group {
		if len(c.record) > 0 {
			records = append(records, c.record)
		}
	}
	var err error
	before := s.journal.writer.Size()
	if len(records) > 0 {
		s.mu.Unlock()
		err = s.journal.append(records)
		s.mu.Lock()
	}
	s.flushing = false
	defer s.flushed.Broadcast()
	if err != nil {
		// The commits queued meanwhile build on the failed ones.
		s.flushErr = fmt.Errorf("the commit failed, and nothing was changed: %w", err)
		for _, c := range append(group, s.queue...) {
			c.done, c.err = true, s.flushErr
			s.unneeded = slices.AppendSeq(s.unneeded, maps.Keys(c.created))
		}
		s.queue, s.head = nil, s.current.Load()
		return
	}
	for _, c := range group {
		c.done = true
		s.unneeded = append(s.unneeded, c.replaced...)
	}
	s.current.Store(group[len(group)-1].snapshot)
	s.counts.commits += uint64(len(records))
	written := s.journal.writer.Size() - before
	if s.counts.logBytes += written; written >= largeCommit {
		go s.tidyUp()
	}
	if s.merge != nil && s.merge.sealed {
		s.merge.carried = append(s.merge.carried, records...)
	}
	s.considerMergeLocked()
}

// commitMain commits a snapshot that has a new main partition. It needs the turn,
// and no merge may be under way.
func (s *Store) commitMain(base, snapshot *Snapshot) error {
	s.drain()
	s.mu.Lock()
	err := s.checkBaseLocked(base)
	s.mu.Unlock()
	if err != nil {
		return err
	}
	log, err := s.journal.rotate()
	if err == nil {
		err = s.writeManifest(snapshot, log)
	}
	if err != nil {
		return fmt.Errorf("the commit failed, and nothing was changed: %w", err)
	}
	s.switchTo(snapshot.Retain()).Release()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.counts.commits++
	s.counts.logBytes = 0
	return nil
}

// writeManifest makes the snapshot the base of the logs from the given one on.
func (s *Store) writeManifest(snapshot *Snapshot, firstLog uint64) error {
	record, err := snapshot.record()
	if err != nil {
		return err
	}
	f := s.folder
	m := &manifest{mainFiles: snapshot.main.mainFiles, storeID: f.currentManifest().storeID, firstLog: firstLog, record: record}
	if err := f.setManifest(m); err != nil {
		_ = f.settle() // tried again before the next commit
		return err
	}
	return nil
}

// switchTo takes over a reference to a snapshot of another generation, and returns
// the one that it replaced. It needs the turn, and an empty queue.
func (s *Store) switchTo(snapshot *Snapshot) *Snapshot {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.head, s.unneeded = snapshot, nil
	return s.current.Swap(snapshot)
}
