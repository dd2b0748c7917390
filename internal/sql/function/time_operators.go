package function

import (
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
)

type interval = datetime.Interval

// shift adds an interval to a value of some type.
type shift func(env *Env, v value.Value, i interval) (value.Value, error)

func shiftTimestamp(_ *Env, v value.Value, i interval) (value.Value, error) {
	return boxed(datetime.AddInterval(v.Int(), i, nil))
}

func shiftInstant(env *Env, v value.Value, i interval) (value.Value, error) {
	return boxed(datetime.AddInterval(v.Int(), i, env.Zone))
}

func shiftTime(_ *Env, v value.Value, i interval) (value.Value, error) {
	return box(datetime.AddToClock(v.Int(), i.Micros)), nil
}

func shiftTimeTZ(_ *Env, v value.Value, i interval) (value.Value, error) {
	clock, offset := v.TimeTZ()
	return value.NewTimeTZ(datetime.AddToClock(clock, i.Micros), offset), nil
}

func defineShift(operand, result string, by shift) {
	plus := func(env *Env, a []value.Value) (value.Value, error) { return by(env, a[0], a[1].Interval()) }
	Define("+("+operand+", interval) "+result, plus)
	Define("+(interval, "+operand+") "+result, swapped(plus))
	Define("-("+operand+", interval) "+result, func(env *Env, a []value.Value) (value.Value, error) {
		i, err := a[1].Interval().Neg()
		if err != nil {
			return value.Null, err
		}
		return by(env, a[0], i)
	})
}

func addDays(date, days int64) (int64, error) {
	if !datetime.IsFinite(date) {
		return date, nil
	}
	return datetime.CheckDate(date + days)
}

func init() {
	defineShift("timestamp", "timestamp", shiftTimestamp)
	defineShift("timestamptz", "timestamptz stable", shiftInstant)
	defineShift("time", "time", shiftTime)
	defineShift("timetz", "timetz", shiftTimeTZ)
	defineShift("date", "timestamp", func(_ *Env, v value.Value, i interval) (value.Value, error) {
		t, err := midnight(v.Int())
		if err != nil {
			return value.Null, err
		}
		return boxed(datetime.AddInterval(t, i, nil))
	})
	commutative := func(name, left, right, result string, eval EvalFunc) {
		Define(name+"("+left+", "+right+") "+result, eval)
		Define(name+"("+right+", "+left+") "+result, swapped(eval))
	}
	commutative("+", "date", "int4", "date", try2(addDays))
	commutative("+", "date", "time", "timestamp", try2(datetime.Join))
	commutative("+", "date", "timetz", "timestamptz", try2(func(date int64, v value.Value) (int64, error) {
		clock, offset := v.TimeTZ()
		return datetime.Join(date, clock-int64(offset)*datetime.Second)
	}))
	commutative("*", "interval", "float8", "interval", try2(interval.Mul))
	Define("/(interval, float8) interval", try2(interval.Div))
	Define("+(interval, interval) interval", try2(interval.Add))
	Define("-(interval) interval", try1(interval.Neg))
	Define("-(interval, interval) interval", try2(subtractIntervals))
	Define("-(date, int4) date", try2(func(date, days int64) (int64, error) { return addDays(date, -days) }))
	Define("-(date, date) int4", try2(func(a, b int64) (int64, error) {
		if !datetime.IsFinite(a) || !datetime.IsFinite(b) {
			return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, "cannot subtract infinite dates")
		}
		return a - b, nil
	}))
	Define("-(time, time) interval", fn2(func(a, b int64) interval { return interval{Micros: a - b} }))
	Define(each("-(T, T) interval", "timestamp timestamptz"), try2(datetime.Between))

	defineOverlaps("timestamp", shiftTimestamp)
	defineOverlaps("timestamptz", shiftInstant)
	defineOverlaps("time", shiftTime)
}

func subtractIntervals(a, b interval) (interval, error) {
	b, err := b.Neg()
	if err != nil {
		return b, err
	}
	return a.Add(b)
}

func defineOverlaps(t string, by shift) {
	const signatures = `overlaps(T, T, T, T) bool stable lax; overlaps(T, interval, T, interval) bool stable lax;
		overlaps(T, T, T, interval) bool stable lax; overlaps(T, interval, T, T) bool stable lax`
	defineTyped(each(signatures, t), func(env *Env, a []value.Value, types []*value.Type) (value.Value, error) {
		var starts, ends [2]value.Value
		for i := range 2 {
			start, end := a[2*i], a[2*i+1]
			if types[2*i+1] == value.Interval && !end.IsNull() {
				var err error
				if end, err = by(env, start, end.Interval()); err != nil || start.IsNull() {
					return value.Null, err
				}
			}
			if value.Compare(start, end) > 0 { // which also puts a NULL last
				start, end = end, start
			}
			starts[i], ends[i] = start, end
		}
		order, earlier := value.Compare(starts[0], starts[1]), 0
		if order > 0 {
			earlier = 1
		}
		switch {
		case starts[0].IsNull() || starts[1].IsNull() || ends[earlier].IsNull():
			return value.Null, nil
		case order != 0 && value.Compare(starts[1-earlier], ends[earlier]) < 0:
			return value.NewBool(true), nil
		case ends[1-earlier].IsNull():
			return value.Null, nil
		}
		return value.NewBool(order == 0), nil
	})
}
