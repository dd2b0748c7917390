package function

import (
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/jsontext"
	"github.com/tpgwire/tpgwire/internal/value/quota"
)

// appendJSON appends any SQL value as JSON. It uses env.meter.
func (env *Env) appendJSON(dst []byte, v value.Value, t *value.Type) []byte {
	return env.appendJSONLines(dst, v, t, ",")
}

// appendJSONLines takes what separates the parts of an array or a record, at the top.
func (env *Env) appendJSONLines(dst []byte, v value.Value, t *value.Type, separator string) []byte {
	env.meter.Reach(len(dst) + len(v.Text()))
	switch {
	case v.IsNull():
		return append(dst, "null"...)
	case t.IsArray() && len(v.Array().Elems) == 0:
		return append(dst, "[]"...)
	case t.IsArray():
		return env.appendJSONArray(dst, v.Array(), t.Elem, separator)
	case t.IsRecord():
		t, fields := v.Record()
		dst = append(dst, '{')
		for i, field := range t.Fields {
			if i > 0 {
				dst = append(dst, separator...)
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
		if number := value.AppendText(dst, v, t, env.format()); number[len(number)-1] <= '9' { // not NaN or Infinity
			return number
		}
	}
	text := value.String(v, t, env.format())
	env.meter.Reach(len(dst) + jsontext.QuotedSize(text))
	return jsontext.AppendString(dst, text)
}

func (env *Env) appendJSONArray(dst []byte, a value.Array, t *value.Type, separator string) []byte {
	if len(a.Dims) == 0 {
		return env.appendJSON(dst, a.Elems[0], t)
	}
	before := "["
	for i := range a.Dims[0].Len {
		dst, before = env.appendJSONArray(append(dst, before...), a.Sub(i), t, ","), separator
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
		separator := ","
		if optional(a, 1, false) {
			separator = ",\n "
		}
		return j.make(env, string(env.appendJSONLines(nil, a[0], types[0], separator)))
	}
	defineTyped(j.of("to_T(anyelement) T stable"), convert)
	if j.t == value.JSON {
		defineTyped(prefixes("row_to_json", "record bool", 1, "json stable")+";"+prefixes("array_to_json", "anyarray bool", 1, "json stable"), convert)
	}
	defineMetered(j.of("T_object(text[]) T; T_object(text[], text[]) T"), j.objectOfTexts)
	defineTyped(j.of("T_build_array() T stable lax; T_build_array(any...) T stable lax"), func(env *Env, a []value.Value, types []*value.Type) (value.Value, error) {
		out := []byte{'['}
		for i, v := range a {
			if i > 0 {
				out = append(out, ", "...)
			}
			out = env.appendJSON(out, v, types[i])
		}
		return j.make(env, string(out)+"]")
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
		return j.make(env, string(out)+"}")
	})
}

// objectOfTexts takes keys and values in two arrays, or in turn in one.
func (j jsonFlavour) objectOfTexts(env *Env, a []value.Value) (value.Value, error) {
	keys, values, stride := a[0].Array(), a[len(a)-1].Array(), 3-len(a)
	fits := len(keys.Dims) <= 1 && len(values.Dims) <= 1 && len(keys.Elems) == len(values.Elems) && len(keys.Elems)%stride == 0
	if !fits && (stride == 1 || len(keys.Dims) != 2 || keys.Dims[1].Len != 2) {
		return value.Null, sqlerr.New(sqlerr.ArraySubscriptError, "the array must have an even number of elements or two columns, or the two arrays one length")
	}
	out := []byte{'{'}
	for i := 0; i < len(keys.Elems); i += stride {
		if keys.Elems[i].IsNull() {
			return value.Null, sqlerr.New(sqlerr.NullValueNotAllowed, "null value not allowed for object key")
		} else if i > 0 {
			out = append(out, ", "...)
		}
		out = env.appendJSON(append(env.appendJSON(out, keys.Elems[i], value.Text), " : "...), values.Elems[i+stride-1], value.Text)
	}
	return j.make(env, string(out)+"}")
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
	defer quota.Catch(&err)
	before := len(l.text)
	env.meter = quota.NewMeter(env.Context, before)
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

func (l *jsonList) Result(env *Env) (value.Value, error) {
	switch {
	case l.text == nil:
		return value.Null, nil
	case len(l.types) == 1:
		return l.flavour.make(env, "["+string(l.text)+"]")
	}
	return l.flavour.make(env, "{ "+string(l.text)+" }")
}
