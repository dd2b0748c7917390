package function

import (
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/quota"
)

// Context tells how willing a place in a query is to convert a value.
type Context uint8

// The contexts; each allows the casts of those before it.
const (
	Implicit   Context = iota // arguments and operands
	Assignment                // LIMIT, subscripts, the parameters of EXECUTE
	Explicit                  // CAST and ::
)

// conversion turns a value that is not NULL into one of another type.
type conversion func(env *Env, v value.Value) (value.Value, error)

type cast struct {
	context    Context
	volatility Volatility
	convert    conversion // nil if the Value stays as it is
}

var casts = map[[2]value.OID]cast{}

func defineCast(from, to *value.Type, context Context, volatility Volatility, convert conversion) {
	casts[[2]value.OID{from.OID, to.OID}] = cast{context, volatility, convert}
}

// CanCast reports whether Cast would succeed.
func CanCast(from, to *value.Type, context Context) bool {
	_, ok := findCast(from, to, context)
	return ok
}

// Cast returns the strict call of one argument that converts between two
// types. From value.Unknown it reads the text of a literal. A type modifier
// is applied afterwards, with value.Constrain.
func Cast(from, to *value.Type, context Context) (*Call, error) {
	c, ok := findCast(from, to, context)
	if !ok {
		return nil, sqlerr.New(sqlerr.CannotCoerce, "cannot cast type %s to %s", from, to)
	}
	call := &Call{Relabel: c.convert == nil, Func: Func{
		Name: to.Name, Volatility: c.volatility, Strict: true, Args: []*value.Type{from}, Result: to,
	}}
	if call.Relabel {
		call.Eval = first
	} else {
		call.Eval = func(env *Env, args []value.Value) (value.Value, error) { return c.convert(env, args[0]) }
	}
	return call, nil
}

// Convert casts one value, which may be NULL.
func Convert(env *Env, v value.Value, from, to *value.Type, context Context) (value.Value, error) {
	if from == to {
		return v, nil
	}
	c, ok := findCast(from, to, context)
	if !ok {
		return value.Null, sqlerr.New(sqlerr.CannotCoerce, "cannot cast type %s to %s", from, to)
	}
	if c.convert == nil || v.IsNull() {
		return v, nil
	}
	return c.convert(env, v)
}

func first(_ *Env, args []value.Value) (value.Value, error) { return args[0], nil }

func findCast(from, to *value.Type, context Context) (cast, bool) {
	if from.OID == to.OID {
		return cast{}, true
	}
	if c, ok := casts[[2]value.OID{from.OID, to.OID}]; ok {
		return c, c.context <= context
	}
	switch {
	case from.IsArray() && to.IsArray() && to.Elem.Array == to:
		c, ok := findCast(from.Elem, to.Elem, context)
		if each := c.convert; each != nil {
			c.convert = func(env *Env, v value.Value) (value.Value, error) {
				return env.mapArray(v, each)
			}
		}
		return c, ok
	case from == value.Unknown,
		to.Category == value.CategoryString && context >= Assignment,
		from.Category == value.CategoryString && context == Explicit:
		return throughText(from, to), true
	}
	return cast{}, false
}

func (env *Env) mapArray(v value.Value, convert conversion) (_ value.Value, err error) {
	defer quota.Catch(&err)
	meter, size := quota.NewMeter(env.Context, 0), 0
	return value.MapArray(v, func(e value.Value) (value.Value, error) {
		converted, err := convert(env, e)
		size += converted.Size()
		meter.Spend(e.Size())
		meter.Reach(size)
		return converted, err
	})
}

// throughText writes a value as one type and reads it as another.
func throughText(from, to *value.Type) cast {
	c := cast{convert: func(env *Env, v value.Value) (_ value.Value, err error) {
		defer quota.Catch(&err)
		if from == value.Unknown {
			return value.ParseText(v.Text(), to, env.format())
		}
		return value.ParseText(value.String(v, from, env.format()), to, env.format())
	}}
	if writingVaries(from) || writingVaries(to) && readingVaries(to) {
		c.volatility = Stable
	}
	return c
}

// writingVaries reports whether the text of t depends on the session.
func writingVaries(t *value.Type) bool {
	if t.IsArray() {
		t = t.Elem
	}
	return readingVaries(t) || t == value.Float4 || t == value.Float8 || t == value.Bytea || t.IsRecord()
}

func readingVaries(t *value.Type) bool {
	if t.IsArray() {
		t = t.Elem
	}
	return t.Category == value.CategoryDateTime || t == value.Interval || t.IsObjectName()
}
