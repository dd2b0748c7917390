package function

import (
	"cmp"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

func init() {
	const signatures = "generate_series(T, T) T; generate_series(T, T, T) T"
	DefineSet(each(signatures, "int4 int8"), func(_ *Env, a []value.Value) (Rows, error) {
		step := optional(a, 2, int64(1))
		return series(a[0], a[1], cmp.Compare(step, 0), func(v value.Value) (value.Value, error) {
			if next := v.Int() + step; next > v.Int() == (step > 0) {
				return value.NewInt(next), nil
			}
			return value.Null, nil
		})
	})
	DefineSet(each(signatures, "numeric"), func(_ *Env, a []value.Value) (Rows, error) {
		step := optional(a, 2, numeric.FromInt(1))
		if !a[0].Numeric().IsFinite() || !a[1].Numeric().IsFinite() || !step.IsFinite() {
			return nil, sqlerr.New(sqlerr.InvalidParameterValue, "the bounds and the step of a series must be finite")
		}
		return series(a[0], a[1], step.Sign(), func(v value.Value) (value.Value, error) { return boxed(v.Numeric().Add(step)) })
	})
	times := func(by shift) OpenFunc {
		return func(env *Env, a []value.Value) (Rows, error) {
			step := a[2].Interval()
			return series(a[0], a[1], step.Cmp(interval{}), func(v value.Value) (value.Value, error) { return by(env, v, step) })
		}
	}
	DefineSet("generate_series(timestamp, timestamp, interval) timestamp", times(shiftTimestamp))
	DefineSet("generate_series(timestamptz, timestamptz, interval) timestamptz stable", times(shiftInstant))

	DefineSet("unnest(anyarray) anyelement", func(_ *Env, a []value.Value) (Rows, error) { return valuesOf(a[0].Array().Elems), nil })
	DefineSet(prefixes("generate_subscripts", "anyarray int4 bool", 2, "int4"), func(_ *Env, a []value.Value) (Rows, error) {
		d, ok := dimension(a[0].Array(), int(a[1].Int()))
		if !ok {
			return valuesOf(nil), nil
		}
		from, to, step := d.Lower, d.Lower+d.Len-1, 1
		if optional(a, 2, false) {
			from, to, step = to, from, -1
		}
		return series(box(from), box(to), step, func(v value.Value) (value.Value, error) { return box(v.Int() + int64(step)), nil })
	})
}

// series yields values up to the last, or until advance returns NULL.
func series(next, last value.Value, direction int, advance func(value.Value) (value.Value, error)) (Rows, error) {
	if direction == 0 {
		return nil, sqlerr.New(sqlerr.InvalidParameterValue, "step size cannot equal zero")
	}
	return func(row []value.Value) (ok bool, err error) {
		if next.IsNull() || value.Compare(next, last) == direction {
			return false, nil
		}
		row[0] = next
		next, err = advance(next)
		return true, err
	}, nil
}
