package lex

// Each function here returns the length of the longest token of its kind at
// the start of s, and 0 when there is none.

// Prefix measures a PN_PREFIX, without the colon.
func Prefix[T Text](s T) int {
	if len(s) == 0 {
		return 0
	}
	r, size := runeAt(s, 0)
	if !isNameBase(r) {
		return 0
	}
	return nameEnd(s, size)
}

// BlankLabel measures the part of a BLANK_NODE_LABEL after "_:".
func BlankLabel[T Text](s T) int {
	if len(s) == 0 {
		return 0
	}
	r, size := runeAt(s, 0)
	if !IsNameStart(r) && !IsDigit(s[0]) {
		return 0
	}
	return nameEnd(s, size)
}

// nameEnd continues a name from i. Dots belong to it except at its end.
func nameEnd[T Text](s T, i int) int {
	end := i
	for i < len(s) {
		if c := s[i]; IsLetter(c) || IsDigit(c) {
			i++
			end = i
		} else if c == '.' {
			i++
		} else if r, size := runeAt(s, i); IsNameChar(r) {
			i += size
			end = i
		} else {
			break
		}
	}
	return end
}

// LocalName measures a PN_LOCAL. AppendLocalName removes its escapes.
func LocalName[T Text](s T) int {
	end := 0
	for i := 0; i < len(s); end = i {
		for i > 0 && i < len(s)-1 && s[i] == '.' {
			i++
		}
		switch c := s[i]; {
		case IsLetter(c) || IsDigit(c) || c == ':':
			i++
		case c == '%' && i+2 < len(s) && isHex(s[i+1]) && isHex(s[i+2]):
			i += 3
		case c == '\\' && i+1 < len(s) && isLocalEscape(s[i+1]):
			i += 2
		default:
			r, size := runeAt(s, i)
			if !IsNameChar(r) || i == 0 && !IsNameStart(r) {
				return end
			}
			i += size
		}
	}
	return end
}

// AppendLocalName appends a PN_LOCAL without its backslashes.
func AppendLocalName[T Text](dst []byte, name T) []byte {
	start := 0
	for i := 0; i < len(name); i++ {
		if name[i] == '\\' {
			dst = append(dst, name[start:i]...)
			start = i + 1
		}
	}
	return append(dst, name[start:]...)
}

// Language measures the part of a LANGTAG after "@".
func Language[T Text](s T) int {
	i := 0
	for i < len(s) && IsLetter(s[i]) {
		i++
	}
	for i > 0 && i+1 < len(s) && s[i] == '-' && (IsLetter(s[i+1]) || IsDigit(s[i+1])) {
		for i++; i < len(s) && (IsLetter(s[i]) || IsDigit(s[i])); {
			i++
		}
	}
	return i
}

// NumberKind names the rule that a number matched.
type NumberKind uint8

// The numeric tokens.
const (
	Integer NumberKind = iota + 1
	Decimal
	Double
)

// Number measures an INTEGER, DECIMAL or DOUBLE, with its sign if it has one.
func Number[T Text](s T) (int, NumberKind) {
	start := signEnd(s, 0)
	point := digitsEnd(s, start)
	end, mantissa, kind := point, point, Integer
	if point < len(s) && s[point] == '.' {
		if mantissa = digitsEnd(s, point+1); mantissa > point+1 {
			end, kind = mantissa, Decimal
		}
	}
	if end == start {
		return 0, 0
	}
	if mantissa < len(s) && s[mantissa]|0x20 == 'e' {
		exponent := signEnd(s, mantissa+1)
		if stop := digitsEnd(s, exponent); stop > exponent {
			return stop, Double
		}
	}
	return end, kind
}

func signEnd[T Text](s T, i int) int {
	if i < len(s) && (s[i] == '+' || s[i] == '-') {
		i++
	}
	return i
}

func digitsEnd[T Text](s T, i int) int {
	for i < len(s) && IsDigit(s[i]) {
		i++
	}
	return i
}

// Scheme measures an IRI's scheme, with the colon. An IRI without one is
// relative.
func Scheme[T Text](s T) int {
	if len(s) == 0 || !IsLetter(s[0]) {
		return 0
	}
	for i := 1; i < len(s); i++ {
		switch c := s[i]; {
		case c == ':':
			return i + 1
		case !IsLetter(c) && !IsDigit(c) && c != '+' && c != '-' && c != '.':
			return 0
		}
	}
	return 0
}
