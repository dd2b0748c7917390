package rdf

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf/xsd"
)

// A key is its Group's byte, then what orders the group, then the term's text:
//
//	blank node       group "_:" label
//	IRI, string      group text
//	language string  group field(lower-case tag) field(tag, unless lower-case) text
//	other literal    group field(datatype) text
//	with a value     group value 0x00 text
//	plain number     group value, whose digits are the text
//
// A field ends in 0x00, and holds 0x00 and 0x01 as 0x01 0x01 and 0x01 0x02. A
// text direction can follow the tag in the second field. Values are described
// in keyvalue.go. Keys are stored, so none of this may change.

// AppendKey appends the key of t. Different terms have different keys, and the
// zero Term has the empty one. It keeps no reference to t's strings.
func AppendKey(dst []byte, t Term) []byte {
	switch {
	case t.Kind == None:
		return dst
	case t.Kind == IRI:
		dst = append(dst, byte(GroupIRI))
	case t.Kind == Blank:
		dst = append(dst, byte(GroupBlank), '_', ':')
	case t.Language != "":
		var changed bool
		dst, changed = appendLanguage(dst, t.Language)
		if dst = append(dst, 0); changed {
			dst = appendField(dst, t.Language)
		}
		dst = append(dst, 0)
	case t.Datatype == XSDString:
		dst = append(dst, byte(GroupString))
	default:
		if key, ok := appendValueKey(dst, t); ok {
			return key
		}
		dst = append(appendField(append(dst, byte(GroupOther)), t.Datatype), 0)
	}
	return append(dst, t.Value...)
}

// Key returns the key of t.
func (t Term) Key() string {
	var buf [128]byte
	return string(AppendKey(buf[:0], t))
}

// appendValueKey fails for a literal that belongs in GroupOther.
func appendValueKey(dst []byte, t Term) ([]byte, bool) {
	group := firstGroupOf[t.Datatype]
	if group.Class() == ClassText {
		return dst, false
	}
	v, ok := parseValue(group, xsd.TypeOf(t.Datatype), t.Value)
	if !ok {
		return dst, false
	}
	start := len(dst)
	dst = v.append(dst)
	if class := v.group.Class(); (class == ClassInteger || class == ClassDecimal) && string(dst[start+2:]) == t.Value {
		return dst, true
	}
	return append(append(dst, 0), t.Value...), true
}

// KeyGroup returns the group of a key, and 0 for the empty key.
func KeyGroup(key string) Group {
	if key == "" {
		return 0
	}
	return Group(key[0])
}

// KeyText returns a term's text as a SQL cell shows it: the bare IRI, "_:" and
// the label, or the lexical form. It is a suffix of key.
func KeyText(key string) string {
	switch group := KeyGroup(key); {
	case group == 0:
		return ""
	case group <= GroupString:
		return key[1:]
	case group == GroupLangString:
		return afterField(afterField(key))
	case group == GroupOther:
		return afterField(key)
	}
	// A valid lexical form is printable ASCII. Before it stands 0x00, or the
	// length byte of a plain number.
	start := len(key)
	for start > 1 && key[start-1] != 0 && key[start-1] < 0x80 {
		start--
	}
	return key[start:]
}

// DecodeKey returns the term of a key. Its strings share the key's memory.
func DecodeKey(key string) Term {
	text := KeyText(key)
	switch group := KeyGroup(key); group {
	case 0:
		return Term{}
	case GroupIRI:
		return NewIRI(text)
	case GroupBlank:
		return NewBlank(strings.TrimPrefix(text, "_:"))
	case GroupLangString:
		if spelling := field(afterField(key)); spelling != "" {
			return NewLangString(text, spelling)
		}
		return NewLangString(text, field(key[1:]))
	case GroupOther:
		return NewLiteral(text, field(key[1:]))
	default:
		return NewLiteral(text, group.Datatype())
	}
}

// appendField leaves the closing 0x00 to its caller.
func appendField(dst []byte, s string) []byte {
	start := 0
	for i := range len(s) {
		if s[i] <= 1 {
			dst = append(append(dst, s[start:i]...), 1, s[i]+1)
			start = i + 1
		}
	}
	return append(dst, s[start:]...)
}

var fieldEscapes = strings.NewReplacer("\x01\x01", "\x00", "\x01\x02", "\x01")

// field decodes the field that s starts with.
func field(s string) string {
	s, _, _ = strings.Cut(s, "\x00")
	if strings.IndexByte(s, 1) >= 0 {
		return fieldEscapes.Replace(s)
	}
	return s
}

func afterField(s string) string { return s[strings.IndexByte(s, 0)+1:] }

// appendLanguage appends the group and the tag in lower case, and reports
// whether that changed the tag. It leaves alone letters beyond ASCII, whose case
// depends on the version of Unicode.
func appendLanguage(dst []byte, tag string) (out []byte, changed bool) {
	out = appendField(append(dst, byte(GroupLangString)), tag)
	for i := len(dst) + 1; i < len(out); i++ {
		if out[i]-'A' < 26 {
			out[i], changed = out[i]|0x20, true
		}
	}
	return out, changed
}
