package jsontext

import (
	"cmp"
	"strings"

	"github.com/tpgwire/tpgwire/internal/value/quota"
)

// These functions take canonical values.

// Contains is jsonb's a @> b.
func Contains(m *quota.Meter, a, b string) bool {
	if a[0] == '[' && !IsContainer(b) {
		b = "[" + b + "]"
	}
	return contains(m, a, b)
}

func contains(m *quota.Meter, a, b string) bool {
	m.Spend(len(a) + len(b))
	switch {
	case !IsContainer(b):
		return trimmed(a) == trimmed(b)
	case a[0] != b[0]:
		return false
	case a[0] == '[':
		return containsScalars(m, a, b) && containsContainers(m, a, b)
	}
	members := PartsOf(a)
	for key, wanted := range All(b) {
		have, member, ok := members.Next()
		for ok && CompareKeys(have, key) < 0 {
			have, member, ok = members.Next()
		}
		if !ok || have != key || !contains(m, member, wanted) {
			return false
		}
	}
	return true
}

func containsScalars(m *quota.Meter, a, b string) bool {
	const entryBytes = 48
	missing := map[string]struct{}{}
	for _, wanted := range All(b) {
		if m.Spend(len(wanted)); !IsContainer(wanted) {
			missing[trimmed(wanted)] = struct{}{}
			m.Reach(entryBytes * len(missing))
		}
	}
	for _, element := range All(a) {
		if m.Spend(len(element)); len(missing) == 0 {
			break
		}
		delete(missing, trimmed(element))
	}
	return len(missing) == 0
}

// containsContainers goes on from the last find, so arrays in the same order take linear time.
func containsContainers(m *quota.Meter, a, b string) bool {
	elements := PartsOf(a)
	for _, wanted := range All(b) {
		for found, wrapped := !IsContainer(wanted), false; !found; {
			if _, element, ok := elements.Next(); ok {
				found = contains(m, element, wanted)
			} else if wrapped {
				return false
			} else {
				elements, wrapped = PartsOf(a), true
			}
		}
	}
	return true
}

// trimmed drops the zeros at the end of a number's fraction.
func trimmed(s string) string {
	if last := s[len(s)-1]; last == '0' && strings.Contains(s, ".") {
		return strings.TrimSuffix(strings.TrimRight(s, "0"), ".")
	}
	return s
}

// Compare orders values as jsonb does.
func Compare(a, b string) int {
	// An empty array at the top sorts before every scalar.
	if (a == "[]") != (b == "[]") {
		if a == "[]" {
			return -1
		}
		return 1
	}
	order, _, _ := compare(a, b)
	return order
}

func typeRank(s string) int {
	return strings.Index("null string number boolean array object", TypeOf(s))
}

// compare orders the values that two texts start with, and returns what follows them.
func compare(a, b string) (order int, restA, restB string) {
	if !IsContainer(a) || a[0] != b[0] {
		a, restA = cut(a)
		b, restB = cut(b)
		return compareUnlike(a, b), restA, restB
	}
	// The longer container is the greater, whatever its parts are.
	for a, b = a[1:], b[1:]; !isCloser(a) && !isCloser(b) && order == 0; {
		order, a, b = compare(a, b)
	}
	longer := 0
	for ; !isCloser(a); longer++ {
		_, a = cut(a)
	}
	for ; !isCloser(b); longer-- {
		_, b = cut(b)
	}
	return cmp.Or(cmp.Compare(longer, 0), order), pastSeparator(a[1:]), pastSeparator(b[1:])
}

// compareUnlike takes two scalars, or values of different types.
func compareUnlike(a, b string) int {
	if order := cmp.Compare(typeRank(a), typeRank(b)); order != 0 {
		return order
	}
	if TypeOf(a) != "number" {
		return strings.Compare(Unquote(a), Unquote(b))
	}
	switch negative := a[0] == '-'; {
	case negative != (b[0] == '-'):
		return cmp.Compare(a[0], b[0])
	case negative:
		a, b = b, a
	}
	wholeA, _, _ := strings.Cut(a, ".")
	wholeB, _, _ := strings.Cut(b, ".")
	return cmp.Or(cmp.Compare(len(wholeA), len(wholeB)), strings.Compare(trimmed(a), trimmed(b)))
}

// AppendKey appends bytes that are the same for values that compare equal.
func AppendKey(dst []byte, s string) []byte {
	for s != "" {
		var first string
		first, s = token(s)
		dst = append(dst, trimmed(first)...)
	}
	return dst
}
