package function

import (
	"strconv"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/jsontext"
)

// jsonFlavour is json or jsonb, whose functions differ only in that jsonb
// makes its results canonical.
type jsonFlavour struct{ t *value.Type }

var jsonFlavours = []jsonFlavour{{value.JSON}, {value.JSONB}}

func (j jsonFlavour) make(env *Env, text string) (value.Value, error) {
	if j.t == value.JSONB {
		return env.jsonb(text)
	}
	return value.NewText(text), nil
}

// part wraps what lies within a value of the flavour, and so is canonical if it must be.
func (j jsonFlavour) part(text string) (value.Value, error) {
	if j.t == value.JSONB {
		return value.NewCanonicalJSONB(text), nil
	}
	return value.NewText(text), nil
}

func (env *Env) jsonb(text string) (value.Value, error) {
	return value.ParseText(text, value.JSONB, env.format())
}

func (j jsonFlavour) of(signatures string) string { return each(signatures, j.t.Name) }

func jsonOf(v value.Value) string { return jsontext.Trim(v.Text()) }

// unquoted is a JSON value as ->> gives it.
func unquoted(text string) (value.Value, error) {
	if text == "null" {
		return value.Null, nil
	}
	return boxed(jsontext.Text(text))
}

func init() {
	for _, j := range jsonFlavours {
		j.defineBuilders()
		j.defineAggregates()
		j.defineReaders("", j.t.Name, j.part)
		j.defineReaders("_text", "text", unquoted)
		Define(j.of("T_typeof(T) text"), fn1(func(v value.Value) string { return jsontext.TypeOf(jsonOf(v)) }))
		Define(j.of("T_array_length(T) int4"), try1(func(v value.Value) (int, error) {
			return jsontext.Len(jsonOf(v)), expectJSON(v, "array")
		}))
		DefineSet(j.of("T_object_keys(T) text"), eachPart("object", func(_ *Env, row []value.Value, key, _ string) error {
			row[0] = value.NewText(key)
			return nil
		}))
	}
	contains := func(env *Env, a []value.Value) (value.Value, error) {
		return box(jsontext.Contains(&env.meter, a[0].Text(), a[1].Text())), nil
	}
	defineMetered("@>(jsonb, jsonb) bool; jsonb_contains(jsonb, jsonb) bool", contains)
	defineMetered("<@(jsonb, jsonb) bool; jsonb_contained(jsonb, jsonb) bool", swapped(contains))
	defineMetered("?(jsonb, text) bool; jsonb_exists(jsonb, text) bool", func(env *Env, a []value.Value) (value.Value, error) {
		found, _ := env.findKeys(a[0].Text(), a[1:])
		return box(found), nil
	})
	defineMetered("?|(jsonb, text[]) bool; jsonb_exists_any(jsonb, text[]) bool", func(env *Env, a []value.Value) (value.Value, error) {
		some, _ := env.findKeys(a[0].Text(), a[1].Array().Elems)
		return box(some), nil
	})
	defineMetered("?&(jsonb, text[]) bool; jsonb_exists_all(jsonb, text[]) bool", func(env *Env, a []value.Value) (value.Value, error) {
		_, all := env.findKeys(a[0].Text(), a[1].Array().Elems)
		return box(all), nil
	})
}

func expectJSON(v value.Value, kind string) error {
	if actual := jsontext.TypeOf(jsonOf(v)); actual != kind {
		return sqlerr.New(sqlerr.InvalidParameterValue, "expected a JSON %s, but found a JSON %s", kind, actual)
	}
	return nil
}

// eachPart gives a row for each part of the first argument, which must be an array or an object.
func eachPart(kind string, fill func(env *Env, row []value.Value, key, part string) error) OpenFunc {
	return func(env *Env, a []value.Value) (Rows, error) {
		parts := jsontext.PartsOf(jsonOf(a[0]))
		return func(row []value.Value) (bool, error) {
			key, part, ok := parts.Next()
			if !ok {
				return false, nil
			}
			return true, fill(env, row, key, part)
		}, expectJSON(a[0], kind)
	}
}

// keySet leaves out NULL.
func (env *Env) keySet(keys []value.Value) map[string]bool {
	set := map[string]bool{}
	for _, key := range keys {
		if env.meter.Spend(valueSize + len(key.Text())); !key.IsNull() {
			set[key.Text()] = true
		}
	}
	return set
}

// findKeys looks among an object's keys, an array's strings, or at a string.
func (env *Env) findKeys(s string, keys []value.Value) (some, all bool) {
	missing := env.keySet(keys)
	wanted := len(missing)
	if s[0] == '"' {
		delete(missing, jsontext.Unquote(s))
	}
	for key, part := range jsontext.All(s) {
		if env.meter.Spend(len(part)); s[0] == '{' {
			delete(missing, key)
		} else if part[0] == '"' {
			delete(missing, jsontext.Unquote(part))
		}
	}
	return len(missing) < wanted, len(missing) == 0
}

func (env *Env) jsonAt(s string, path []value.Value) (string, bool) {
	for _, step := range path {
		env.meter.Spend(len(s))
		ok := false
		if i, err := strconv.Atoi(step.Text()); err == nil && s[0] == '[' {
			s, ok = jsontext.Element(s, i)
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
	Define(j.of("-"+arrow+"(T, text) "+result+"; T_object_field"+suffix+"(T, text) "+result), try2(func(v value.Value, key string) (value.Value, error) {
		return found(jsontext.Member(jsonOf(v), key))
	}))
	Define(j.of("-"+arrow+"(T, int4) "+result+"; T_array_element"+suffix+"(T, int4) "+result), try2(func(v value.Value, i int) (value.Value, error) {
		return found(jsontext.Element(jsonOf(v), i))
	}))
	defineMetered(j.of("#"+arrow+"(T, text[]) "+result), func(env *Env, a []value.Value) (value.Value, error) {
		return found(env.jsonAt(jsonOf(a[0]), a[1].Array().Elems))
	})
	defineMetered(j.of("T_extract_path"+suffix+"(T, text...) "+result), func(env *Env, a []value.Value) (value.Value, error) {
		return found(env.jsonAt(jsonOf(a[0]), a[1:]))
	})
	DefineSet(j.of("T_array_elements"+suffix+"(T) (value "+result+")"), eachPart("array", func(_ *Env, row []value.Value, _, part string) (err error) {
		row[0], err = wrap(part)
		return err
	}))
	DefineSet(j.of("T_each"+suffix+"(T) (key text, value "+result+")"), eachPart("object", func(_ *Env, row []value.Value, key, part string) (err error) {
		row[0] = value.NewText(key)
		row[1], err = wrap(part)
		return err
	}))
}
