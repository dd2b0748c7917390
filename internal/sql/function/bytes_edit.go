package function

import (
	"math/bits"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

func init() {
	Define("get_byte(bytea, int4) int4", try2(func(s string, i int) (int, error) {
		if err := checkIndex(i, len(s)); err != nil {
			return 0, err
		}
		return int(s[i]), nil
	}))
	Define("set_byte(bytea, int4, int4) bytea", try3(func(s string, i, b int) (string, error) {
		if err := checkIndex(i, len(s)); err != nil {
			return "", err
		}
		return withByte(s, i, byte(b)), nil
	}))
	Define("get_bit(bytea, int8) int4", try2(func(s string, i int) (int, error) {
		if err := checkIndex(i, 8*len(s)); err != nil {
			return 0, err
		}
		return int(s[i/8] >> (i % 8) & 1), nil
	}))
	Define("set_bit(bytea, int8, int4) bytea", try3(func(s string, i, bit int) (string, error) {
		if err := checkIndex(i, 8*len(s)); err != nil {
			return "", err
		} else if bit != 0 && bit != 1 {
			return "", sqlerr.New(sqlerr.InvalidParameterValue, "new bit must be 0 or 1")
		}
		return withByte(s, i/8, s[i/8]&^(1<<(i%8))|byte(bit)<<(i%8)), nil
	}))
	Define("bit_count(bytea) int8", fn1(func(s string) (n int) {
		for i := range len(s) {
			n += bits.OnesCount8(s[i])
		}
		return n
	}))
	for _, name := range []string{"btrim", "ltrim", "rtrim"} {
		Define(name+"(bytea, bytea) bytea", fn2(func(s, set string) string { return trimBytes(s, set, name != "rtrim", name != "ltrim") }))
	}
	like := func(env *Env, a []value.Value) (value.Value, error) {
		// As characters of their own, the bytes beyond ASCII are matched one by one.
		if err := env.admit(2 * (len(a[0].Text()) + len(a[1].Text()))); err != nil {
			return value.Null, err
		}
		return boxed(env.like(asLatin1(a[0].Text()), asLatin1(a[1].Text()), false))
	}
	Define("~~(bytea, bytea) bool", like)
	Define("!~~(bytea, bytea) bool", negated(like))
}

func checkIndex(i, count int) error {
	if i < 0 || i >= count {
		return sqlerr.New(sqlerr.ArraySubscriptError, "index %d out of valid range, 0..%d", i, count-1)
	}
	return nil
}

func withByte(s string, i int, b byte) string { return s[:i] + string([]byte{b}) + s[i+1:] }

func trimBytes(s, set string, left, right bool) string {
	var dropped [256]bool
	for i := range len(set) {
		dropped[set[i]] = true
	}
	for left && s != "" && dropped[s[0]] {
		s = s[1:]
	}
	for right && s != "" && dropped[s[len(s)-1]] {
		s = s[:len(s)-1]
	}
	return s
}

func asLatin1(s string) string {
	var text strings.Builder
	for i := range len(s) {
		text.WriteRune(rune(s[i]))
	}
	return text.String()
}
