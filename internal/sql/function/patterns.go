package function

import (
	"cmp"
	"strings"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/ctype"
	"github.com/tpgwire/tpgwire/internal/value/pgpattern"
)

func init() {
	operator := func(name string, eval EvalFunc) {
		Define(each(name+"(T, text) bool", "text name bpchar"), eval)
		Define(each("!"+name+"(T, text) bool", "text name bpchar"), negated(eval))
	}
	for suffix, flags := range map[string]string{"": "", "*": "i"} {
		operator("~~"+suffix, func(env *Env, a []value.Value) (value.Value, error) {
			return boxed(env.like(a[0].Text(), a[1].Text(), flags != ""))
		})
		operator("~"+suffix, func(env *Env, a []value.Value) (value.Value, error) { return env.matches(a, flags) })
	}
	Define("like_escape(text, text) text", try2(pgpattern.LikeEscape))
	Define("similar_to_escape(text) text; similar_to_escape(text, text) text", func(env *Env, a []value.Value) (value.Value, error) {
		return boxed(env.similar.get(a[0].Text(), optional(a, 1, `\`), pgpattern.FromSimilar))
	})
	Define("substring(text, text) text; substring(text, text, text) text", substringByPattern)
	Define("regexp_like(text, text) bool; regexp_like(text, text, text) bool", func(env *Env, a []value.Value) (value.Value, error) {
		return env.matches(a, optional(a, 2, ""))
	})
	Define("regexp_match(text, text) text[]; regexp_match(text, text, text) text[]", regexpMatch)
	DefineSet("regexp_matches(text, text) text[]; regexp_matches(text, text, text) text[]", regexpMatches)
	Define("regexp_replace(text, text, text) text; regexp_replace(text, text, text, text) text", func(env *Env, a []value.Value) (value.Value, error) {
		return regexpReplace(env, a, 1, -1, optional(a, 3, ""))
	})
	Define(prefixes("regexp_replace", "text text text int4 int4 text", 4, "text"), func(env *Env, a []value.Value) (value.Value, error) {
		if n := optional(a, 4, 0); n < 0 {
			return value.Null, errParameter("n", n)
		}
		return regexpReplace(env, a, optional(a, 3, 1), optional(a, 4, -1), optional(a, 5, ""))
	})
	Define(prefixes("regexp_count", "text text int4 text", 2, "int4"), func(env *Env, a []value.Value) (value.Value, error) {
		count := 0
		err := env.search(a, optional(a, 2, 1), optional(a, 3, ""), false, func([]int) bool { count++; return true })
		return box(count), err
	})
	Define(prefixes("regexp_substr", "text text int4 int4 text int4", 2, "text"), func(env *Env, a []value.Value) (value.Value, error) {
		span, err := env.nthMatch(a, optional(a, 4, ""), optional(a, 5, 0))
		return spanText(a[0].Text(), span), err
	})
	Define(prefixes("regexp_instr", "text text int4 int4 int4 text int4", 2, "int4"), regexpInstr)
	Define(prefixes("regexp_split_to_array", "text text text", 2, "text[]"), func(env *Env, a []value.Value) (value.Value, error) {
		parts, err := regexpSplit(env, a)
		return value.NewArray(parts), err
	})
	DefineSet(prefixes("regexp_split_to_table", "text text text", 2, "text"), func(env *Env, a []value.Value) (Rows, error) {
		parts, err := regexpSplit(env, a)
		return valuesOf(parts), err
	})
}

// prefixes returns a signature for each prefix of the arguments that has at
// least the required number.
func prefixes(name, args string, required int, result string) string {
	var all []string
	for types := strings.Fields(args); len(types) >= required; types = types[:len(types)-1] {
		all = append(all, name+"("+strings.Join(types, ", ")+") "+result)
	}
	return strings.Join(all, ";")
}

func (env *Env) regex(pattern, flags string, mayBeGlobal bool) (pgpattern.Regex, error) {
	if !mayBeGlobal && strings.Contains(flags, "g") {
		return pgpattern.Regex{}, sqlerr.New(sqlerr.InvalidParameterValue, `this function does not support the "global" option`)
	}
	return env.regexes[env.locale].get(pattern, flags, func(pattern, flags string) (pgpattern.Regex, error) {
		return pgpattern.Compile(pattern, flags, env.locale)
	})
}

func (env *Env) like(s, pattern string, fold bool) (_ bool, err error) {
	for _, text := range [...]*string{&s, &pattern} {
		if fold && !ctype.IsASCII(*text) {
			if *text, err = env.recase(*text, false, false); err != nil {
				return false, err
			}
		}
	}
	return pgpattern.Like(env.context(), s, pattern, fold)
}

func (env *Env) matches(a []value.Value, flags string) (value.Value, error) {
	re, err := env.regex(a[1].Text(), flags, false)
	if err != nil {
		return value.Null, err
	}
	return boxed(re.Match(env.context(), a[0].Text()))
}

func errParameter(name string, n int) error {
	return sqlerr.New(sqlerr.InvalidParameterValue, `invalid value for parameter "%s": %d`, name, n)
}

// search visits the matches of the pattern a[1] in a[0], from a character
// position that counts from 1.
func (env *Env) search(a []value.Value, start int, flags string, mayBeGlobal bool, visit func(match []int) bool) error {
	if start < 1 {
		return errParameter("start", start)
	}
	re, err := env.regex(a[1].Text(), flags, mayBeGlobal)
	s := a[0].Text()
	if err != nil || start > 1 && start > utf8.RuneCountInString(s)+1 {
		return err
	}
	return re.Each(env.context(), s, offsetOf(s, start-1), visit)
}

// nthMatch returns the span of a group in the match that a[2] and a[3] pick.
func (env *Env) nthMatch(a []value.Value, flags string, group int) (span []int, err error) {
	n := optional(a, 3, 1)
	if n < 1 {
		return nil, errParameter("n", n)
	}
	if group < 0 {
		return nil, errParameter("subexpr", group)
	}
	err = env.search(a, optional(a, 2, 1), flags, false, func(match []int) bool {
		if n--; n == 0 && len(match) == 2 && group == 1 {
			span = match
		} else if n == 0 && 2*group < len(match) {
			span = match[2*group:]
		}
		return n > 0
	})
	return span, err
}

func spanText(s string, span []int) value.Value {
	if span == nil || span[0] < 0 {
		return value.Null
	}
	return value.NewText(s[span[0]:span[1]])
}

func regexpInstr(env *Env, a []value.Value) (value.Value, error) {
	end := optional(a, 4, 0)
	if end != 0 && end != 1 {
		return value.Null, errParameter("endoption", end)
	}
	span, err := env.nthMatch(a, optional(a, 5, ""), optional(a, 6, 0))
	if span == nil || span[0] < 0 {
		return value.NewInt(0), err
	}
	return box(utf8.RuneCountInString(a[0].Text()[:span[end]]) + 1), err
}

func substringByPattern(env *Env, a []value.Value) (value.Value, error) {
	if len(a) == 3 {
		pattern, err := env.similar.get(a[1].Text(), a[2].Text(), pgpattern.FromSimilar)
		if err != nil {
			return value.Null, err
		}
		a = []value.Value{a[0], value.NewText(pattern)}
	}
	span, err := env.nthMatch(a, "", 1)
	return spanText(a[0].Text(), span), err
}

// groupsOf returns the groups of a match, or the whole if there are none.
func groupsOf(s string, match []int) value.Value {
	var groups []value.Value
	for i := min(2, len(match)-2); i < len(match); i += 2 {
		groups = append(groups, spanText(s, match[i:]))
	}
	return value.NewArray(groups)
}

func regexpMatch(env *Env, a []value.Value) (groups value.Value, err error) {
	err = env.search(a, 1, optional(a, 2, ""), false, func(match []int) bool {
		groups = groupsOf(a[0].Text(), match)
		return false
	})
	return groups, err
}

func regexpMatches(env *Env, a []value.Value) (Rows, error) {
	var rows []value.Value
	var tooLarge error
	flags := optional(a, 2, "")
	err := env.search(a, 1, flags, true, func(match []int) bool {
		rows = append(rows, groupsOf(a[0].Text(), match))
		tooLarge = env.admit(len(rows) * (len(match) + 2) * valueSize)
		return strings.Contains(flags, "g") && tooLarge == nil
	})
	return valuesOf(rows), cmp.Or(err, tooLarge)
}

// regexpReplace replaces the n-th match, or all if n is 0. A negative n
// leaves the choice between the first and all to the flags.
func regexpReplace(env *Env, a []value.Value, start, n int, flags string) (value.Value, error) {
	if n < 0 {
		n = 1 - min(strings.Count(flags, "g"), 1)
	}
	s, replacement := a[0].Text(), a[2].Text()
	var out []byte
	var tooLarge error
	copied, count, references := 0, 0, strings.Count(replacement, `\`)
	err := env.search(a, start, flags, true, func(match []int) bool {
		if count++; n != 0 && count != n {
			return true
		}
		if tooLarge = env.admit(len(out) + len(replacement) + references*(match[1]-match[0])); tooLarge == nil {
			out, copied = expand(append(out, s[copied:match[0]]...), replacement, s, match), match[1]
		}
		return n == 0 && tooLarge == nil
	})
	if tooLarge != nil {
		return value.Null, tooLarge
	}
	return value.NewText(string(out) + s[copied:]), err
}

// expand appends a replacement, in which \1 to \9 and \& stand for parts of the match.
func expand(dst []byte, replacement, s string, match []int) []byte {
	for {
		before, after, found := strings.Cut(replacement, `\`)
		if dst = append(dst, before...); !found {
			return dst
		}
		group := -1
		if after != "" {
			group = strings.IndexByte("&123456789", after[0])
		}
		if group < 0 {
			dst, replacement = append(dst, '\\'), strings.TrimPrefix(after, `\`)
			continue
		}
		if replacement = after[1:]; 2*group < len(match) {
			dst = append(dst, spanText(s, match[2*group:]).Text()...)
		}
	}
}

// regexpSplit ignores empty matches at either end or right after another.
func regexpSplit(env *Env, a []value.Value) ([]value.Value, error) {
	var parts []value.Value
	var tooLarge error
	s, from := a[0].Text(), 0
	err := env.search(a, 1, optional(a, 2, ""), false, func(match []int) bool {
		if match[0] < len(s) && match[1] > from {
			parts, from = append(parts, value.NewText(s[from:match[0]])), match[1]
		}
		tooLarge = env.admit(len(parts) * valueSize)
		return tooLarge == nil
	})
	return append(parts, value.NewText(s[from:])), cmp.Or(err, tooLarge)
}
