package store

import "time"

// followInterval is how far a read-only store lags behind the writing process.
const followInterval = 100 * time.Millisecond

// follow keeps a read-only store up to date until it is closed.
func (s *Store) follow(r *recovered) {
	for wait := followInterval; ; {
		select {
		case <-s.open.Done():
			return
		case <-time.After(wait):
		}
		next, err := s.catchUp(r)
		if err != nil && r != nil && s.open.Err() == nil {
			s.options.Logger.Warn("the read-only store stays at an earlier commit for now", "error", err)
		}
		if r, wait = next, followInterval; err != nil {
			wait *= 20
		}
	}
}

// catchUp goes on from r, or starts anew if that is nil or outdated.
func (s *Store) catchUp(r *recovered) (*recovered, error) {
	f := s.folder
	var logs []logFile
	outdated := r == nil
	err := f.readConsistently(func(m *manifest) (err error) {
		if outdated = outdated || !m.same(r.manifest); !outdated {
			logs, err = f.readLogs(m, r.lastLog.number, r.lastLog.End)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	if outdated {
		if r, err = f.recover(s.open); err != nil {
			return nil, err
		}
		s.publishFollowed(r).Release()
		return r, nil
	}
	logs[len(logs)-1].KeepSynced()
	effects := r.effects
	if err := r.replayLogs(s.open, f, logs); err != nil {
		return nil, err
	}
	if r.effects != effects {
		s.publishFollowed(r)
	}
	return r, nil
}

// publishFollowed returns the snapshot that it replaced.
func (s *Store) publishFollowed(r *recovered) *Snapshot {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.head, s.counts.logBytes = r.snapshot(), r.olderLogBytes+r.lastLog.End
	return s.current.Swap(s.head)
}
