package store

import (
	"context"
	"errors"
	"fmt"
	"time"
)

const (
	// A merge starts when the backlog is a tenth of main, within these bounds.
	mergeRatio        = 10
	minMergeThreshold = 20_000
	maxMergeThreshold = 1_250_000
	mergeRetryDelay   = 5 * time.Second
	// writerPause is how long each writer waits for a merge that cannot keep up.
	writerPause = 25 * time.Millisecond
	// overrun is how many thresholds of backlog make writers wait.
	overrun = 3
)

// merge is the one merge under way. Store.mu guards the fields after done.
type merge struct {
	cancel context.CancelFunc
	done   chan struct{}
	// forced merges even a small backlog.
	forced bool
	err    error
	// Once it is sealed, commits leave their records in carried.
	sealed  bool
	carried [][]byte
	// outpaced means that commits come faster than it replays them.
	outpaced bool
}

func (s *Store) mergeThreshold(snapshot *Snapshot) int {
	if s.options.MergeThreshold != 0 {
		return s.options.MergeThreshold
	}
	most := min(maxMergeThreshold, uint64(s.options.Memory/deltaBytesPerStatement))
	return int(max(min(snapshot.main.statements/mergeRatio, most), minMergeThreshold))
}

func (s *Store) mergeDue(snapshot *Snapshot) bool {
	// Ids count too, as those of transactions that rolled back are in no record.
	threshold := s.mergeThreshold(snapshot)
	return threshold > 0 && max(snapshot.backlog, snapshot.delta.count/4) >= threshold
}

func (s *Store) considerMergeLocked() {
	if s.merge == nil && s.mergeDue(s.head) && s.open.Err() == nil && time.Now().After(s.nextMerge) {
		s.startMergeLocked(false)
	}
}

func (s *Store) startMergeLocked(forced bool) *merge {
	ctx, cancel := context.WithCancel(context.Background())
	m := &merge{cancel: cancel, done: make(chan struct{}), forced: forced}
	s.merge = m
	go func() {
		defer close(m.done)
		defer cancel()
		err := s.runMerge(ctx, m)
		failed := err != nil && ctx.Err() == nil
		if failed && !forced {
			s.options.Logger.Error("a merge failed; the store goes on without it", "error", err)
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		s.merge, m.err = nil, err
		if failed {
			s.counts.failedMerges++
			s.nextMerge = time.Now().Add(mergeRetryDelay)
		} else if err == nil {
			s.considerMergeLocked()
		}
	}()
	return m
}

const (
	// mergeGrace is how long Close waits for a merge, and graceStatements about how
	// many statements a merge writes in that time.
	mergeGrace      = 10 * time.Second
	graceStatements = 16_000_000
	// closingRatio is by how much Close lowers the threshold.
	closingRatio = 5
)

// mergeAtClose spares each later opening a long replay. Without it, a store that
// only brief processes write would never be merged.
func (s *Store) mergeAtClose() {
	s.mu.Lock()
	m, threshold := s.merge, s.mergeThreshold(s.head)
	worthwhile := !s.ReadOnly() && !s.options.transient && s.head.statements <= graceStatements
	if m == nil && worthwhile && threshold > 0 && s.head.backlog >= max(1, threshold/closingRatio) {
		m = s.startMergeLocked(true)
	}
	s.mu.Unlock()
	if m == nil {
		return
	}
	if !worthwhile {
		m.cancel()
	}
	defer time.AfterFunc(mergeGrace, m.cancel).Stop()
	<-m.done
}

// stopMerge needs the turn, which keeps a new merge from getting anywhere.
func (s *Store) stopMerge() {
	s.mu.Lock()
	m := s.merge
	s.mu.Unlock()
	if m != nil {
		m.cancel()
		<-m.done
	}
}

// yieldToMerge slows writers that would otherwise keep a merge from ending, or
// fill the memory before it does.
func (s *Store) yieldToMerge(ctx context.Context) {
	s.mu.Lock()
	m := s.merge
	pause := m != nil && m.outpaced
	if threshold := s.mergeThreshold(s.head); m != nil && threshold > 0 {
		pause = pause || s.head.backlog > overrun*max(threshold, maxMergeThreshold)
	}
	full := m != nil && s.head.delta.bytes > max(s.options.Memory, leastMemory)/2
	s.mu.Unlock()
	if full {
		// The merge needs the turn, so an idle writer must make way for it.
		s.waiters.Add(1)
		defer s.waiters.Add(-1)
		select {
		case <-m.done:
		case <-ctx.Done():
		}
	} else if pause {
		select {
		case <-m.done:
		case <-ctx.Done():
		case <-time.After(writerPause):
		}
	}
}

// Compact merges all that has been committed into the main partition.
func (s *Store) Compact(ctx context.Context) error {
	if s.ReadOnly() {
		return ErrReadOnly
	}
	s.waiters.Add(1)
	defer s.waiters.Add(-1)
	for ctx.Err() == nil {
		s.mu.Lock()
		if s.open.Err() != nil {
			s.mu.Unlock()
			return ErrClosed
		}
		m, own := s.merge, s.merge == nil
		if own {
			m = s.startMergeLocked(true)
		}
		s.mu.Unlock()
		select {
		case <-m.done:
		case <-ctx.Done():
			if !own {
				return ctx.Err()
			}
			m.cancel()
			<-m.done
		}
		// A large load cancels a merge, and may then roll back.
		if own && !errors.Is(m.err, context.Canceled) {
			return m.err
		}
	}
	return ctx.Err()
}

func (s *Store) runMerge(ctx context.Context, m *merge) (err error) {
	defer func() {
		// Nobody else could stop a fault here from ending the process.
		if r := recover(); r != nil {
			err = fmt.Errorf("internal error in a merge: %v", r)
		}
	}()
	start := time.Now()
	sealed, log, logBytes, err := s.seal(ctx, m)
	if sealed == nil {
		return err
	}
	defer sealed.Release()
	main, err := s.folder.build(ctx, sealed, nil)
	if err != nil {
		return err
	}
	e := editor{state: newState(main, sealed.schema)}
	merged := e.snapshot()
	defer merged.Release()
	if err := s.catchUpAndSwitch(ctx, m, &e, sealed); err != nil {
		return err
	}
	// Either manifest leads to the same data, so this needs no turn.
	if err := s.writeManifest(merged, log); err != nil {
		return err
	}
	s.folder.sweep()
	took := time.Since(start)
	s.options.Logger.Info("merged", "statements", main.statements, "duration", took)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.counts.merges++
	s.counts.mergeTime += took
	s.counts.logBytes -= logBytes
	return nil
}

// seal starts a new log, and returns the snapshot that the older ones add up to,
// with their size. There is no snapshot if there is nothing to merge.
func (s *Store) seal(ctx context.Context, m *merge) (sealed *Snapshot, log uint64, logBytes int64, err error) {
	if err := s.takeTurn(ctx, nil); err != nil {
		return nil, 0, 0, err
	}
	defer s.endTurn()
	s.drain()
	sealed = s.current.Load()
	s.mu.Lock()
	logBytes = s.counts.logBytes
	s.mu.Unlock()
	if !s.mergeDue(sealed) && (!m.forced || sealed.changed == nil && logBytes == 0) {
		return nil, 0, 0, nil
	}
	if log, err = s.journal.rotate(); err != nil {
		return nil, 0, 0, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	m.sealed = true
	return sealed.Retain(), log, logBytes, nil
}

// takeCarried returns the records committed since the last call, and their size.
func (s *Store) takeCarried(m *merge) (records [][]byte, size int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	records, m.carried = m.carried, nil
	for _, record := range records {
		size += len(record)
	}
	return records, size
}

// caughtUp is the size of records that take next to no time to replay.
const caughtUp = 16 << 10

// catchUpAndSwitch replays the commits made since the seal. Only those that come
// while it waits for the turn are replayed with the turn in hand.
func (s *Store) catchUpAndSwitch(ctx context.Context, m *merge, e *editor, sealed *Snapshot) error {
	e.snapshot().prepareUnions(ctx, sealed)
	for previous := 0; ; {
		records, size := s.takeCarried(m)
		if previous > 0 && size > previous/4*3 {
			s.mu.Lock()
			m.outpaced = true
			s.mu.Unlock()
		}
		if err := e.replay(ctx, "", records...); err != nil {
			return err
		}
		if previous = size; size <= caughtUp {
			break
		}
	}
	if err := s.takeTurn(ctx, nil); err != nil {
		return err
	}
	defer s.endTurn()
	s.drain()
	records, _ := s.takeCarried(m)
	if err := e.replay(ctx, "", records...); err != nil {
		return err
	}
	current := s.current.Load()
	e.commit, e.schema = current.commit, current.schema
	// The sealed snapshot keeps the old files from being freed here.
	s.switchTo(e.snapshot().Retain()).Release()
	s.mu.Lock()
	defer s.mu.Unlock()
	m.sealed, m.outpaced = false, false
	return nil
}
