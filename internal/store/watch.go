package store

import "github.com/tpgwire/tpgwire/hypertrie"

// Watch calls write, and returns what the transaction saw before its writes, or nil if it
// has still not written. Unlike Snapshot, it does not tie the transaction to the present
// commit. The caller releases the snapshot.
func (tx *Tx) Watch(write func() error) (before *Snapshot, err error) {
	tx.mu.Lock()
	if tx.hasTurn {
		before = tx.view.Retain()
	}
	tx.mu.Unlock()
	done := false
	defer func() {
		if !done && before != nil {
			before.Release()
			before = nil
		}
	}()
	if err := write(); err != nil {
		return before, err
	}
	tx.mu.Lock()
	defer tx.mu.Unlock()
	if done = true; before == nil && tx.hasTurn {
		before = tx.base.Retain()
	}
	return before, nil
}

// ChangesSince visits at least the default graph's triples that differ from those of an
// earlier state of the same transaction. It reports false if they are not known.
func (s *Snapshot) ChangesSince(before *Snapshot, visit func(hypertrie.Tuple)) bool {
	if s.main != before.main {
		return false
	}
	for c := s.history; c != before.history; c = c.before {
		if c == nil || c.graph == DefaultGraph && !c.cleared.Empty() {
			return false
		}
		if c.graph == DefaultGraph {
			for _, t := range c.tuples {
				visit(t)
			}
		}
	}
	return true
}
