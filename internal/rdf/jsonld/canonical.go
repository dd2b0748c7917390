package jsonld

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
)

// appendCanonical writes JSON as RFC 8785 has it, but keeps all digits of an integer.
func (g *guard) appendCanonical(dst []byte, v value) []byte {
	g.checkContext()
	switch v.kind() {
	case text:
		return appendQuoted(dst, v.string())
	case number:
		if written := v.written(); written != "-0" && !strings.ContainsAny(written, ".eE") {
			return append(dst, written...)
		}
		return appendNumber(dst, g.float(v))
	case array:
		dst = append(dst, '[')
		for item := range v.children {
			dst = append(g.appendCanonical(dst, item), ',')
		}
		return append(bytes.TrimSuffix(dst, []byte(",")), ']')
	case object:
		return g.appendObject(dst, v)
	}
	return append(dst, v.written()...)
}

func (g *guard) appendObject(dst []byte, v value) []byte {
	type member struct {
		order []uint16
		key   string
		value value
	}
	var members []member
	for key, item := range v.entries() {
		members = append(members, member{utf16.Encode([]rune(key)), key, item})
	}
	slices.SortFunc(members, func(a, b member) int {
		g.checkContext()
		return slices.Compare(a.order, b.order)
	})
	dst = append(dst, '{')
	for _, m := range members {
		dst = append(g.appendCanonical(append(appendQuoted(dst, m.key), ':'), m.value), ',')
	}
	return append(bytes.TrimSuffix(dst, []byte(",")), '}')
}

func appendQuoted(dst []byte, s string) []byte {
	dst = append(dst, '"')
	for _, c := range []byte(s) {
		if i := strings.IndexByte("\t\b\n\r\f\"\\", c); i >= 0 {
			dst = append(dst, '\\', `tbnrf"\`[i])
		} else if c < ' ' {
			dst = fmt.Appendf(dst, `\u%04x`, c)
		} else {
			dst = append(dst, c)
		}
	}
	return append(dst, '"')
}

// appendNumber writes a double as ECMAScript does.
func appendNumber(dst []byte, f float64) []byte {
	switch size := math.Abs(f); {
	case size == 0:
		return append(dst, '0')
	case size >= 1e-6 && size < 1e21:
		return strconv.AppendFloat(dst, f, 'f', -1, 64)
	}
	return append(dst, strings.Replace(strconv.FormatFloat(f, 'e', -1, 64), "e-0", "e-", 1)...)
}
