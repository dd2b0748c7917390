package einsum

import (
	"slices"

	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/checked"
)

// step binds one label to each key that all of its dimensions have. It takes the
// keys of the smallest dimension a chunk at a time, and lets the others strike
// out those they lack.
type step struct {
	label Label
	// keys is the present chunk, done up to position.
	keys     []hypertrie.Key
	position int
	// final says that nothing depends on the key: it only has to be bound.
	final bool
	// first says that this is a run's first label, which may be shared out.
	first bool
	// inKey says that rest has a solution bound.
	inKey   bool
	cuts    []cut
	filters []int
	rest    product

	ports []*port // smallest first, once started
	// from is where the next chunk begins, unless the keys are exhausted.
	from      hypertrie.Key
	exhausted bool
	chunks    int
	chunkSize int
	// ranges is what is left of the label's ranges.
	ranges []Range

	projected, descending bool
	// uses counts the starts in the run with the number usedIn.
	uses, usedIn uint64
}

// cut slices an operand that has dimensions left.
type cut struct {
	from *port
	to   *slot
	// diagonal is the label's other dimensions in the operand, descending.
	diagonal []int
}

const (
	chunkKeys = 256
	// firstChunkKeys is for when one key may be all that is wanted.
	firstChunkKeys = 32
	// bindWork is the cost of binding a key, in keys looked at.
	bindWork = 16
)

var everyKey = []Range{{0, hypertrie.MaxKey}}

func (c *Cursor) rangesOf(label Label) []Range {
	if int(label) < len(c.ranges) {
		return c.ranges[label]
	}
	return nil
}

func (s *step) start(c *Cursor, impatient bool) {
	ports := s.ports
	for i, p := range ports {
		for keys := p.open(); i > 0 && ports[i-1].keys > keys; i-- {
			ports[i-1], ports[i] = p, ports[i-1]
		}
	}
	s.keys, s.position, s.chunks, s.from, s.chunkSize = s.keys[:0], 0, 0, 0, chunkKeys
	if s.ranges = c.rangesOf(s.label); s.ranges == nil {
		s.ranges = everyKey
	}
	s.exhausted = len(s.ranges) == 0
	if s.descending {
		s.from = hypertrie.MaxKey
	}
	if impatient || s.descending {
		s.chunkSize = firstChunkKeys
	}
	if s.usedIn != c.run {
		s.uses, s.usedIn = 0, c.run
	}
	s.uses++
	if s.first {
		c.fork.begin(s)
	}
	s.rest.count = 1
}

// refill loads the next chunk that has keys.
func (s *step) refill(c *Cursor) bool {
	for !s.exhausted {
		var keys []hypertrie.Key
		if s.descending {
			keys = s.takeDescending()
		} else {
			keys = s.takeAscending()
		}
		s.chunks, s.chunkSize = s.chunks+1, chunkKeys
		if !c.spend(bindWork + len(keys)) {
			break
		}
		for _, p := range s.ports[1:] {
			if keys = p.edges.Intersect(keys); len(keys) == 0 {
				s.leap(p)
				break
			}
		}
		if s.descending {
			slices.Reverse(keys)
		}
		if s.keys, s.position = keys, 0; len(keys) > 0 {
			return true
		}
	}
	s.exhausted = true
	return false
}

func (s *step) takeAscending() []hypertrie.Key {
	edges, keys := &s.ports[0].edges, s.keys[:0]
	for len(s.ranges) > 0 && len(keys) < s.chunkSize {
		r, start := s.ranges[0], len(keys)
		room := s.chunkSize - start
		if r.Low == r.High {
			room = 1
		}
		keys = edges.AppendKeys(keys, max(s.from, r.Low), room)
		if len(keys)-start == room && keys[len(keys)-1] < r.High {
			s.from = keys[len(keys)-1] + 1
			return keys
		}
		if len(keys) > start && keys[len(keys)-1] > r.High {
			within, _ := slices.BinarySearch(keys[start:], r.High+1)
			s.skipRangesBelow(keys[start+within])
			keys = keys[:start+within]
		} else if len(keys)-start < room {
			s.ranges = nil
		} else {
			s.ranges = s.ranges[1:]
		}
	}
	s.exhausted = len(s.ranges) == 0
	return keys
}

// skipRangesBelow keeps a long list of ranges from costing more than the keys do.
func (s *step) skipRangesBelow(key hypertrie.Key) {
	first, _ := slices.BinarySearchFunc(s.ranges, key, func(r Range, key hypertrie.Key) int {
		if r.High < key {
			return -1
		}
		return 1
	})
	s.ranges = s.ranges[first:]
}

// takeDescending returns the next lower keys, themselves in ascending order.
func (s *step) takeDescending() []hypertrie.Key {
	edges, keys := &s.ports[0].edges, s.keys[:0]
	for len(s.ranges) > 0 && len(keys) < s.chunkSize {
		r := s.ranges[len(s.ranges)-1]
		key, ok := edges.Prev(min(s.from, r.High))
		if ok && key < r.Low {
			s.ranges = s.ranges[:len(s.ranges)-1]
			continue
		}
		if ok {
			keys, s.from = append(keys, key), key-1
		}
		if !ok || key == 0 {
			s.ranges = nil
		}
	}
	s.exhausted = len(s.ranges) == 0
	slices.Reverse(keys)
	return keys
}

// leap skips the stretch in which a dimension has no keys.
func (s *step) leap(p *port) {
	if !s.exhausted && !s.descending {
		next, ok := p.edges.Next(s.from)
		s.from, s.exhausted = next, !ok
	}
}

// rewind goes back to the first key, if that needs no computing.
func (s *step) rewind() bool {
	if s.chunks != 1 || !s.final {
		return false
	}
	s.position = 0
	return true
}

// bind reports whether the key passes the filters and lies on the diagonals.
func (s *step) bind(c *Cursor, key hypertrie.Key) bool {
	c.binding[s.label] = key
	if !c.spend(bindWork) {
		return false
	}
	for _, filter := range s.filters {
		if !c.filter(filter, c.binding) {
			return false
		}
	}
	for i := range s.cuts {
		cut := &s.cuts[i]
		to := cut.to
		to.from, to.key, to.fresh = cut.from, key, 0
		for _, dim := range cut.diagonal {
			if to.node = to.current().Slice(dim, key); to.node.Empty() {
				return false
			}
		}
	}
	return true
}

// next binds the next solution, after a first one from advance.
func (s *step) next(c *Cursor) bool {
	return s.inKey && s.rest.next() || s.advance(c)
}

// advance binds the next key that has a solution, and the first such solution.
func (s *step) advance(c *Cursor) bool {
	s.inKey = false
	for {
		if s.first && c.nextShared(s) {
			return true
		}
		if s.position == len(s.keys) && !s.refill(c) {
			return false
		}
		key := s.keys[s.position]
		s.position++
		if s.final {
			c.binding[s.label] = key
			return true
		}
		if s.inKey = s.bind(c, key) && s.rest.first(c.boolean); s.inKey {
			return true
		}
	}
}

// sum counts the solutions; if boolean, only up to 1.
func (s *step) sum(c *Cursor, boolean bool) uint64 {
	s.start(c, boolean)
	return s.sumKeys(c, boolean)
}

func (s *step) sumKeys(c *Cursor, boolean bool) (total uint64) {
	for total < c.enough && (s.position < len(s.keys) || s.refill(c)) {
		if s.final {
			total, s.position = checked.Plus(total, uint64(len(s.keys)-s.position)), len(s.keys)
		} else if s.first && !boolean && c.wantsFork() {
			total = checked.Plus(total, c.sumRound())
		} else if s.position++; s.bind(c, s.keys[s.position-1]) {
			total = checked.Plus(total, s.rest.sum(boolean))
		}
		if boolean && total > 0 {
			return 1
		}
	}
	return total
}
