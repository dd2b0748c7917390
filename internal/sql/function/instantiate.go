package function

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// bindings are what the polymorphic types stand for in one call.
type bindings struct {
	element, array *value.Type // anyelement and anyarray
	compatible     *value.Type
}

func accepts(params, args []*value.Type) bool {
	_, ok := unify(params, args)
	return ok
}

// unify checks that each argument converts implicitly to its parameter.
func unify(params, args []*value.Type) (b bindings, ok bool) {
	var compatible []*value.Type
	for i, param := range params {
		arg := args[i]
		if arg == value.Unknown || param == value.Any {
			continue
		}
		switch param {
		case value.AnyArray, value.AnyElement, value.AnyNonArray:
			if param != value.AnyElement && arg.IsArray() != (param == value.AnyArray) {
				return b, false
			}
			if param == value.AnyArray {
				b.array, arg = arg, arg.Elem
			}
			if b.element != nil && b.element.OID != arg.OID {
				return b, false
			}
			b.element = arg
		case value.AnyCompatible:
			compatible = append(compatible, arg)
		case value.AnyCompatibleArray:
			if !arg.IsArray() {
				return b, false
			}
			compatible = append(compatible, arg.Elem)
		default:
			if !CanCast(arg, param, Implicit) {
				return b, false
			}
		}
	}
	var err error
	b.compatible, err = CommonType("", compatible)
	return b, err == nil
}

// actual replaces the polymorphic types in t.
func (b bindings) actual(t *value.Type) (*value.Type, error) {
	switch t {
	case value.AnyElement, value.AnyNonArray, value.AnyArray:
		switch {
		case b.element == nil:
			return nil, sqlerr.New(sqlerr.DatatypeMismatch, "could not determine polymorphic type because input has type unknown")
		case t != value.AnyArray:
			return b.element, nil
		case b.array != nil:
			return b.array, nil
		}
		return ArrayOf(b.element)
	case value.AnyCompatible:
		return b.compatible, nil
	case value.AnyCompatibleArray:
		return ArrayOf(b.compatible)
	}
	if t.Fields == nil {
		return t, nil
	}
	fields := slices.Clone(t.Fields)
	for i := range fields {
		var err error
		if fields[i].Type, err = b.actual(fields[i].Type); err != nil {
			return nil, err
		}
	}
	return value.RecordOf(fields), nil
}

// ArrayOf returns the array type of t, or an error if there is none.
func ArrayOf(t *value.Type) (*value.Type, error) {
	if t.Array == nil {
		return nil, sqlerr.New(sqlerr.UndefinedObject, "could not find array type for data type %s", t)
	}
	return t.Array, nil
}

func instantiate(c candidate, site Site) (*Call, error) {
	b, _ := unify(c.params, site.Args)
	call := &Call{Func: *c.f}
	call.Args = make([]*value.Type, len(c.params))
	var err error
	for i, param := range c.params {
		if param == value.Any || param == value.Record && site.Args[i].IsRecord() {
			call.Args[i] = site.Args[i]
		} else if call.Args[i], err = b.actual(param); err != nil {
			return nil, err
		}
	}
	if call.Result, err = b.actual(call.Result); err != nil {
		return nil, err
	}
	if site.Variadic {
		call.spreadLast()
		return call, nil
	}
	if call.Bind != nil {
		if err := call.Bind(call); err != nil {
			return nil, err
		}
	}
	for i, t := range call.Args {
		if t == value.Unknown {
			call.Args[i] = value.Text
		}
	}
	if c.slots != nil || len(call.Args) < len(c.f.Args) {
		call.fillIn(c)
	}
	return call, nil
}

// fillIn makes the call put named arguments in their places and add defaults.
func (call *Call) fillIn(c candidate) {
	template := append(make([]value.Value, len(c.f.Args)-len(c.f.Defaults)), c.f.Defaults...)
	arrange := func(args []value.Value) []value.Value {
		all := slices.Clone(template)
		if c.slots == nil {
			copy(all, args)
		}
		for i, slot := range c.slots {
			all[slot] = args[i]
		}
		return all
	}
	if eval := call.Eval; eval != nil {
		call.Eval = func(env *Env, args []value.Value) (value.Value, error) { return eval(env, arrange(args)) }
	}
	if open := call.Open; open != nil {
		call.Open = func(env *Env, args []value.Value) (Rows, error) { return open(env, arrange(args)) }
	}
}

// spreadLast makes the call pass the elements of a VARIADIC array one by one.
// Their number is known only then, so binding waits as well.
func (call *Call) spreadLast() {
	declared, last := *call, len(call.Args)-1
	call.Eval = func(env *Env, args []value.Value) (value.Value, error) {
		if args[last].IsNull() {
			return value.Null, nil
		}
		elems := args[last].Array().Elems
		if declared.Strict && slices.ContainsFunc(elems, value.Value.IsNull) {
			return value.Null, nil
		}
		spread := declared
		spread.Args = slices.Concat(declared.Args[:last], slices.Repeat([]*value.Type{declared.Args[last].Elem}, len(elems)))
		if spread.Bind != nil {
			if err := spread.Bind(&spread); err != nil {
				return value.Null, err
			}
		}
		return spread.Eval(env, slices.Concat(args[:last], elems))
	}
}
