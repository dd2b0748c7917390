package store

// Derived returns the snapshot's one T, which starts as the zero value. A higher layer
// keeps in it what it has worked out from the snapshot, and it lives no longer than that.
func Derived[T any](s *Snapshot) *T {
	var key *T
	found, ok := s.derived.Load(key)
	if !ok {
		found, _ = s.derived.LoadOrStore(key, new(T))
	}
	return found.(*T)
}

// Generation is the same only for snapshots in which the ids below SortedEnd are the
// same terms. A later one of the same store is greater.
func (s *Snapshot) Generation() uint64 { return s.main.number }
