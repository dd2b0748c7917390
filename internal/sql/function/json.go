package function

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/jsontext"
)

// jsonFlavour is json or jsonb, whose functions differ only in that jsonb
// makes its results canonical.
type jsonFlavour struct{ t *value.Type }

func (j jsonFlavour) make(text string) (value.Value, error) {
	if j.t == value.JSONB {
		return value.NewJSONB(text)
	}
	return value.NewText(text), nil
}

func (j jsonFlavour) of(signatures string) string { return each(signatures, j.t.Name) }

func jsonOf(v value.Value) string { return jsontext.Trim(v.Text()) }

// unquoted is a JSON value as ->> gives it.
func unquoted(text string) (value.Value, error) {
	if text == "null" {
		return value.Null, nil
	}
	s := jsontext.Unquote(text)
	if strings.Contains(s, "\x00") {
		return value.Null, sqlerr.New(sqlerr.UntranslatableCharacter, `\u0000 cannot be converted to text`)
	}
	return value.NewText(s), nil
}

func init() {
	for _, j := range []jsonFlavour{{value.JSON}, {value.JSONB}} {
		j.defineBuilders()
		j.defineAggregates()
		j.defineReaders("", j.t.Name, j.make)
		j.defineReaders("_text", "text", unquoted)
		Define(j.of("T_typeof(T) text"), fn1(func(v value.Value) string { return jsontext.TypeOf(jsonOf(v)) }))
		Define(j.of("T_array_length(T) int4"), try1(func(v value.Value) (int, error) {
			return len(jsontext.Elements(jsonOf(v))), expectJSON(v, "array")
		}))
		DefineSet(j.of("T_object_keys(T) text"), func(_ *Env, a []value.Value) (Rows, error) {
			var keys []value.Value
			for key := range jsontext.Members(jsonOf(a[0])) {
				keys = append(keys, value.NewText(key))
			}
			return valuesOf(keys), expectJSON(a[0], "object")
		})
	}
	Define("@>(jsonb, jsonb) bool", fn2(jsontext.Contains))
	Define("<@(jsonb, jsonb) bool", swapped(fn2(jsontext.Contains)))
	Define("?(jsonb, text) bool", fn2(hasKey))
	Define("?|(jsonb, text[]) bool", fn2(func(s string, keys value.Array) bool {
		return slices.ContainsFunc(keys.Elems, func(k value.Value) bool { return !k.IsNull() && hasKey(s, k.Text()) })
	}))
	Define("?&(jsonb, text[]) bool", fn2(func(s string, keys value.Array) bool {
		return !slices.ContainsFunc(keys.Elems, func(k value.Value) bool { return !k.IsNull() && !hasKey(s, k.Text()) })
	}))
	Define("||(jsonb, jsonb) jsonb", try2(concatenateJSON))
}

func expectJSON(v value.Value, kind string) error {
	if actual := jsontext.TypeOf(jsonOf(v)); actual != kind {
		return sqlerr.New(sqlerr.InvalidParameterValue, "expected a JSON %s, but found a JSON %s", kind, actual)
	}
	return nil
}

func hasKey(s, key string) bool {
	_, ok := jsontext.Member(s, key)
	return ok || jsontext.Contains(s, string(jsontext.AppendString(nil, key)))
}

func concatenateJSON(a, b string) (value.Value, error) {
	brackets := "[]"
	if a[0] == '{' && b[0] == '{' {
		brackets = "{}"
	}
	var parts []string
	for _, s := range []string{a, b} {
		if s[0] == brackets[0] {
			s = s[1 : len(s)-1]
		}
		if s != "" {
			parts = append(parts, s)
		}
	}
	return value.NewJSONB(brackets[:1] + strings.Join(parts, ",") + brackets[1:])
}

func jsonElement(s string, i int) (string, bool) {
	elements := jsontext.Elements(s)
	if i < 0 {
		i += len(elements)
	}
	if i < 0 || i >= len(elements) {
		return "", false
	}
	return elements[i], true
}

func jsonAt(s string, path []value.Value) (string, bool) {
	for _, step := range path {
		ok := false
		if i, err := strconv.Atoi(step.Text()); err == nil && s[0] == '[' {
			s, ok = jsonElement(s, i)
		} else if !step.IsNull() {
			s, ok = jsontext.Member(s, step.Text())
		}
		if !ok {
			return "", false
		}
	}
	return s, true
}

// defineReaders defines the functions that take a value apart, either into
// JSON or, with the suffix _text, into text.
func (j jsonFlavour) defineReaders(suffix, result string, wrap func(string) (value.Value, error)) {
	found := func(s string, ok bool) (value.Value, error) {
		if !ok {
			return value.Null, nil
		}
		return wrap(s)
	}
	arrow := ">"
	if suffix != "" {
		arrow = ">>"
	}
	Define(j.of("-"+arrow+"(T, text) "+result), try2(func(v value.Value, key string) (value.Value, error) {
		return found(jsontext.Member(jsonOf(v), key))
	}))
	Define(j.of("-"+arrow+"(T, int4) "+result), try2(func(v value.Value, i int) (value.Value, error) {
		return found(jsonElement(jsonOf(v), i))
	}))
	Define(j.of("#"+arrow+"(T, text[]) "+result), try2(func(v value.Value, path value.Array) (value.Value, error) {
		return found(jsonAt(jsonOf(v), path.Elems))
	}))
	Define(j.of("T_extract_path"+suffix+"(T, text...) "+result), func(_ *Env, a []value.Value) (value.Value, error) {
		return found(jsonAt(jsonOf(a[0]), a[1:]))
	})
	DefineSet(j.of("T_array_elements"+suffix+"(T) (value "+result+")"), func(_ *Env, a []value.Value) (Rows, error) {
		var values []value.Value
		for _, element := range jsontext.Elements(jsonOf(a[0])) {
			v, err := wrap(element)
			if err != nil {
				return nil, err
			}
			values = append(values, v)
		}
		return valuesOf(values), expectJSON(a[0], "array")
	})
	DefineSet(j.of("T_each"+suffix+"(T) (key text, value "+result+")"), func(_ *Env, a []value.Value) (Rows, error) {
		var rows [][]value.Value
		for key, member := range jsontext.Members(jsonOf(a[0])) {
			v, err := wrap(member)
			if err != nil {
				return nil, err
			}
			rows = append(rows, []value.Value{value.NewText(key), v})
		}
		return RowsOf(rows), expectJSON(a[0], "object")
	})
}
