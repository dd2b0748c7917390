package function

import (
	"math"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
	"github.com/tpgwire/tpgwire/internal/value/jsontext"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

func init() {
	defineNumberCasts()
	defineStringCasts()
	defineOIDCasts()
	defineTimeCasts()
}

func via[A, R native](f func(A) R) conversion {
	return func(_ *Env, v value.Value) (value.Value, error) { return box(f(unbox[A](v))), nil }
}

func tryVia[A, R native](f func(A) (R, error)) conversion {
	return func(_ *Env, v value.Value) (value.Value, error) { return boxed(f(unbox[A](v))) }
}

func defineNumberCasts() {
	// A cast up this list is implicit.
	ladder := []*value.Type{value.Int2, value.Int4, value.Int8, value.Numeric, value.Float4, value.Float8}
	for i, from := range ladder {
		for j, to := range ladder {
			if i < j {
				defineCast(from, to, Implicit, Immutable, numberConversion(from, to))
			} else if i > j {
				defineCast(from, to, Assignment, Immutable, numberConversion(from, to))
			}
		}
		defineCast(value.JSONB, from, Explicit, Immutable, func(env *Env, v value.Value) (value.Value, error) {
			x, err := jsonScalar(v, "number", value.Numeric)
			if err != nil {
				return value.Null, err
			}
			return Convert(env, x, value.Numeric, from, Explicit)
		})
	}
	defineCast(value.JSONB, value.Bool, Explicit, Immutable, tryVia(func(v value.Value) (value.Value, error) {
		return jsonScalar(v, "boolean", value.Bool)
	}))
	defineCast(value.Bool, value.Int4, Explicit, Immutable, nil)
	defineCast(value.Int4, value.Bool, Explicit, Immutable, via(func(n int64) bool { return n != 0 }))
}

func jsonScalar(v value.Value, kind string, t *value.Type) (value.Value, error) {
	if actual := jsontext.TypeOf(v.Text()); actual != kind {
		return value.Null, sqlerr.New(sqlerr.InvalidParameterValue, "cannot cast jsonb %s to type %s", actual, t)
	}
	return value.ParseText(v.Text(), t, nil)
}

func isFloat(t *value.Type) bool { return t == value.Float4 || t == value.Float8 }

func numberConversion(from, to *value.Type) conversion {
	switch {
	case from == value.Numeric && isFloat(to):
		return tryVia(func(x numeric.Number) (value.Value, error) {
			if f := x.Float(); to == value.Float8 && f != 0 && !math.IsInf(f, 0) {
				return value.NewFloat(f), nil
			}
			return value.ParseText(x.String(), to, nil)
		})
	case from == value.Numeric:
		return tryVia(func(x numeric.Number) (value.Value, error) {
			if !x.IsFinite() {
				return value.Null, sqlerr.New(sqlerr.FeatureNotSupported, "cannot convert %s to %s", x, to)
			}
			n, ok := x.Int64()
			return fitInteger(n, ok, to)
		})
	case isFloat(from) && to == value.Numeric:
		return via(func(f float64) numeric.Number { return numeric.FromFloat(f, floatDigits(from)) })
	case from == value.Float8 && to == value.Float4:
		return tryVia(func(f float64) (value.Value, error) { return fitFloat(f, to, math.IsInf(f, 0), f == 0) })
	case isFloat(from) && !isFloat(to):
		return tryVia(func(f float64) (value.Value, error) {
			f = math.RoundToEven(f)
			return fitInteger(int64(f), f >= math.MinInt64 && f < -math.MinInt64, to)
		})
	case to == value.Numeric:
		return via(numeric.FromInt)
	case to == value.Float4:
		return via(func(n int64) float64 { return float64(float32(n)) })
	case to == value.Float8 && from != value.Float4:
		return via(func(n int64) float64 { return float64(n) })
	case to.Size < from.Size:
		return tryVia(func(n int64) (value.Value, error) { return fitInteger(n, true, to) })
	}
	return nil
}

// floatDigits returns how many decimal digits a float is good for.
func floatDigits(t *value.Type) int {
	if t == value.Float4 {
		return 6
	}
	return 15
}

func defineStringCasts() {
	parse := func(t *value.Type, prepare func(string) string) conversion {
		return tryVia(func(s string) (value.Value, error) { return value.ParseText(prepare(s), t, nil) })
	}
	same := func(s string) string { return s }
	unpad := func(s string) string { return strings.TrimRight(s, " ") }
	for _, t := range []*value.Type{value.Text, value.Varchar} {
		defineCast(t, value.Bpchar, Implicit, Immutable, via(value.NewPadded))
		defineCast(t, value.Name, Implicit, Immutable, via(value.TruncateName))
		defineCast(t, value.Char, Assignment, Immutable, parse(value.Char, same))
		defineCast(value.Bpchar, t, Implicit, Immutable, via(unpad))
		defineCast(t, value.Regclass, Implicit, Stable, throughText(t, value.Regclass).convert)
	}
	for _, t := range []*value.Type{value.Text, value.Varchar, value.Bpchar} {
		defineCast(value.Bool, t, Assignment, Immutable, tryVia(func(b bool) (value.Value, error) {
			if b {
				return value.ParseText("true", t, nil)
			}
			return value.ParseText("false", t, nil)
		}))
		defineCast(value.Inet, t, Assignment, Immutable, tryVia(func(v value.Value) (value.Value, error) {
			return value.ParseText(v.Inet().String(), t, nil)
		}))
	}
	defineCast(value.Text, value.Varchar, Implicit, Immutable, nil)
	defineCast(value.Varchar, value.Text, Implicit, Immutable, nil)
	defineCast(value.Name, value.Text, Implicit, Immutable, nil)
	defineCast(value.NodeTree, value.Text, Implicit, Immutable, nil)
	defineCast(value.Unknown, value.Text, Implicit, Immutable, nil)
	defineCast(value.Unknown, value.Varchar, Implicit, Immutable, nil)
	defineCast(value.Bpchar, value.Name, Implicit, Immutable, parse(value.Name, unpad))
	defineCast(value.Bpchar, value.Char, Assignment, Immutable, parse(value.Char, same))
	defineCast(value.Char, value.Text, Implicit, Immutable, throughText(value.Char, value.Text).convert)
	defineCast(value.Char, value.Int4, Explicit, Immutable, via(func(s string) int { return int(int8((s + "\x00")[0])) }))
	defineCast(value.Int4, value.Char, Explicit, Immutable, tryVia(func(n int64) (value.Value, error) {
		_, err := fitInteger(n, true, value.Char)
		return value.NewChar(byte(n)), err
	}))
	defineCast(value.JSON, value.JSONB, Assignment, Immutable, func(env *Env, v value.Value) (value.Value, error) { return env.jsonb(v.Text()) })
	defineCast(value.JSONB, value.JSON, Assignment, Immutable, via(same))
}

func defineOIDCasts() {
	wrap := via(func(n int64) int64 { return int64(uint32(n)) })
	for _, t := range value.Types() {
		if t != value.Oid && !t.IsObjectName() {
			continue
		}
		defineCast(value.Int2, t, Implicit, Immutable, wrap)
		defineCast(value.Int4, t, Implicit, Immutable, wrap)
		defineCast(value.Int8, t, Implicit, Immutable, tryVia(func(n int64) (int64, error) {
			if n != int64(uint32(n)) {
				return 0, sqlerr.New(sqlerr.NumericValueOutOfRange, "OID out of range")
			}
			return n, nil
		}))
		defineCast(t, value.Int4, Assignment, Immutable, via(func(n int64) int64 { return int64(int32(n)) }))
		defineCast(t, value.Int8, Assignment, Immutable, nil)
		defineCast(t, value.Oid, Implicit, Immutable, nil)
		defineCast(value.Oid, t, Implicit, Immutable, nil)
	}
	defineCast(value.Regproc, value.Regprocedure, Implicit, Immutable, nil)
	defineCast(value.Regprocedure, value.Regproc, Implicit, Immutable, nil)
}

func dateOfTimestamp(t int64) int64 {
	if !datetime.IsFinite(t) {
		return t
	}
	date, _ := datetime.Split(t)
	return date
}

func clockOfTimestamp(t int64) value.Value {
	if !datetime.IsFinite(t) {
		return value.Null
	}
	_, clock := datetime.Split(t)
	return value.NewInt(clock)
}

func midnight(date int64) (int64, error) { return datetime.Join(date, 0) }

// instantOf is Zone.Instant with a check of the range.
func instantOf(local int64, z *datetime.Zone) (int64, error) {
	if !datetime.IsFinite(local) {
		return local, nil
	}
	return datetime.CheckTimestamp(z.Instant(local))
}

func defineTimeCasts() {
	fromInstant := func(to *value.Type, convert conversion) {
		defineCast(value.TimestampTZ, to, Assignment, Stable, func(env *Env, v value.Value) (value.Value, error) {
			return convert(env, value.NewInt(env.Zone.Local(v.Int())))
		})
	}
	fromInstant(value.Timestamp, via(func(t int64) int64 { return t }))
	fromInstant(value.Date, via(dateOfTimestamp))
	fromInstant(value.Time, via(clockOfTimestamp))
	defineCast(value.Timestamp, value.Date, Assignment, Immutable, via(dateOfTimestamp))
	defineCast(value.Timestamp, value.Time, Assignment, Immutable, via(clockOfTimestamp))
	defineCast(value.Date, value.Timestamp, Implicit, Immutable, tryVia(midnight))
	defineCast(value.Date, value.TimestampTZ, Implicit, Stable, func(env *Env, v value.Value) (value.Value, error) {
		t, err := midnight(v.Int())
		return value.NewInt(env.Zone.Instant(t)), err
	})
	defineCast(value.Timestamp, value.TimestampTZ, Implicit, Stable, func(env *Env, v value.Value) (value.Value, error) {
		return boxed(instantOf(v.Int(), env.Zone))
	})
	defineCast(value.TimestampTZ, value.TimeTZ, Assignment, Stable, func(env *Env, v value.Value) (value.Value, error) {
		if !datetime.IsFinite(v.Int()) {
			return value.Null, nil
		}
		_, offset := env.Zone.At(v.Int())
		return value.NewTimeTZ(clockOfTimestamp(env.Zone.Local(v.Int())).Int(), offset), nil
	})
	defineCast(value.Time, value.TimeTZ, Implicit, Stable, func(env *Env, v value.Value) (value.Value, error) {
		_, offset := env.Zone.At(env.CurrentTimestamp())
		return value.NewTimeTZ(v.Int(), offset), nil
	})
	defineCast(value.TimeTZ, value.Time, Assignment, Immutable, via(func(clock int64) int64 { return clock }))
	defineCast(value.Time, value.Interval, Implicit, Immutable, via(func(clock int64) datetime.Interval {
		return datetime.Interval{Micros: clock}
	}))
	defineCast(value.Interval, value.Time, Assignment, Immutable, via(func(i datetime.Interval) int64 {
		return datetime.AddToClock(0, i.Micros)
	}))
}
