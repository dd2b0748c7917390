package function

import (
	"slices"
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/jsontext"
)

func init() {
	Define("-(jsonb, text) jsonb", try2(func(s string, key value.Value) (value.Value, error) { return withoutKeys(s, []value.Value{key}) }))
	Define("-(jsonb, text[]) jsonb", try2(func(s string, keys value.Array) (value.Value, error) { return withoutKeys(s, keys.Elems) }))
	Define("-(jsonb, int4) jsonb", try2(func(s string, i int) (value.Value, error) {
		if s[0] != '[' {
			return value.Null, expectJSON(value.NewText(s), "array")
		}
		return editJSON(s, []value.Value{value.NewText(strconv.Itoa(i))}, "", false)
	}))
	Define("#-(jsonb, text[]) jsonb", try2(func(s string, path value.Array) (value.Value, error) { return editJSON(s, path.Elems, "", false) }))
	Define("jsonb_set(jsonb_in jsonb, path text[], replacement jsonb, create_if_missing bool=true) jsonb", func(_ *Env, a []value.Value) (value.Value, error) {
		return editJSON(a[0].Text(), a[1].Array().Elems, a[2].Text(), a[3].Bool())
	})
	Define("jsonb_strip_nulls(jsonb) jsonb", try1(func(s string) (value.Value, error) { return value.NewJSONB(withoutNulls(s)) }))
	Define("jsonb_pretty(jsonb) text", func(env *Env, a []value.Value) (value.Value, error) {
		text, err := env.appendPretty(nil, a[0].Text(), "\n")
		return value.NewText(string(text)), err
	})
}

// jsonPart is a member of an object, or without a key an element of an array.
type jsonPart struct{ key, text string }

func isContainer(s string) bool { return s[0] == '{' || s[0] == '[' }

func partsOf(s string) (parts []jsonPart) {
	for _, element := range jsontext.Elements(s) {
		parts = append(parts, jsonPart{text: element})
	}
	for key, member := range jsontext.Members(s) {
		parts = append(parts, jsonPart{key, member})
	}
	return parts
}

// withParts returns a container of the same kind as s.
func withParts(s string, parts []jsonPart) string {
	out := []byte{s[0]}
	for i, part := range parts {
		if i > 0 {
			out = append(out, ',')
		}
		if s[0] == '{' {
			out = append(jsontext.AppendString(out, part.key), ':')
		}
		out = append(out, part.text...)
	}
	return string(append(out, s[len(s)-1]))
}

var errEditsScalar = sqlerr.New(sqlerr.InvalidParameterValue, "cannot change a part of a JSON scalar")

// withoutKeys drops an object's members or an array's strings.
func withoutKeys(s string, keys []value.Value) (value.Value, error) {
	if !isContainer(s) {
		return value.Null, errEditsScalar
	}
	dropped := map[string]bool{}
	for _, key := range keys {
		if !key.IsNull() {
			dropped[key.Text()] = true
		}
	}
	return value.NewJSONB(withParts(s, slices.DeleteFunc(partsOf(s), func(part jsonPart) bool {
		if s[0] == '{' {
			return dropped[part.key]
		}
		return part.text[0] == '"' && dropped[jsontext.Unquote(part.text)]
	})))
}

func withoutNulls(s string) string {
	if !isContainer(s) {
		return s
	}
	parts := slices.DeleteFunc(partsOf(s), func(part jsonPart) bool { return s[0] == '{' && part.text == "null" })
	for i := range parts {
		parts[i].text = withoutNulls(parts[i].text)
	}
	return withParts(s, parts)
}

// editJSON puts text at the end of a path, or removes what is there if text is empty.
// With create, the last step need not exist.
func editJSON(s string, path []value.Value, text string, create bool) (value.Value, error) {
	if !isContainer(s) {
		return value.Null, errEditsScalar
	}
	if s == "[]" && !create { // PostgreSQL then does not look at the path
		path = nil
	}
	s, err := editedJSON(s, path, text, create)
	if err != nil {
		return value.Null, err
	}
	return value.NewJSONB(s)
}

func editedJSON(s string, path []value.Value, text string, create bool) (_ string, err error) {
	switch {
	case len(path) == 0:
		return s, nil
	case path[0].IsNull():
		return "", sqlerr.New(sqlerr.NullValueNotAllowed, "a path element is null")
	case !isContainer(s):
		return s, nil
	}
	parts, step := partsOf(s), path[0].Text()
	at := slices.IndexFunc(parts, func(part jsonPart) bool { return part.key == step })
	if s[0] == '[' {
		if at, err = strconv.Atoi(strings.TrimLeft(step, " ")); err != nil {
			return "", sqlerr.New(sqlerr.InvalidTextRepresentation, `path element "%s" is not an integer`, step)
		} else if at < 0 {
			at += len(parts)
		}
	}
	switch last := len(path) == 1; {
	case at < 0 || at >= len(parts):
		if last && create {
			parts = slices.Insert(parts, min(max(at, 0), len(parts)), jsonPart{step, text})
		}
	case !last:
		parts[at].text, err = editedJSON(parts[at].text, path[1:], text, create)
	case text == "":
		parts = slices.Delete(parts, at, at+1)
	default:
		parts[at].text = text
	}
	return withParts(s, parts), err
}

// appendPretty puts each part on a line of its own. The newline includes the indent of s.
func (env *Env) appendPretty(dst []byte, s, newline string) (_ []byte, err error) {
	if !isContainer(s) {
		return append(dst, s...), env.admit(len(dst))
	}
	dst = append(dst, s[0])
	inner := newline + "    "
	for i, part := range partsOf(s) {
		if i > 0 {
			dst = append(dst, ',')
		}
		if dst = append(dst, inner...); s[0] == '{' {
			dst = append(jsontext.AppendString(dst, part.key), ": "...)
		}
		if dst, err = env.appendPretty(dst, part.text, inner); err != nil {
			return nil, err
		}
	}
	return append(append(dst, newline...), s[len(s)-1]), env.admit(len(dst))
}
