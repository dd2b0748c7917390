package graph

import (
	"cmp"
	"strings"
	"unsafe"

	"github.com/tpgwire/tpgwire/internal/column"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/store"
	"github.com/tpgwire/tpgwire/internal/value"
)

// asIDs and asWords show the same memory as the other type.
func asIDs(words []int64) []store.ID {
	return unsafe.Slice((*store.ID)(unsafe.Pointer(unsafe.SliceData(words))), len(words))
}

func asWords(ids []store.ID) []int64 {
	return unsafe.Slice((*int64)(unsafe.Pointer(unsafe.SliceData(ids))), len(ids))
}

// asString shows bytes as a string, for as long as they do not change.
func asString(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// texts is the dictionary of a text column whose codes are ids. Two of them may have one text.
type texts struct {
	snapshot *store.Snapshot
	graph    *Graph
}

// exactTexts is the dictionary of a column whose terms all have one form, so that a text
// stands for one term. The zero form is that of IRIs and blank nodes.
type exactTexts struct {
	texts
	form rdf.Term
}

// dictionary returns the snapshot's one dictionary for the terms of some forms.
func (g *Graph) dictionary(snap *store.Snapshot, forms []rdf.Term) column.Dictionary {
	c := store.Derived[derived](snap)
	if len(forms) != 1 {
		return c.anyTexts.get(struct{}{}, func() *texts { return &texts{snap, g} })
	}
	return c.exactTexts.get(forms[0], func() *exactTexts { return &exactTexts{texts{snap, g}, forms[0]} })
}

// resources is the one form of a column of IRIs and blank nodes.
var resources = []rdf.Term{{}}

// termWithText returns the term of a form that has a text.
func termWithText(form rdf.Term, text string) rdf.Term {
	if form.IsZero() {
		return ResourceOf(text)
	}
	form.Value = text
	return form
}

func (t *exactTexts) Code(v value.Value) (int64, bool) {
	if !v.IsText() {
		return 0, false
	}
	id, ok := t.snapshot.Lookup(termWithText(t.form, v.Text()))
	return int64(id), ok
}

// Decode puts the texts of many codes into a few blocks of memory, past the cache of
// hot terms, which a scan would only flush.
func (t *texts) Decode(dst []value.Value, codes []int64) {
	const minBlock, maxBlock = 1 << 8, 1 << 14
	ids := asIDs(codes)
	if len(ids) >= leastPrefetched {
		t.snapshot.PrefetchKeys(ids, 1)
	}
	var block []byte
	for i, id := range ids {
		switch {
		case id == 0:
			dst[i] = value.Null
		case i > 0 && id == ids[i-1]:
			dst[i] = dst[i-1]
		case len(ids) < leastPrefetched:
			dst[i] = value.NewText(t.snapshot.Text(id))
		default:
			if cap(block)-len(block) < minBlock/2 {
				block = make([]byte, 0, min(maxBlock, minBlock+48*(len(ids)-i)))
			}
			// A key that outgrows the rest of the block gets memory of its own.
			key := t.snapshot.AppendKey(block[len(block):], id)
			dst[i] = value.NewText(rdf.KeyText(asString(key)))
			block = block[:min(cap(block), len(block)+len(key))]
		}
	}
}

// Lend implements column.Lender.
func (t *texts) Lend(dst []value.Value, codes []int64, buffer []byte) []byte {
	const stride, maxKept = 64, 1 << 20
	ids := asIDs(codes)
	buffer = buffer[:0]
	for i, id := range ids {
		if i%stride == 0 {
			t.snapshot.PrefetchKeys(ids[i:min(i+stride, len(ids))], 1)
		}
		start := len(buffer)
		if dst[i] = value.Null; id != 0 {
			buffer = t.snapshot.AppendKey(buffer, id)
			dst[i] = value.NewText(rdf.KeyText(asString(buffer[start:])))
		}
	}
	if cap(buffer) > maxKept {
		return nil
	}
	return buffer
}

// formOfKey returns the part of a key before its text, if terms that agree in that are in
// the order of their texts.
func formOfKey(key string) (prefix string, byText bool) {
	switch rdf.KeyGroup(key) {
	case rdf.GroupBlank, rdf.GroupIRI, rdf.GroupString, rdf.GroupLangString, rdf.GroupOther:
		return key[:len(key)-len(rdf.KeyText(key))], true
	}
	return "", false
}

func (t *texts) Ascending(low, high int64) bool {
	first, last, snap := store.ID(low), store.ID(high), t.snapshot
	if low >= high || last >= snap.SortedEnd() {
		return low >= high
	}
	if group := snap.Group(first); group <= rdf.GroupString {
		return group == snap.Group(last)
	}
	a, byText := formOfKey(snap.Key(first))
	b, _ := formOfKey(snap.Key(last))
	return byText && a == b
}

func (t *texts) Comparer(codes []int64) func(i, j int32) int {
	end := int64(t.snapshot.SortedEnd())
	low, high := end, int64(0)
	for _, code := range codes {
		if code < end {
			low, high = min(low, code), max(high, code)
		}
	}
	if !t.Ascending(low, high) {
		end = 0
	}
	decoded := make([]string, len(codes))
	text := func(i int32) string {
		if decoded[i] == "" {
			decoded[i] = asString(t.snapshot.AppendText(nil, store.ID(codes[i])))
		}
		return decoded[i]
	}
	return func(i, j int32) int {
		if codes[i] < end && codes[j] < end {
			return cmp.Compare(codes[i], codes[j])
		}
		return strings.Compare(text(i), text(j))
	}
}

// Parse implements column.Parser.
func (t *texts) Parse(dst *column.Vector, codes []int64, typ *value.Type) bool {
	reader := valueReader{reading: reading{typ: typ, fromText: true}}
	reader.bind(t.graph, t.snapshot)
	return reader.read(dst, asIDs(codes))
}
