package hypertrie

// The intersection kernels. Each takes ascending keys, moves those that are in
// the set to the front, and returns how many there are.

const (
	// scanRatio is how many times longer than the keys a list may be for one
	// pass over it to beat a search for each key.
	scanRatio = 12
	// Up to this many keys, searching beats clearing a sieve.
	maxSearchKeys = 3
	// A sieve has 32 bits for each of the keys that it takes at a time.
	sieveKeys = 256
	sieveBits = 32 * sieveKeys
)

func (s *keySet) intersect(keys []Key) int {
	switch {
	case s.isBitmap():
		return s.probeBitmap(keys)
	case len(keys) <= maxSearchKeys:
		return s.searchEach(keys)
	}
	kept := 0
	for start := 0; start < len(keys); start += sieveKeys {
		chunk := keys[start:min(start+sieveKeys, len(keys))]
		first, end := 0, s.count
		if s.count > scanRatio*len(chunk) || len(keys) > sieveKeys {
			first, end = s.search(chunk[0]), s.search(chunk[len(chunk)-1]+1)
		}
		var n int
		if end-first > scanRatio*len(chunk) {
			n = s.searchEach(chunk)
		} else {
			n = s.sieve(chunk, first, end)
		}
		kept += copy(keys[kept:], chunk[:n])
	}
	return kept
}

func (s *keySet) probeBitmap(keys []Key) int {
	words := s.data[s.list.start>>3:][:8*s.slots]
	base, kept := s.base, 0
	for _, key := range keys {
		keys[kept] = key
		if at := uint64(key-base) / 8; at < uint64(len(words)) {
			kept += int(words[at] >> (key % 8) & 1)
		}
	}
	return kept
}

func (s *keySet) searchEach(keys []Key) int {
	kept := 0
	for _, key := range keys {
		if s.has(key) {
			keys[kept] = key
			kept++
		}
	}
	return kept
}

// sieve intersects keys with the list's positions first to end. A merge would
// wait on each comparison; marking the keys' low bits lets the pass over the
// list run ahead, and only the few that hit a mark are compared.
func (s *keySet) sieve(keys []Key, first, end int) int {
	var marks [sieveBits / 64]uint64
	for _, key := range keys {
		marks[key%sieveBits/64] |= 1 << (key % 64)
	}
	data, base, width, mask := s.data, s.base, s.list.width, s.list.mask
	bit := s.list.start + uint(first)*width
	kept, next := 0, 0
	for range end - first {
		key := base + Key(load(data, bit>>3)>>(bit&7)&mask)
		bit += width
		if marks[key%sieveBits/64]&(1<<(key%64)) == 0 {
			continue
		}
		for next < len(keys) && keys[next] < key {
			next++
		}
		if next < len(keys) && keys[next] == key {
			keys[kept] = key
			kept++
			next++
		}
	}
	return kept
}
