package function

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/ctype"
)

func init() {
	Define(each("||(T, T) T", "text bytea"), func(env *Env, a []value.Value) (value.Value, error) {
		return env.concatenate(a[0].Text(), a[1].Text())
	})
	defineTyped("||(text, anynonarray) text stable; ||(anynonarray, text) text stable", func(env *Env, a []value.Value, types []*value.Type) (value.Value, error) {
		return env.concatenate(env.castToText(a[0], types[0]), env.castToText(a[1], types[1]))
	})
	const lengths = "length(T) int4; char_length(T) int4; character_length(T) int4"
	Define(each(lengths, "text"), fn1(utf8.RuneCountInString))
	Define(each(lengths, "bpchar"), fn1(func(s string) int { return utf8.RuneCountInString(strings.TrimRight(s, " ")) }))
	Define(each("octet_length(T) int4", "text bpchar bytea")+"; length(bytea) int4", fn1(func(s string) int { return len(s) }))
	Define(each("bit_length(T) int4", "text bytea"), fn1(func(s string) int { return 8 * len(s) }))
	defineCase := func(name string, upperFirst, upperRest bool) {
		Define(name+"(text) text", func(env *Env, a []value.Value) (value.Value, error) {
			return boxed(env.recase(a[0].Text(), upperFirst, upperRest))
		})
	}
	defineCase("lower", false, false)
	defineCase("upper", true, true)
	defineCase("initcap", true, false)
	Define("starts_with(text, text) bool; ^@(text, text) bool", fn2(strings.HasPrefix))
	Define("strpos(text, text) int4; position(text, text) int4", fn2(func(s, part string) int {
		if at := strings.Index(s, part); at >= 0 {
			return utf8.RuneCountInString(s[:at]) + 1
		}
		return 0
	}))
	Define("position(bytea, bytea) int4", fn2(func(s, part string) int { return strings.Index(s, part) + 1 }))
	defineSubstrings("text", offsetOf, utf8.RuneCountInString)
	defineSubstrings("bytea", func(s string, n int) int { return min(max(n, 0), len(s)) }, func(s string) int { return len(s) })
	Define("left(text, int4) text", fn2(func(s string, n int) string {
		if n < 0 {
			n += utf8.RuneCountInString(s)
		}
		return s[:offsetOf(s, n)]
	}))
	Define("right(text, int4) text", fn2(func(s string, n int) string {
		if n >= 0 {
			n -= utf8.RuneCountInString(s)
		}
		return s[offsetOf(s, -n):]
	}))
	for name, trim := range map[string]func(s, set string) string{"btrim": strings.Trim, "ltrim": strings.TrimLeft, "rtrim": strings.TrimRight} {
		Define(prefixes(name, "text text", 1, "text"), func(_ *Env, a []value.Value) (value.Value, error) {
			return value.NewText(trim(a[0].Text(), optional(a, 1, " "))), nil
		})
	}
	Define(prefixes("lpad", "text int4 text", 2, "text"), func(env *Env, a []value.Value) (value.Value, error) {
		s, padding, err := pad(env, a)
		return value.NewText(padding + s), err
	})
	Define(prefixes("rpad", "text int4 text", 2, "text"), func(env *Env, a []value.Value) (value.Value, error) {
		s, padding, err := pad(env, a)
		return value.NewText(s + padding), err
	})
	Define("repeat(text, int4) text", func(env *Env, a []value.Value) (value.Value, error) {
		return boxed(env.repeat(a[0].Text(), int(a[1].Int())))
	})
	Define("replace(text, text, text) text", func(env *Env, a []value.Value) (value.Value, error) {
		s, from, to := a[0].Text(), a[1].Text(), a[2].Text()
		if from == "" {
			return a[0], nil
		}
		if err := env.admit(len(s) + strings.Count(s, from)*(len(to)-len(from))); err != nil {
			return value.Null, err
		}
		return value.NewText(strings.ReplaceAll(s, from, to)), nil
	})
	Define("translate(text, text, text) text", fn3(translate))
	Define("reverse(text) text", fn1(func(s string) string {
		runes := []rune(s)
		slices.Reverse(runes)
		return string(runes)
	}))
	Define("split_part(text, text, int4) text", try3(splitPart))
	Define("ascii(text) int4", fn1(func(s string) int {
		for _, c := range s {
			return int(c)
		}
		return 0
	}))
	Define("chr(int4) text", try1(func(n int) (string, error) {
		if n < 0 {
			return "", sqlerr.New(sqlerr.InvalidParameterValue, "character number must be positive")
		}
		if n == 0 || !utf8.ValidRune(rune(n)) {
			return "", sqlerr.New(sqlerr.ProgramLimitExceeded, "requested character is not valid in text: %d", n)
		}
		return string(rune(n)), nil
	}))
	Define("normalize(text, text=NFC) text", try2(normalize))
	Define("is_normalized(text, text=NFC) bool", try2(func(s, form string) (bool, error) {
		normal, err := normalize(s, form)
		return normal == s, err
	}))
}

func (env *Env) concatenate(a, b string) (value.Value, error) {
	if err := env.admit(len(a) + len(b)); err != nil {
		return value.Null, err
	}
	return value.NewText(a + b), nil
}

func (env *Env) repeat(s string, count int) (string, error) {
	if err := env.admit(len(s) * count); err != nil {
		return "", err
	}
	return strings.Repeat(s, max(count, 0)), nil
}

// castToText is v::text, which for a few types differs from their output.
func (env *Env) castToText(v value.Value, t *value.Type) string {
	if t == value.Bool || t == value.Bpchar || t == value.Inet {
		v, _ = Convert(env, v, t, value.Text, Explicit) // these cannot fail
		return v.Text()
	}
	return value.String(v, t, &env.Format)
}

// offsetOf returns the byte offset that follows n characters, within s.
func offsetOf(s string, n int) int {
	if n >= len(s) {
		return len(s)
	}
	for at := range s {
		if n--; n < 0 {
			return at
		}
	}
	return len(s)
}

// recase sets the case of each word's first letter and of the others.
func (env *Env) recase(s string, upperFirst, upperRest bool) (string, error) {
	if env.locale == ctype.ASCII || ctype.IsASCII(s) {
		return recase(s, upperFirst, upperRest), env.admit(len(s))
	}
	upper := upperFirst
	return env.mapRunes(s, func(c rune) rune {
		if upper {
			c = env.locale.ToUpper(c)
		} else {
			c = env.locale.ToLower(c)
		}
		if upper = upperFirst; upperFirst != upperRest && env.locale.IsAlphanumeric(c) {
			upper = upperRest
		}
		return c
	})
}

// mapRunes is strings.Map within the statement's time and memory.
func (env *Env) mapRunes(s string, mapping func(rune) rune) (string, error) {
	return env.mapPieces(s, func(piece string) string { return strings.Map(mapping, piece) })
}

// mapPieces converts a long text piece by piece. A piece ends between characters.
func (env *Env) mapPieces(s string, convert func(piece string) string) (string, error) {
	const pieceBytes = 1 << 16
	if len(s) <= pieceBytes {
		return convert(s), nil
	}
	var out strings.Builder
	for s != "" {
		end := min(len(s), pieceBytes)
		for limit := min(len(s), end+utf8.UTFMax); end < limit && !utf8.RuneStart(s[end]); {
			end++
		}
		out.WriteString(convert(s[:end]))
		if err := env.admit(max(out.Len(), pieceBytes)); err != nil {
			return "", err
		}
		s = s[end:]
	}
	return out.String(), nil
}

// recase is Env.recase for the letters of ASCII alone.
func recase(s string, upperFirst, upperRest bool) string {
	var changed []byte
	upper := upperFirst
	for i := range len(s) {
		c := s[i]
		letter := (c|0x20)-'a' < 26
		if letter && upper != (c < 'a') {
			if changed == nil {
				changed = []byte(s)
			}
			changed[i] ^= 0x20
		}
		if upper = upperFirst; letter || c-'0' <= 9 {
			upper = upperRest
		}
	}
	if changed == nil {
		return s
	}
	return string(changed)
}

func defineSubstrings(t string, offset func(s string, n int) int, length func(string) int) {
	errLength := sqlerr.New(sqlerr.SubstringError, "negative substring length not allowed")
	Define(each("substring(T, int4) T; substring(T, int4, int4) T; substr(T, int4) T; substr(T, int4, int4) T", t), func(_ *Env, a []value.Value) (value.Value, error) {
		s, skip, count := a[0].Text(), int(a[1].Int())-1, optional(a, 2, math.MaxInt/2)
		if count < 0 {
			return value.Null, errLength
		}
		s = s[offset(s, skip):]
		return value.NewText(s[:offset(s, count+min(skip, 0))]), nil
	})
	Define(each("overlay(T, T, int4) T; overlay(T, T, int4, int4) T", t), func(env *Env, a []value.Value) (value.Value, error) {
		s, insert, skip := a[0].Text(), a[1].Text(), int(a[2].Int())-1
		if skip < 0 {
			return value.Null, errLength
		}
		return env.concatenate(s[:offset(s, skip)]+insert, s[offset(s, skip+optional(a, 3, length(insert))):])
	})
}

// pad returns the text, cut to the length if it is longer, and its padding.
func pad(env *Env, a []value.Value) (s, padding string, err error) {
	s, length, fill := a[0].Text(), int(a[1].Int()), optional(a, 2, " ")
	missing := length - utf8.RuneCountInString(s)
	if missing <= 0 || fill == "" {
		return s[:offsetOf(s, length)], "", nil
	}
	padding, err = env.repeat(fill, missing/utf8.RuneCountInString(fill)+1)
	return s, padding[:offsetOf(padding, missing)], err
}

func translate(s, from, to string) string {
	replacements, targets := map[rune]rune{}, []rune(to)
	for i, c := range slices.Backward([]rune(from)) {
		if replacements[c] = -1; i < len(targets) {
			replacements[c] = targets[i]
		}
	}
	return strings.Map(func(c rune) rune {
		if r, ok := replacements[c]; ok {
			return r
		}
		return c
	}, s)
}

func splitPart(s, separator string, n int) (string, error) {
	switch {
	case n == 0:
		return "", sqlerr.New(sqlerr.InvalidParameterValue, "field position must not be zero")
	case separator == "" && n*n == 1:
		return s, nil
	case separator == "":
		return "", nil
	case n < 0:
		n += strings.Count(s, separator) + 2
	}
	for part := range strings.SplitSeq(s, separator) {
		if n--; n == 0 {
			return part, nil
		}
	}
	return "", nil
}

var normalForms = map[string]norm.Form{"NFC": norm.NFC, "NFD": norm.NFD, "NFKC": norm.NFKC, "NFKD": norm.NFKD}

func normalize(s, name string) (string, error) {
	form, ok := normalForms[strings.ToUpper(name)]
	if !ok {
		return "", sqlerr.New(sqlerr.InvalidParameterValue, "invalid normalization form: %s", name)
	}
	return form.String(s), nil
}
