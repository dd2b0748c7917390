package function

import (
	"strconv"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/jsontext"
	"github.com/tpgwire/tpgwire/internal/value/quota"
)

func init() {
	defineMetered("-(jsonb, text) jsonb; jsonb_delete(jsonb, text...) jsonb", func(env *Env, a []value.Value) (value.Value, error) {
		return env.withoutKeys(a[0].Text(), a[1:])
	})
	defineMetered("-(jsonb, text[]) jsonb", func(env *Env, a []value.Value) (value.Value, error) {
		return env.withoutKeys(a[0].Text(), a[1].Array().Elems)
	})
	defineMetered("-(jsonb, int4) jsonb; jsonb_delete(jsonb, int4) jsonb", func(env *Env, a []value.Value) (value.Value, error) {
		if err := expectJSON(a[0], "array"); err != nil {
			return value.Null, err
		}
		return jsonEdit{env: env, action: removePart}.apply(a[0], []value.Value{box(strconv.Itoa(int(a[1].Int())))})
	})
	defineMetered("#-(jsonb, text[]) jsonb; jsonb_delete_path(jsonb, text[]) jsonb", func(env *Env, a []value.Value) (value.Value, error) {
		return jsonEdit{env: env, action: removePart}.apply(a[0], a[1].Array().Elems)
	})
	const set = "jsonb_in jsonb, path text[], replacement jsonb, create_if_missing bool=true"
	defineMetered("jsonb_set("+set+") jsonb", setJSON)
	defineMetered("jsonb_set_lax("+set+", null_value_treatment text=use_json_null) jsonb lax", setJSONOrNull)
	defineMetered("jsonb_insert(jsonb_in jsonb, path text[], replacement jsonb, insert_after bool=false) jsonb", func(env *Env, a []value.Value) (value.Value, error) {
		edit := jsonEdit{env: env, action: insertBefore, text: a[2].Text(), create: true}
		if a[3].Bool() {
			edit.action = insertAfter
		}
		return edit.apply(a[0], a[1].Array().Elems)
	})
	defineMetered("||(jsonb, jsonb) jsonb; jsonb_concat(jsonb, jsonb) jsonb", concatenateJSON)
	defineMetered("jsonb_pretty(jsonb) text", func(env *Env, a []value.Value) (value.Value, error) {
		return box(string(jsontext.AppendPretty(&env.meter, nil, a[0].Text()))), nil
	})
	for _, j := range jsonFlavours {
		defineMetered(j.of("T_strip_nulls(T) T"), func(env *Env, a []value.Value) (value.Value, error) {
			return j.make(env, string(jsontext.AppendWithoutNulls(&env.meter, nil, jsonOf(a[0]))))
		})
	}
}

func concatenateJSON(env *Env, args []value.Value) (value.Value, error) {
	a, b := args[0].Text(), args[1].Text()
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
	env.meter.Reach(len(a) + len(b))
	return env.jsonb(brackets[:1] + strings.Join(parts, ",") + brackets[1:])
}

// appendPart adds to the container, like s, that dst ends within. An element's key is not written.
func appendPart(dst []byte, s, key, text string) []byte {
	if dst[len(dst)-1] != s[0] {
		dst = append(dst, ',')
	}
	if s[0] == '{' {
		dst = append(jsontext.AppendString(dst, key), ':')
	}
	return append(dst, text...)
}

var errEditsScalar = sqlerr.New(sqlerr.InvalidParameterValue, "cannot change a part of a JSON scalar")

// withoutKeys drops an object's members or an array's strings.
func (env *Env) withoutKeys(s string, keys []value.Value) (value.Value, error) {
	if !jsontext.IsContainer(s) {
		return value.Null, errEditsScalar
	}
	dropped, out := env.keySet(keys), []byte{s[0]}
	for key, part := range jsontext.All(s) {
		if env.meter.Spend(len(part)); s[0] == '{' && !dropped[key] || s[0] == '[' && (part[0] != '"' || !dropped[jsontext.Unquote(part)]) {
			out = appendPart(out, s, key, part)
		}
	}
	return env.jsonb(string(append(out, s[len(s)-1])))
}

func setJSON(env *Env, a []value.Value) (value.Value, error) {
	return jsonEdit{env: env, action: replacePart, text: a[2].Text(), create: a[3].Bool()}.apply(a[0], a[1].Array().Elems)
}

func setJSONOrNull(env *Env, a []value.Value) (value.Value, error) {
	switch treatment := a[4].Text(); {
	case a[0].IsNull() || a[1].IsNull() || a[3].IsNull():
		return value.Null, nil
	case !a[2].IsNull() && !a[4].IsNull():
		return setJSON(env, a)
	case treatment == "use_json_null":
		return setJSON(env, []value.Value{a[0], a[1], box("null"), a[3]})
	case treatment == "delete_key":
		return jsonEdit{env: env, action: removePart}.apply(a[0], a[1].Array().Elems)
	case treatment == "return_target":
		return a[0], nil
	case treatment == "raise_exception":
		return value.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "JSON value must not be null")
	}
	return value.Null, sqlerr.New(sqlerr.InvalidParameterValue,
		`null_value_treatment must be "delete_key", "return_target", "use_json_null", or "raise_exception"`)
}

type jsonAction uint8

const (
	removePart jsonAction = iota
	replacePart
	insertBefore
	insertAfter
)

// jsonEdit changes what is at the end of a path. With create, the last step need not exist.
type jsonEdit struct {
	env    *Env
	action jsonAction
	text   string
	create bool
}

func (e jsonEdit) apply(v value.Value, path []value.Value) (value.Value, error) {
	s := v.Text()
	switch {
	case !jsontext.IsContainer(s):
		return value.Null, errEditsScalar
	case len(s) == 2 && !e.create: // PostgreSQL then does not look at the path
		return v, nil
	}
	e.env.meter.Reach(len(s) + len(e.text))
	return e.env.jsonb(string(e.appendEdited(nil, s, path)))
}

func (e jsonEdit) appendEdited(dst []byte, s string, path []value.Value) []byte {
	if len(path) > 0 && path[0].IsNull() {
		panic(sqlerr.New(sqlerr.NullValueNotAllowed, "a path element is null"))
	}
	if len(path) == 0 || !jsontext.IsContainer(s) {
		return append(dst, s...)
	}
	step, last, at := path[0].Text(), len(path) == 1, 0
	if s[0] == '[' {
		at = arrayIndex(s, step)
	}
	dst = append(dst, s[0])
	missing := last && e.create
	if missing && at < 0 {
		dst, missing = appendPart(dst, s, step, e.text), false
	}
	for key, part := range jsontext.All(s) {
		e.env.meter.Spend(len(part))
		if at--; s[0] == '[' && at != -1 || s[0] == '{' && key != step {
			dst = appendPart(dst, s, key, part)
			continue
		}
		switch missing = false; {
		case !last:
			dst = e.appendEdited(appendPart(dst, s, key, ""), part, path[1:])
		case e.action == removePart:
		case e.action == replacePart:
			dst = appendPart(dst, s, key, e.text)
		case s[0] == '{':
			panic(sqlerr.New(sqlerr.InvalidParameterValue, "cannot replace existing key").WithHint("Try using the function jsonb_set to replace key value."))
		case e.action == insertBefore:
			dst = appendPart(appendPart(dst, s, key, e.text), s, key, part)
		default:
			dst = appendPart(appendPart(dst, s, key, part), s, key, e.text)
		}
	}
	if missing {
		dst = appendPart(dst, s, step, e.text)
	}
	return append(dst, s[len(s)-1])
}

// arrayIndex is negative for a step that counts back past the start.
func arrayIndex(s, step string) int {
	at, err := strconv.ParseInt(strings.TrimLeft(step, " "), 10, 32)
	if err != nil {
		quota.Must(sqlerr.New(sqlerr.InvalidTextRepresentation, `path element "%.100s" is not an integer`, step))
	}
	if at < 0 {
		return int(at) + jsontext.Len(s)
	}
	return int(at)
}
