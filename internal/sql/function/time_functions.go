package function

import (
	"cmp"
	"math"
	"time"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

func init() {
	defineClock()
	defineFields()
	defineZones()
	defineConstructors()

	Define("date_trunc(text, timestamp) timestamp", try2(func(unit string, t int64) (int64, error) { return datetime.Truncate(unit, t, nil) }))
	Define("date_trunc(text, interval) interval", try2(func(unit string, i interval) (interval, error) { return i.Truncate(unit) }))
	Define(prefixes("date_trunc", "text timestamptz text", 2, "timestamptz stable"), func(env *Env, a []value.Value) (value.Value, error) {
		zone, err := env.zoneArgument(a, 2)
		if err != nil {
			return value.Null, err
		}
		return boxed(datetime.Truncate(a[0].Text(), a[1].Int(), zone))
	})
	Define(each("date_bin(interval, T, T) T", "timestamp timestamptz"), try3(datetime.Bin))
	Define("age(timestamp, timestamp) interval", try2(datetime.Age))
	Define("age(timestamp) interval stable", func(env *Env, a []value.Value) (value.Value, error) {
		return boxed(datetime.Age(env.today()*datetime.Day, a[0].Int()))
	})
	Define("age(timestamptz) interval stable", func(env *Env, a []value.Value) (value.Value, error) {
		return boxed(datetime.Age(env.today()*datetime.Day, env.Zone.Local(a[0].Int())))
	})
	Define("age(timestamptz, timestamptz) interval stable", func(env *Env, a []value.Value) (value.Value, error) {
		return boxed(datetime.Age(env.Zone.Local(a[0].Int()), env.Zone.Local(a[1].Int())))
	})
	Define("justify_hours(interval) interval", try1(func(i interval) (interval, error) { return i.Justify(true, false) }))
	Define("justify_days(interval) interval", try1(func(i interval) (interval, error) { return i.Justify(false, true) }))
	Define("justify_interval(interval) interval", try1(func(i interval) (interval, error) { return i.Justify(true, true) }))
	Define(each("isfinite(T) bool", "date timestamp timestamptz"), fn1(datetime.IsFinite))
	Define("isfinite(interval) bool", Constant(value.NewBool(true)))
}

func (env *Env) today() int64 { return dateOfTimestamp(env.Zone.Local(env.CurrentTimestamp())) }

func defineClock() {
	now := func(signatures string) {
		add(signatures, func(f *Func) {
			t := f.Result
			f.Eval = func(env *Env, a []value.Value) (value.Value, error) {
				return Convert(env, box(datetime.RoundMicros(env.CurrentTimestamp(), optional(a, 0, -1))), value.TimestampTZ, t, Explicit)
			}
		})
	}
	now(`now() timestamptz stable; transaction_timestamp() timestamptz stable; current_date() date stable;
		current_timestamp() timestamptz stable; current_timestamp(int4) timestamptz stable;
		localtimestamp() timestamp stable; localtimestamp(int4) timestamp stable;
		current_time() timetz stable; current_time(int4) timetz stable; localtime() time stable; localtime(int4) time stable`)
	Define("statement_timestamp() timestamptz stable", func(env *Env, _ []value.Value) (value.Value, error) {
		if env.StatementStart.IsZero() {
			return value.NewInt(env.CurrentTimestamp()), nil
		}
		return value.NewTimestamp(env.StatementStart), nil
	})
	Define("clock_timestamp() timestamptz volatile", func(*Env, []value.Value) (value.Value, error) {
		return value.NewTimestamp(time.Now()), nil
	})
	Define("timeofday() text volatile", func(env *Env, _ []value.Value) (value.Value, error) {
		return value.NewText(time.Now().In(env.Location()).Format("Mon Jan 02 15:04:05.000000 2006 MST")), nil
	})
	Define("pg_sleep(float8) void volatile", func(env *Env, a []value.Value) (value.Value, error) { return env.sleep(a[0].Float()) })
	Define("pg_sleep_for(interval) void volatile", func(env *Env, a []value.Value) (value.Value, error) {
		days, micros := a[0].Interval().Span()
		return env.sleep(float64(days)*86400 + float64(micros)/datetime.Second)
	})
}

func (env *Env) sleep(seconds float64) (value.Value, error) {
	const longest = 1e9
	if seconds > 0 {
		select {
		case <-time.After(time.Duration(min(seconds, longest) * float64(time.Second))):
		case <-env.context().Done():
		}
	}
	return value.NewText(""), env.context().Err()
}

func defineFields() {
	type extractor func(env *Env, field string, v value.Value) (numeric.Number, error)
	define := func(t, volatility string, extract, part extractor) {
		Define("extract(text, "+t+") numeric"+volatility, func(env *Env, a []value.Value) (value.Value, error) {
			x, err := extract(env, a[0].Text(), a[1])
			if x.IsNaN() {
				return value.Null, err
			}
			return value.NewNumeric(x), err
		})
		Define("date_part(text, "+t+") float8"+volatility, func(env *Env, a []value.Value) (value.Value, error) {
			x, err := part(env, a[0].Text(), a[1])
			if x.IsNaN() {
				return value.Null, err
			}
			return value.NewFloat(x.Float()), err
		})
	}
	both := func(t, volatility string, extract extractor) { define(t, volatility, extract, extract) }
	both("timestamp", "", func(_ *Env, field string, v value.Value) (numeric.Number, error) {
		return datetime.ExtractTimestamp(field, v.Int(), nil, false)
	})
	both("timestamptz", " stable", func(env *Env, field string, v value.Value) (numeric.Number, error) {
		return datetime.ExtractTimestamp(field, v.Int(), env.Zone, true)
	})
	both("time", "", func(_ *Env, field string, v value.Value) (numeric.Number, error) {
		return datetime.ExtractTime(field, v.Int(), 0, false)
	})
	both("timetz", "", func(_ *Env, field string, v value.Value) (numeric.Number, error) {
		clock, offset := v.TimeTZ()
		return datetime.ExtractTime(field, clock, offset, true)
	})
	both("interval", "", func(_ *Env, field string, v value.Value) (numeric.Number, error) { return v.Interval().Extract(field) })
	// Unlike extract, date_part takes a date as its midnight.
	define("date", "", func(_ *Env, field string, v value.Value) (numeric.Number, error) {
		return datetime.ExtractDate(field, v.Int())
	}, func(_ *Env, field string, v value.Value) (numeric.Number, error) {
		t, err := midnight(v.Int())
		if err != nil {
			return numeric.Number{}, err
		}
		return datetime.ExtractTimestamp(field, t, nil, false)
	})
}

// zoneArgument returns the zone that argument i names, or without one the session's.
func (env *Env) zoneArgument(a []value.Value, i int) (*datetime.Zone, error) {
	if i >= len(a) {
		return env.Zone, nil
	}
	return env.zones.get(a[i].Text(), "", func(name, _ string) (*datetime.Zone, error) { return datetime.LookupZone(name) })
}

func defineZones() {
	define := func(types string, convert func(env *Env, z *datetime.Zone, v value.Value) (value.Value, error)) {
		Define("timezone(text, "+types, func(env *Env, a []value.Value) (value.Value, error) {
			zone, err := env.zoneArgument(a, 0)
			if err != nil {
				return value.Null, err
			}
			return convert(env, zone, a[1])
		})
		Define("timezone(interval, "+types, func(env *Env, a []value.Value) (value.Value, error) {
			i := a[0].Interval()
			if i.Months != 0 || i.Days != 0 {
				return value.Null, sqlerr.New(sqlerr.InvalidParameterValue, "an interval time zone must not include months or days")
			}
			return convert(env, datetime.FixedZone(int(i.Micros/datetime.Second)), a[1])
		})
	}
	define("timestamp) timestamptz", func(_ *Env, z *datetime.Zone, v value.Value) (value.Value, error) {
		return boxed(instantOf(v.Int(), z))
	})
	define("timestamptz) timestamp", func(_ *Env, z *datetime.Zone, v value.Value) (value.Value, error) {
		return boxed(instantOf(z.Local(v.Int()), nil))
	})
	define("timetz) timetz stable", func(env *Env, z *datetime.Zone, v value.Value) (value.Value, error) {
		clock, from := v.TimeTZ()
		_, to := z.At(env.CurrentTimestamp())
		return value.NewTimeTZ(datetime.AddToClock(clock, int64(to-from)*datetime.Second), to), nil
	})
}

func makeDate(year, month, day int) (int64, error) {
	astronomical := year
	if year < 0 {
		astronomical++
	}
	if year == 0 || month < 1 || month > 12 || day < 1 || day > datetime.DaysIn(astronomical, month) {
		return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, "date field value out of range: %d-%02d-%02d", year, month, day)
	}
	return datetime.CheckDate(datetime.DateOf(astronomical, month, day))
}

func makeTime(hour, minute int64, second float64) (int64, error) {
	clock := hour*datetime.Hour + minute*datetime.Minute + int64(math.RoundToEven(second*datetime.Second))
	if valid := hour >= 0 && minute >= 0 && minute < 60 && second >= 0 && second <= 60 && clock <= datetime.Day; !valid {
		return 0, sqlerr.New(sqlerr.DatetimeFieldOverflow, "time field value out of range: %d:%02d:%02g", hour, minute, second)
	}
	return clock, nil
}

func makeTimestamp(a []value.Value) (int64, error) {
	date, dateErr := makeDate(int(a[0].Int()), int(a[1].Int()), int(a[2].Int()))
	clock, clockErr := makeTime(a[3].Int(), a[4].Int(), a[5].Float())
	t, err := datetime.Join(date, clock)
	return t, cmp.Or(dateErr, clockErr, err)
}

func defineConstructors() {
	const dateArgs, timeArgs = "year int4, month int4, mday int4", "hour int4, min int4, sec float8"
	Define("make_date(year int4, month int4, day int4) date", try3(makeDate))
	Define("make_time("+timeArgs+") time", try3(makeTime))
	Define("make_timestamp("+dateArgs+", "+timeArgs+") timestamp", func(_ *Env, a []value.Value) (value.Value, error) {
		return boxed(makeTimestamp(a))
	})
	const zoned = "make_timestamptz(" + dateArgs + ", " + timeArgs
	Define(zoned+") timestamptz stable;"+zoned+", timezone text) timestamptz stable", func(env *Env, a []value.Value) (value.Value, error) {
		t, err := makeTimestamp(a)
		if err != nil {
			return value.Null, err
		}
		if name := optional(a, 6, ""); name != "" && (name[0] == '+' || name[0] == '-') { // east, unlike a POSIX zone
			_, offset, err := env.ParseTime("00:00" + name)
			return value.NewInt(t - int64(offset)*datetime.Second), err
		}
		zone, err := env.zoneArgument(a, 6)
		return value.NewInt(zone.Instant(t)), err
	})
	Define("make_interval(years int4=0, months int4=0, weeks int4=0, days int4=0, hours int4=0, mins int4=0, secs float8=0) interval",
		func(_ *Env, a []value.Value) (value.Value, error) {
			seconds, secondsErr := interval{Micros: datetime.Second}.Mul(a[6].Float())
			i, err := datetime.NewInterval(a[0].Int()*12+a[1].Int(), a[2].Int()*7+a[3].Int(), a[4].Int()*datetime.Hour+a[5].Int()*datetime.Minute)
			if err := cmp.Or(secondsErr, err); err != nil {
				return value.Null, err
			}
			return boxed(i.Add(seconds))
		})
	Define("to_timestamp(float8) timestamptz", try1(func(seconds float64) (int64, error) {
		switch {
		case math.IsInf(seconds, 1):
			return datetime.Infinity, nil
		case math.IsInf(seconds, -1):
			return datetime.NegInfinity, nil
		}
		micros := math.RoundToEven((seconds - datetime.UnixDays*86400) * datetime.Second)
		if fits := math.Abs(micros) < 1<<63; !fits {
			return datetime.CheckTimestamp(datetime.Infinity)
		}
		return datetime.CheckTimestamp(int64(micros))
	}))
}
