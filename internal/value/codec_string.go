package value

import (
	"encoding/hex"
	"net/netip"
	"strconv"
	"strings"
	"unicode/utf8"
	"unsafe"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value/jsonpath"
	"github.com/tpgwire/tpgwire/internal/value/jsontext"
	"github.com/tpgwire/tpgwire/internal/value/quota"
)

// MaxNameLength is the most bytes that a name holds.
const MaxNameLength = 63

// TruncateName cuts s to the length of a name, between characters.
func TruncateName(s string) string {
	if len(s) <= MaxNameLength {
		return s
	}
	end := MaxNameLength
	for end > 0 && !utf8.RuneStart(s[end]) {
		end--
	}
	return s[:end]
}

// CheckEncoding fails unless s is UTF-8 without a zero byte.
func CheckEncoding(s string) error {
	if utf8.ValidString(s) && strings.IndexByte(s, 0) < 0 {
		return nil
	}
	for {
		r, size := utf8.DecodeRuneInString(s)
		if r == 0 || r == utf8.RuneError && size == 1 {
			return sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8": 0x%02x`, s[0])
		}
		s = s[size:]
	}
}

func appendRaw(dst []byte, v Value, _ *Type) []byte { return append(dst, v.Text()...) }

func parseRaw(b []byte, _ *Type) (Value, error) { return NewText(string(b)), nil }

const jsonbVersion = 1

var stringCodec = codec{
	appendText: func(dst []byte, v Value, _ *Type, _ *Format) []byte { return append(dst, v.Text()...) },
	parseText:  parseString,
	appendBinary: func(dst []byte, v Value, t *Type) []byte {
		if t == JSONB || t == JSONPath {
			dst = append(dst, jsonbVersion)
		}
		return append(dst, v.Text()...)
	},
}

func parseBinaryString(b []byte, t *Type, f *Format) (Value, error) {
	if t == JSONB || t == JSONPath {
		if len(b) == 0 || b[0] != jsonbVersion {
			return Null, errBinary(t)
		}
		b = b[1:]
	}
	s := string(b)
	if err := CheckEncoding(s); err != nil {
		return Null, err
	}
	return parseString(s, t, f)
}

func parseString(s string, t *Type, f *Format) (Value, error) {
	switch t {
	case Bpchar:
		return NewPadded(s), nil
	case Name:
		return NewText(TruncateName(s)), nil
	case Void:
		return NewText(""), nil
	case JSONPath:
		path, err := jsonpath.Parse(s)
		if err != nil {
			return Null, err
		}
		return NewText(path.String()), nil
	case JSON, JSONB:
		meter := quota.NewMeter(f.Statement, 0)
		if t == JSON {
			return NewText(s), jsontext.Check(&meter, s)
		}
		canonical, err := jsontext.AppendCanonical(&meter, nil, s)
		return NewCanonicalJSONB(unsafe.String(unsafe.SliceData(canonical), len(canonical))), err
	}
	if t.Category == CategoryPseudo {
		return Null, sqlerr.New(sqlerr.FeatureNotSupported, "cannot accept a value of type %s", t)
	}
	return NewText(s), nil
}

func appendOctal(dst []byte, c byte) []byte { return append(dst, '\\', '0'+c>>6, '0'+c>>3&7, '0'+c&7) }

// cutOctal reads a leading \ooo.
func cutOctal(s string) (c byte, rest string, ok bool) {
	if len(s) < 4 || s[0] != '\\' {
		return 0, s, false
	}
	n, err := strconv.ParseUint(s[1:4], 8, 8)
	return byte(n), s[4:], err == nil
}

// A "char" is held as a string of one byte, or of none for zero.
var charCodec = codec{
	appendText: func(dst []byte, v Value, _ *Type, _ *Format) []byte {
		if s := v.Text(); s != "" && s[0] >= utf8.RuneSelf {
			return appendOctal(dst, s[0])
		}
		return append(dst, v.Text()...)
	},
	parseText: func(s string, _ *Type, _ *Format) (Value, error) {
		if c, rest, ok := cutOctal(s); ok && rest == "" {
			return NewChar(c), nil
		}
		return NewText(s[:min(len(s), 1)]), nil
	},
	appendBinary: func(dst []byte, v Value, _ *Type) []byte { return append(append(dst, v.Text()...), 0)[:len(dst)+1] },
	parseBinary:  func(b []byte, _ *Type) (Value, error) { return NewChar(b[0]), nil },
}

// NewChar returns a "char".
func NewChar(c byte) Value {
	if c == 0 {
		return NewText("")
	}
	return NewText(string([]byte{c}))
}

func appendHex(dst []byte, s string) []byte {
	const digits = "0123456789abcdef"
	for i := range len(s) {
		dst = append(dst, digits[s[i]>>4], digits[s[i]&15])
	}
	return dst
}

var byteaCodec = codec{
	appendText: func(dst []byte, v Value, _ *Type, f *Format) []byte {
		if !f.ByteaEscape {
			return appendHex(append(dst, `\x`...), v.Text())
		}
		for _, c := range []byte(v.Text()) {
			switch {
			case c == '\\':
				dst = append(dst, c, c)
			case c < ' ' || c > '~':
				dst = appendOctal(dst, c)
			default:
				dst = append(dst, c)
			}
		}
		return dst
	},
	parseText:    parseBytea,
	appendBinary: appendRaw,
	parseBinary:  parseRaw,
}

func parseBytea(text string, t *Type, _ *Format) (Value, error) {
	if digits, ok := strings.CutPrefix(text, `\x`); ok {
		var b []byte
		for group := range strings.FieldsSeq(digits) {
			var err error
			if b, err = hex.AppendDecode(b, []byte(group)); err != nil {
				return Null, sqlerr.New(sqlerr.InvalidParameterValue, "invalid hexadecimal data: %s", strings.TrimPrefix(err.Error(), "encoding/hex: "))
			}
		}
		return NewText(string(b)), nil
	}
	b := make([]byte, 0, len(text))
	for s := text; s != ""; {
		if c, rest, ok := cutOctal(s); ok {
			b, s = append(b, c), rest
		} else if strings.HasPrefix(s, `\\`) {
			b, s = append(b, '\\'), s[2:]
		} else if s[0] != '\\' {
			b, s = append(b, s[0]), s[1:]
		} else {
			return Null, errSyntax(t, text)
		}
	}
	return NewText(string(b)), nil
}

// A uuid is held as its 16 bytes.
var uuidCodec = codec{
	appendText: func(dst []byte, v Value, _ *Type, _ *Format) []byte {
		s := v.Text()
		for _, part := range [...]string{s[:4], s[4:6], s[6:8], s[8:10]} {
			dst = append(appendHex(dst, part), '-')
		}
		return appendHex(dst, s[10:])
	},
	parseText: func(text string, t *Type, _ *Format) (Value, error) {
		s := text
		if strings.HasPrefix(s, "{") && strings.HasSuffix(s, "}") {
			s = s[1 : len(s)-1]
		}
		var id []byte
		for group := range strings.SplitSeq(s, "-") {
			var err error
			if id, err = hex.AppendDecode(id, []byte(group)); err != nil || group == "" || len(group)%4 != 0 {
				return Null, errSyntax(t, text)
			}
		}
		if len(id) != int(t.Size) {
			return Null, errSyntax(t, text)
		}
		return NewText(string(id)), nil
	},
	appendBinary: appendRaw,
	parseBinary:  parseRaw,
}

// NewInet returns an inet. It is held as its family, its address and its
// prefix length, a byte string that sorts as addresses do.
func NewInet(p netip.Prefix) Value {
	family := byte(2)
	if p.Addr().Is6() {
		family = 3
	}
	return NewText(string(append(append([]byte{family}, p.Addr().AsSlice()...), byte(p.Bits()))))
}

// Inet is the inverse of NewInet.
func (v Value) Inet() netip.Prefix {
	s := v.Text()
	addr, _ := netip.AddrFromSlice([]byte(s[1 : len(s)-1]))
	return netip.PrefixFrom(addr, int(s[len(s)-1]))
}

var inetCodec = codec{
	appendText: func(dst []byte, v Value, _ *Type, _ *Format) []byte {
		if p := v.Inet(); p.IsSingleIP() {
			return p.Addr().AppendTo(dst)
		}
		return v.Inet().AppendTo(dst)
	},
	parseText: func(s string, t *Type, _ *Format) (Value, error) {
		if addr, err := netip.ParseAddr(s); err == nil {
			return NewInet(netip.PrefixFrom(addr, addr.BitLen())), nil
		}
		p, err := netip.ParsePrefix(s)
		if err != nil {
			return Null, errSyntax(t, s)
		}
		return NewInet(p), nil
	},
	appendBinary: func(dst []byte, v Value, _ *Type) []byte {
		s := v.Text()
		return append(append(dst, s[0], s[len(s)-1], 0, byte(len(s)-2)), s[1:len(s)-1]...)
	},
	parseBinary: func(b []byte, t *Type) (Value, error) {
		addr, ok := netip.AddrFromSlice(b[min(len(b), 4):])
		if !ok || int(b[1]) > addr.BitLen() {
			return Null, errBinary(t)
		}
		return NewInet(netip.PrefixFrom(addr, int(b[1]))), nil
	},
}
