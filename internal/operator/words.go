package operator

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"unsafe"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/value"
)

// A key becomes one word for each column, such that values are equal exactly if
// their words are, whatever form they came in. The lowest words are reserved.
const (
	nullWord = math.MinInt64 + iota
	// unknownWord stands for a value that a table cannot have.
	unknownWord
	// firstInterned and those above it stand for values that have no word of their own.
	firstInterned
	firstPlain = math.MinInt64 + 1<<40
)

// seed keeps anyone from choosing keys that all fall into one slot.
var seed = rand.Uint64()

func mix(h uint64, w int64) uint64 {
	high, low := bits.Mul64(h^uint64(w), 0x9e3779b97f4a7c15)
	return high ^ low
}

// vocabulary gives the values of one column their words.
type vocabulary struct {
	// dictionary is set if the first value was one of its codes. Its values then have
	// their codes as words.
	dictionary column.Exact
	started    bool
	// reserved tells that some reserved word has been given out.
	reserved bool
	entries  []entry
	slots    []int32
	bytes    int64
}

type entry struct {
	value value.Value
	hash  uint64
	word  int64
}

func (v *vocabulary) reset() {
	clear(v.entries)
	*v = vocabulary{entries: v.entries[:0], slots: recycle(v.slots, retainedBytes)}
	if cap(v.slots) == 0 {
		v.entries = nil
	}
}

// word returns that of a value. Unless add is set, it changes nothing.
func (v *vocabulary) word(x value.Value, add bool) int64 {
	w := int64(nullWord)
	switch {
	case x.IsNull():
		v.noteReserved(add)
		return nullWord
	case v.dictionary != nil: // a number too must get its code
	case x.IsInt():
		w = x.Int()
	case x.IsFloat():
		w = floatWord(x.Float())
	case x.IsNumeric():
		x = value.NewNumeric(x.Numeric().Trim())
		if small, scale, ok := column.DecimalParts(x); ok {
			w = decimalWord(small, scale)
		}
	}
	if w >= firstPlain {
		return w
	}
	return v.intern(x, add)
}

func (v *vocabulary) noteReserved(add bool) {
	if add {
		v.reserved = true
	}
}

func floatWord(f float64) int64 {
	switch {
	case f == 0:
		return 0
	case math.IsNaN(f):
		f = math.NaN()
	}
	return int64(math.Float64bits(f))
}

// decimalWord returns nullWord if the number is too long for a word.
func decimalWord(small int64, scale uint8) int64 {
	for scale > 0 && small%10 == 0 {
		small, scale = small/10, scale-1
	}
	if small<<6>>6 != small {
		return nullWord
	}
	return small<<5 | int64(scale)
}

func (v *vocabulary) intern(x value.Value, add bool) int64 {
	if add && 2*len(v.entries) >= len(v.slots) {
		v.grow()
	}
	hash, mask := value.Hash(seed, x), uint64(len(v.slots)-1)
	at := hash & mask
	for ; len(v.slots) > 0 && v.slots[at] != 0; at = (at + 1) & mask {
		if e := &v.entries[v.slots[at]-1]; e.hash == hash && value.Equal(e.value, x) {
			return e.word
		}
	}
	word := int64(unknownWord)
	if v.dictionary != nil {
		if code, ok := v.dictionary.Code(x); ok {
			word = code
		}
	}
	if add {
		if word == unknownWord {
			word, v.reserved = firstInterned+int64(len(v.entries)), true
		}
		v.entries = append(column.Grow(v.entries, 1), entry{x, hash, word})
		v.slots[at], v.bytes = int32(len(v.entries)), v.bytes+int64(x.Size())+32
	}
	return word
}

func (v *vocabulary) grow() {
	v.slots = column.Extend(v.slots[:0], max(16, 2*len(v.slots)))
	mask := uint64(len(v.slots) - 1)
	for i := range v.entries {
		at := v.entries[i].hash & mask
		for v.slots[at] != 0 {
			at = (at + 1) & mask
		}
		v.slots[at] = int32(i + 1)
	}
}

// speller turns the vectors of one column into words, for one worker.
type speller struct {
	words []int64
	// known remembers the words of a foreign dictionary's codes, each in the one place
	// that its code allows, so that a code is decoded about once.
	known   []knownCode
	foreign column.Dictionary
	missed  []int32
	codes   column.Vector
	flat    column.Vector
}

type knownCode struct{ code, word int64 }

const (
	knownCodes       = 1 << 12
	worthRemembering = 64
)

// spell returns the words of a vector, which may be the vector's own.
func (s *speller) spell(v *column.Vector, vocabulary *vocabulary, add bool) []int64 {
	if add && !vocabulary.started {
		vocabulary.started = true
		vocabulary.dictionary, _ = v.Dict.(column.Exact)
	}
	own := v.Form == column.Coded && v.Dict == column.Dictionary(vocabulary.dictionary)
	if v.Form == column.Int {
		// A reserved word that was not given out cannot be mistaken for another.
		if own = !add && !vocabulary.reserved; !own {
			low, _ := v.Bounds()
			own = low >= firstPlain
		}
	}
	if own && len(v.Nulls) == 0 {
		return v.Words
	}
	s.words = column.Resize(s.words, v.Len())
	switch {
	case own:
		for i, w := range v.Words {
			if s.words[i] = w; v.Nulls[i] {
				s.words[i] = nullWord
				vocabulary.noteReserved(add)
			}
		}
	case v.Form == column.Coded:
		s.spellForeign(v, vocabulary, add)
	case v.Form == column.Decimal && vocabulary.dictionary == nil:
		for i, w := range v.Words {
			if s.words[i] = decimalWord(w, v.Scale); s.words[i] == nullWord || v.IsNull(i) {
				s.words[i] = vocabulary.word(v.Value(i), add)
			}
		}
	case v.Form == column.Boxed && len(v.Values) >= worthRemembering:
		s.spellBoxed(v.Values, vocabulary, add)
	default:
		for i := range s.words {
			s.words[i] = vocabulary.word(v.Value(i), add)
		}
	}
	return s.words
}

// spellBoxed hashes a text about once for each place in memory where it stands, since
// constants and the results of a memo come again and again.
func (s *speller) spellBoxed(values []value.Value, vocabulary *vocabulary, add bool) {
	var last [256]int32
	for i, x := range values {
		var place uintptr
		if x.IsText() {
			place = uintptr(unsafe.Pointer(unsafe.StringData(x.Text())))
		}
		slot := &last[uint64(place)*0x9e3779b97f4a7c15>>56]
		if before := int(*slot); before < i && values[before] == x {
			s.words[i] = s.words[before]
		} else {
			s.words[i], *slot = vocabulary.word(x, add), int32(i)
		}
	}
}

func (s *speller) spellForeign(v *column.Vector, vocabulary *vocabulary, add bool) {
	if s.foreign != v.Dict {
		s.foreign, s.known = v.Dict, s.known[:0]
	}
	if len(v.Words) >= worthRemembering {
		s.known = column.Extend(s.known, knownCodes)
	}
	s.missed = s.missed[:0]
	for i, code := range v.Words {
		if at := code & (knownCodes - 1); len(s.known) > 0 && s.known[at].code == code && code != 0 {
			s.words[i] = s.known[at].word
		} else {
			s.missed = append(s.missed, int32(i))
		}
	}
	s.codes.Gather(v, s.missed)
	for i, x := range s.codes.Flat(&s.flat).Values {
		code, word := s.codes.Words[i], vocabulary.word(x, add)
		if s.words[s.missed[i]] = word; len(s.known) > 0 && word != unknownWord {
			s.known[code&(knownCodes-1)] = knownCode{code, word}
		}
	}
}
