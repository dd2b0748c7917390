package store

import (
	"time"

	"github.com/tpgwire/tpgwire/hypertrie"
)

// Stats are a store's sizes, and what it has done since it was opened.
type Stats struct {
	FormatVersion int
	// Terms includes those that no statement has any more, until the next merge.
	Statements, NamedGraphs, Terms uint64
	// DeltaAdded and DeltaRemoved count the statements that differ from main.
	DeltaAdded, DeltaRemoved              uint64
	DictionaryBytes, IndexBytes, LogBytes int64

	Commits, Merges, FailedMerges uint64
	MergeTime                     time.Duration
	Merging                       bool
}

type counts struct {
	commits, merges, failedMerges uint64
	mergeTime                     time.Duration
	logBytes                      int64
}

// Stats takes constant time.
func (s *Store) Stats() (Stats, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := s.current.Load()
	if now == nil {
		return Stats{}, ErrClosed
	}
	return Stats{
		FormatVersion: int(now.format()),
		Statements:    now.statements, NamedGraphs: now.namedGraphs,
		Terms:      uint64(now.main.sortedEnd-1) + uint64(now.delta.live),
		DeltaAdded: now.added, DeltaRemoved: now.removed,
		DictionaryBytes: int64(now.main.files[dictionaryFile].size),
		IndexBytes:      int64(now.main.files[indexFile].size),
		LogBytes:        s.counts.logBytes,
		Commits:         s.counts.commits, Merges: s.counts.merges, FailedMerges: s.counts.failedMerges,
		MergeTime: s.counts.mergeTime, Merging: s.merge != nil,
	}, nil
}

// NodeStats walks the main partition's index.
func (s *Store) NodeStats() (hypertrie.Stats, error) {
	snapshot, err := s.Snapshot()
	if err != nil {
		return hypertrie.Stats{}, err
	}
	defer snapshot.Release()
	if snapshot.main.index == nil {
		return hypertrie.Stats{}, nil
	}
	return snapshot.main.index.Stats()
}
