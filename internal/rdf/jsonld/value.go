package jsonld

import (
	"iter"
	"strings"
	"unicode/utf8"
)

// value is a place in a document. The zero value stands for an absent entry.
type value struct {
	doc *document
	at  int
	// box is the number of the first array or object that opens at or after it.
	box int
}

type kind uint8

const (
	absent kind = iota
	null
	boolean
	number
	text
	array
	object
)

func (v value) kind() kind {
	if v.doc == nil {
		return absent
	}
	switch v.doc.text[v.at] {
	case 'n':
		return null
	case 't', 'f':
		return boolean
	case '"':
		return text
	case '[':
		return array
	case '{':
		return object
	}
	return number
}

func (v value) present() bool { return v.doc != nil }

// is reports whether v is the given string.
func (v value) is(s string) bool { return v.kind() == text && v.string() == s }

func (v value) isTrue() bool { return v.kind() == boolean && v.doc.text[v.at] == 't' }

// written returns v as the document has it.
func (v value) written() string {
	rest := v.doc.text[v.at:]
	switch v.kind() {
	case array, object:
		return rest[:v.doc.boxes[v.box].end-v.at]
	case text:
		for i := 1; ; i++ {
			switch rest[i] {
			case '"':
				return rest[:i+1]
			case '\\':
				i++
			}
		}
	}
	return bareWord(rest)
}

func bareWord(text string) string {
	for i := range len(text) {
		if c := text[i]; c <= ' ' || c == ',' || c == ']' || c == '}' {
			return text[:i]
		}
	}
	return text
}

// string decodes a value of kind text.
func (v value) string() string {
	body := v.written()
	body = body[1 : len(body)-1]
	var out []byte
	for {
		i := strings.IndexByte(body, '\\')
		if i < 0 {
			return string(out) + body
		}
		r, size, _ := escape(body[i:]) // the scanner has checked it
		out, body = utf8.AppendRune(append(out, body[:i]...), r), body[i+size:]
	}
}

// children yields the items of an array, or the keys and values of an object in turn.
func (v value) children(yield func(value) bool) {
	child := value{doc: v.doc, at: v.at + 1, box: v.box + 1}
	for end := v.doc.boxes[v.box].end - 1; child.at < end; {
		switch c := v.doc.text[child.at]; {
		case c <= ' ' || c == ',' || c == ':':
			child.at++
		case !yield(child):
			return
		case c == '[' || c == '{':
			b := v.doc.boxes[child.box]
			child.at, child.box = b.end, b.nextBox
		default:
			child.at += len(child.written())
		}
	}
}

// items yields the items of an array, or else v itself, if it is present.
func (v value) items() iter.Seq[value] {
	return func(yield func(value) bool) {
		if v.kind() == array {
			v.children(yield)
		} else if v.present() {
			yield(v)
		}
	}
}

// entries yields the keys and values of an object.
func (v value) entries() iter.Seq2[string, value] {
	return func(yield func(string, value) bool) {
		var key value
		for child := range v.children {
			if !key.present() {
				key = child
				continue
			}
			if !v.doc.replaced[key.at] && !yield(key.string(), child) {
				return
			}
			key = value{}
		}
	}
}

// get returns an entry, which is absent if v is no object.
func (v value) get(name string) value {
	if v.kind() == object {
		for key, entry := range v.entries() {
			if key == name {
				return entry
			}
		}
	}
	return value{}
}
