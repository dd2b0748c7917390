package function

import (
	"math"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/ctype"
	"github.com/tpgwire/tpgwire/internal/value/quota"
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
	for name, trim := range map[string]func(string, func(rune) bool) string{"btrim": strings.TrimFunc, "ltrim": strings.TrimLeftFunc, "rtrim": strings.TrimRightFunc} {
		Define(prefixes(name, "text text", 1, "text"), func(_ *Env, a []value.Value) (value.Value, error) {
			return value.NewText(trim(a[0].Text(), among(optional(a, 1, " ")))), nil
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
	Define("translate(text, text, text) text", translate)
	Define("reverse(text) text", fn1(func(s string) string {
		reversed := make([]byte, len(s))
		for s != "" {
			_, size := utf8.DecodeRuneInString(s)
			copy(reversed[len(s)-size:], s[:size])
			s = s[size:]
		}
		return string(reversed)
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
	Define("normalize(text, text=NFC) text", normalize)
	Define("is_normalized(text, text=NFC) bool", func(env *Env, a []value.Value) (value.Value, error) {
		normal, err := normalize(env, a)
		return box(normal.Text() == a[0].Text()), err
	})
}

func isBlank(c rune) bool { return c == ' ' }

// among returns the test for a character of a set, which takes constant time.
func among(set string) func(rune) bool {
	const short = 64
	if set == " " {
		return isBlank
	} else if len(set) <= short {
		return func(c rune) bool { return strings.ContainsRune(set, c) }
	}
	members := map[rune]bool{}
	for _, c := range set {
		members[c] = true
	}
	return func(c rune) bool { return members[c] }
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
	return value.String(v, t, env.format())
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
	if len(s) <= quota.Step {
		return strings.Map(mapping, s), nil
	}
	var out strings.Builder
	for s != "" {
		end := pieceEnd(s)
		out.WriteString(strings.Map(mapping, s[:end]))
		if err := env.admit(max(out.Len(), quota.Step)); err != nil {
			return "", err
		}
		s = s[end:]
	}
	return out.String(), nil
}

// pieceEnd returns where, between characters, a step of work on a long text ends.
func pieceEnd(s string) int {
	end := min(len(s), quota.Step)
	for limit := min(len(s), end+utf8.UTFMax); end < limit && !utf8.RuneStart(s[end]); {
		end++
	}
	return end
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

func translate(env *Env, a []value.Value) (value.Value, error) {
	replacements, to := map[rune]rune{}, a[2].Text()
	for _, c := range a[1].Text() {
		target, size := utf8.DecodeRuneInString(to)
		if to = to[size:]; size == 0 {
			target = -1
		}
		if _, known := replacements[c]; !known {
			replacements[c] = target
		}
	}
	return boxed(env.mapRunes(a[0].Text(), func(c rune) rune {
		if r, ok := replacements[c]; ok {
			return r
		}
		return c
	}))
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

func normalize(env *Env, a []value.Value) (value.Value, error) {
	form, ok := normalForms[strings.ToUpper(a[1].Text())]
	if !ok {
		return value.Null, sqlerr.New(sqlerr.InvalidParameterValue, "invalid normalization form: %s", a[1].Text())
	}
	var out []byte
	for s := a[0].Text(); s != ""; {
		end := pieceEnd(s)
		out, s = form.AppendString(out, s[:end]), s[end:]
		if err := env.admit(len(out)); err != nil {
			return value.Null, err
		}
	}
	return box(string(out)), nil
}
