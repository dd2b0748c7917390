package function

import (
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/jsontext"
)

// appendJSON appends any SQL value as JSON.
func (env *Env) appendJSON(dst []byte, v value.Value, t *value.Type) []byte {
	switch {
	case v.IsNull():
		return append(dst, "null"...)
	case t.IsArray() && len(v.Array().Elems) == 0:
		return append(dst, "[]"...)
	case t.IsArray():
		return env.appendJSONArray(dst, v.Array(), t.Elem)
	case t.IsRecord():
		t, fields := v.Record()
		dst = append(dst, '{')
		for i, field := range t.Fields {
			if i > 0 {
				dst = append(dst, ',')
			}
			dst = env.appendJSON(append(jsontext.AppendString(dst, field.Name), ':'), fields[i], field.Type)
		}
		return append(dst, '}')
	}
	switch t {
	case value.JSON, value.JSONB, value.Bool:
		return append(dst, env.castToText(v, t)...)
	case value.Timestamp, value.TimestampTZ:
		return append(env.AppendISO8601(append(dst, '"'), v.Int(), t == value.TimestampTZ), '"')
	case value.Date:
		return jsontext.AppendString(dst, value.String(v, t, nil))
	case value.Int2, value.Int4, value.Int8, value.Float4, value.Float8, value.Numeric:
		if number := value.AppendText(dst, v, t, &env.Format); number[len(number)-1] <= '9' { // not NaN or Infinity
			return number
		}
	}
	return jsontext.AppendString(dst, value.String(v, t, &env.Format))
}

func (env *Env) appendJSONArray(dst []byte, a value.Array, t *value.Type) []byte {
	if len(a.Dims) == 0 {
		return env.appendJSON(dst, a.Elems[0], t)
	}
	separator := byte('[')
	for i := range a.Dims[0].Len {
		dst, separator = env.appendJSONArray(append(dst, separator), a.Sub(i), t), ','
	}
	return append(dst, ']')
}

// appendJSONMember appends the key a[0] and the value a[1].
func (env *Env) appendJSONMember(dst []byte, a []value.Value, types []*value.Type) ([]byte, error) {
	if t := types[0]; a[0].IsNull() || t.IsArray() || t.IsRecord() || t == value.JSON || t == value.JSONB {
		return nil, sqlerr.New(sqlerr.InvalidParameterValue, "the key of a JSON object must be a scalar that is not null")
	}
	key := jsontext.Unquote(string(env.appendJSON(nil, a[0], types[0])))
	return env.appendJSON(append(jsontext.AppendString(dst, key), " : "...), a[1], types[1]), nil
}

func (j jsonFlavour) defineBuilders() {
	convert := func(env *Env, a []value.Value, types []*value.Type) (value.Value, error) {
		return j.make(string(env.appendJSON(nil, a[0], types[0])))
	}
	defineTyped(j.of("to_T(anyelement) T stable"), convert)
	if j.t == value.JSON {
		defineTyped("row_to_json(record) json stable; array_to_json(anyarray) json stable", convert)
	}
	defineTyped(j.of("T_build_array() T stable lax; T_build_array(any...) T stable lax"), func(env *Env, a []value.Value, types []*value.Type) (value.Value, error) {
		out := []byte{'['}
		for i, v := range a {
			if i > 0 {
				out = append(out, ", "...)
			}
			out = env.appendJSON(out, v, types[i])
		}
		return j.make(string(out) + "]")
	})
	defineTyped(j.of("T_build_object() T stable lax; T_build_object(any...) T stable lax"), func(env *Env, a []value.Value, types []*value.Type) (value.Value, error) {
		if len(a)%2 != 0 {
			return value.Null, sqlerr.New(sqlerr.InvalidParameterValue, "argument list must have even number of elements")
		}
		out := []byte{'{'}
		for i := 0; i < len(a); i += 2 {
			if i > 0 {
				out = append(out, ", "...)
			}
			var err error
			if out, err = env.appendJSONMember(out, a[i:], types[i:]); err != nil {
				return value.Null, err
			}
		}
		return j.make(string(out) + "}")
	})
}

func (j jsonFlavour) defineAggregates() {
	defineTypedAggregate(j.of("T_agg(anyelement) T stable lax; T_object_agg(any, any) T stable lax"), func(c *Call) Accumulator {
		return &jsonList{flavour: j, types: c.Args}
	})
}

// jsonList collects an array of one argument, or an object of two.
type jsonList struct {
	flavour jsonFlavour
	types   []*value.Type
	text    []byte
}

func (l *jsonList) Add(env *Env, a []value.Value) (err error) {
	before := len(l.text)
	if before > 0 {
		l.text = append(l.text, ", "...)
		if t := l.types[0]; (t.IsArray() || t.IsRecord()) && !a[0].IsNull() {
			l.text = append(l.text, "\n "...)
		}
	}
	if len(a) == 1 {
		l.text = env.appendJSON(l.text, a[0], l.types[0])
	} else if l.text, err = env.appendJSONMember(l.text, a, l.types); err != nil {
		return err
	}
	return env.charge(len(l.text) - before)
}

func (l *jsonList) Result(*Env) (value.Value, error) {
	switch {
	case l.text == nil:
		return value.Null, nil
	case len(l.types) == 1:
		return l.flavour.make("[" + string(l.text) + "]")
	}
	return l.flavour.make("{ " + string(l.text) + " }")
}
