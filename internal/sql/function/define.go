package function

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

// Declare returns the Func of a signature, without a way to run it:
//
//	[schema.]name([name] type[...][=default], …) result [stable|volatile] [lax]
//
// Types have their names in pg_type, with [] for an array. The result is a
// type or a list (name type, …). A lax function is not strict. Signatures are
// constants, so a mistake in one panics.
func Declare(signature string) Func {
	name, rest, _ := strings.Cut(signature, "(")
	args, rest, _ := strings.Cut(rest, ") ")
	f := Func{Name: name}
	if schema, name, ok := strings.Cut(name, "."); ok {
		f.Schema, f.Name = schema, name
	}
	for arg := range strings.SplitSeq(args, ", ") {
		if arg == "" {
			break
		}
		arg, preset, hasDefault := strings.Cut(arg, "=")
		arg, f.Variadic = strings.CutSuffix(arg, "...")
		field := declareField(arg)
		if f.Args = append(f.Args, field.Type); field.Name != "" {
			f.ArgNames = append(f.ArgNames, field.Name)
		}
		if hasDefault {
			v, err := value.ParseText(preset, field.Type, nil)
			if err != nil {
				panic(err)
			}
			f.Defaults = append(f.Defaults, v)
		}
	}
	rest, lax := strings.CutSuffix(rest, " lax")
	f.Strict = !lax
	if result, ok := strings.CutSuffix(rest, " stable"); ok {
		rest, f.Volatility = result, Stable
	} else if result, ok := strings.CutSuffix(rest, " volatile"); ok {
		rest, f.Volatility = result, Volatile
	}
	if rest = strings.Trim(rest, "()"); !strings.Contains(rest, ",") {
		field := declareField(rest)
		f.Column, f.Result = field.Name, field.Type
		return f
	}
	var fields []value.Field
	for field := range strings.SplitSeq(rest, ", ") {
		fields = append(fields, declareField(field))
	}
	f.Result = value.RecordOf(fields)
	return f
}

func declareField(s string) value.Field {
	space := strings.IndexByte(s, ' ')
	typeName, array := strings.CutSuffix(s[space+1:], "[]")
	t := value.ByName(typeName)
	if t == nil {
		panic("function: unknown type in " + s)
	}
	if array {
		t = t.Array
	}
	return value.Field{Name: s[:max(space, 0)], Type: t}
}

// Define registers a scalar function under each of the signatures, which are
// separated by semicolons; see Declare.
func Define(signatures string, eval EvalFunc) {
	add(signatures, func(f *Func) { f.Eval = eval })
}

// DefineSet is Define for a set-returning function.
func DefineSet(signatures string, open OpenFunc) {
	add(signatures, func(f *Func) { f.Kind, f.Open = SetReturning, open })
}

// defineMetered is Define for a function that uses Env.meter.
func defineMetered(signatures string, eval EvalFunc) { Define(signatures, metered(eval)) }

// defineTyped is defineMetered for a function that needs its call's types.
func defineTyped(signatures string, eval func(env *Env, args []value.Value, types []*value.Type) (value.Value, error)) {
	add(signatures, func(f *Func) {
		f.Bind = func(c *Call) error {
			c.Eval = metered(func(env *Env, args []value.Value) (value.Value, error) { return eval(env, args, c.Args) })
			return nil
		}
	})
}

// add registers signatures; a name that is not a word is an operator's.
func add(signatures string, complete func(*Func)) {
	for signature := range strings.SplitSeq(signatures, ";") {
		f := Declare(strings.TrimSpace(signature))
		complete(&f)
		if c := f.Name[0]; c == '_' || c >= 'a' && c <= 'z' {
			Register(f)
		} else {
			operators[f.Name] = append(operators[f.Name], new(f))
		}
	}
}

// each repeats signatures with T replaced by each of the types.
func each(signatures, types string) string {
	var all []string
	for t := range strings.FieldsSeq(types) {
		all = append(all, strings.ReplaceAll(signatures, "T", t))
	}
	return strings.Join(all, ";")
}

// RowsOf returns the Rows of a set that is already computed.
func RowsOf(rows [][]value.Value) Rows {
	return func(row []value.Value) (bool, error) {
		if len(rows) == 0 {
			return false, nil
		}
		copy(row, rows[0])
		rows = rows[1:]
		return true, nil
	}
}

// valuesOf is RowsOf for one column.
func valuesOf(values []value.Value) Rows {
	return func(row []value.Value) (bool, error) {
		if len(values) == 0 {
			return false, nil
		}
		row[0], values = values[0], values[1:]
		return true, nil
	}
}

// native lists the Go types that stand for SQL values in the adapters below,
// which turn plain Go functions into EvalFuncs.
type native interface {
	bool | int | int64 | float64 | string | numeric.Number | datetime.Interval | value.Array | value.Value
}

func unbox[T native](v value.Value) (x T) {
	switch p := any(&x).(type) {
	case *string:
		*p = v.Text()
	case *int64:
		*p = v.Int()
	case *float64:
		*p = v.Float()
	case *int:
		*p = int(v.Int())
	case *bool:
		*p = v.Bool()
	case *numeric.Number:
		*p = v.Numeric()
	case *datetime.Interval:
		*p = v.Interval()
	case *value.Array:
		*p = v.Array()
	case *value.Value:
		*p = v
	}
	return x
}

func box[T native](x T) value.Value {
	switch p := any(&x).(type) {
	case *string:
		return value.NewText(*p)
	case *int64:
		return value.NewInt(*p)
	case *float64:
		return value.NewFloat(*p)
	case *int:
		return value.NewInt(int64(*p))
	case *bool:
		return value.NewBool(*p)
	case *numeric.Number:
		return value.NewNumeric(*p)
	case *datetime.Interval:
		return value.NewInterval(*p)
	case *value.Array:
		return value.NewArrayDims(p.Elems, p.Dims)
	case *value.Value:
		return *p
	}
	return value.Null
}

func boxed[T native](x T, err error) (value.Value, error) { return box(x), err }

func fn1[A, R native](f func(A) R) EvalFunc {
	return func(_ *Env, a []value.Value) (value.Value, error) { return box(f(unbox[A](a[0]))), nil }
}

func fn2[A, B, R native](f func(A, B) R) EvalFunc {
	return func(_ *Env, a []value.Value) (value.Value, error) { return box(f(unbox[A](a[0]), unbox[B](a[1]))), nil }
}

func try1[A, R native](f func(A) (R, error)) EvalFunc {
	return func(_ *Env, a []value.Value) (value.Value, error) { return boxed(f(unbox[A](a[0]))) }
}

func try2[A, B, R native](f func(A, B) (R, error)) EvalFunc {
	return func(_ *Env, a []value.Value) (value.Value, error) { return boxed(f(unbox[A](a[0]), unbox[B](a[1]))) }
}

func try3[A, B, C, R native](f func(A, B, C) (R, error)) EvalFunc {
	return func(_ *Env, a []value.Value) (value.Value, error) {
		return boxed(f(unbox[A](a[0]), unbox[B](a[1]), unbox[C](a[2])))
	}
}

// Constant returns the function that always gives v.
func Constant(v value.Value) EvalFunc {
	return func(*Env, []value.Value) (value.Value, error) { return v, nil }
}

// swapped returns f with its two arguments exchanged.
func swapped(f EvalFunc) EvalFunc {
	return func(env *Env, a []value.Value) (value.Value, error) { return f(env, []value.Value{a[1], a[0]}) }
}

func negated(f EvalFunc) EvalFunc {
	return func(env *Env, a []value.Value) (value.Value, error) {
		v, err := f(env, a)
		return value.NewBool(!v.Bool()), err
	}
}

// optional returns argument i, or a default if there are not that many.
func optional[T native](args []value.Value, i int, otherwise T) T {
	if i < len(args) {
		return unbox[T](args[i])
	}
	return otherwise
}
