package plan

import "slices"

// Set is an immutable, sorted set of slots.
type Set []Slot

// SetOf returns the set of those of the slots that are variables.
func SetOf(slots ...Slot) Set {
	set := make(Set, 0, len(slots))
	for _, s := range slots {
		if s.IsVariable() {
			set = append(set, s)
		}
	}
	slices.Sort(set)
	return slices.Compact(set)
}

// Has reports whether the set holds a slot.
func (s Set) Has(slot Slot) bool {
	_, found := slices.BinarySearch(s, slot)
	return found
}

// Union returns the slots that are in s or in any of the others.
func (s Set) Union(others ...Set) Set {
	if len(others) == 1 {
		if s.Covers(others[0]) {
			return s
		}
		if len(s) == 0 {
			return others[0]
		}
	}
	all := slices.Clone(s)
	for _, other := range others {
		all = append(all, other...)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// Intersect returns the slots that are in both sets.
func (s Set) Intersect(other Set) Set {
	if len(other) < len(s) {
		s, other = other, s
	}
	return s.where(other, true)
}

// Without returns the slots of s that other lacks.
func (s Set) Without(other Set) Set { return s.where(other, false) }

func (s Set) where(other Set, member bool) Set {
	var kept Set
	for _, slot := range s {
		if other.Has(slot) == member {
			kept = append(kept, slot)
		}
	}
	return kept
}

// Overlaps reports whether the sets share a slot.
func (s Set) Overlaps(other Set) bool {
	if len(other) < len(s) {
		s, other = other, s
	}
	return slices.ContainsFunc(s, other.Has)
}

// Covers reports whether s holds every slot of other.
func (s Set) Covers(other Set) bool {
	return !slices.ContainsFunc(other, func(slot Slot) bool { return !s.Has(slot) })
}
