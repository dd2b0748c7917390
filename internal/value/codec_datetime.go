package value

import (
	"encoding/binary"
	"math"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
)

func checkedInt(n int64, err error) (Value, error) { return NewInt(n), err }

var dateCodec = codec{
	appendText: func(dst []byte, v Value, _ *Type, f *Format) []byte { return f.AppendDate(dst, v.n) },
	parseText:  func(s string, _ *Type, f *Format) (Value, error) { return checkedInt(f.settings().ParseDate(s)) },
	appendBinary: func(dst []byte, v Value, t *Type) []byte {
		return appendFixed(dst, NewInt(min(max(v.n, math.MinInt32), math.MaxInt32)), t)
	},
	parseBinary: func(b []byte, _ *Type) (Value, error) {
		switch signed(b) {
		case math.MaxInt32:
			return NewInt(datetime.Infinity), nil
		case math.MinInt32:
			return NewInt(datetime.NegInfinity), nil
		}
		return checkedInt(datetime.CheckDate(signed(b)))
	},
}

// settings returns settings that reading 'now' may change, which the shared
// defaults are not.
func (f *Format) settings() *datetime.Settings {
	if f == &defaultFormat {
		return new(datetime.Settings)
	}
	return &f.Settings
}

func parseBinaryTime(b []byte, _ *Type) (Value, error) {
	if unsigned(b) > datetime.Day {
		return Null, sqlerr.New(sqlerr.DatetimeFieldOverflow, "time out of range")
	}
	return NewInt(signed(b)), nil
}

var timeCodec = codec{
	appendText: func(dst []byte, v Value, _ *Type, _ *Format) []byte { return datetime.AppendTime(dst, v.n) },
	parseText: func(s string, _ *Type, f *Format) (Value, error) {
		clock, _, err := f.settings().ParseTime(s)
		return NewInt(clock), err
	},
	appendBinary: appendFixed,
	parseBinary:  parseBinaryTime,
}

var timeTZCodec = codec{
	appendText: func(dst []byte, v Value, _ *Type, _ *Format) []byte {
		clock, offset := v.TimeTZ()
		return datetime.AppendTimeTZ(dst, clock, offset)
	},
	parseText: func(s string, _ *Type, f *Format) (Value, error) {
		clock, offset, err := f.settings().ParseTime(s)
		return NewTimeTZ(clock, offset), err
	},
	appendBinary: func(dst []byte, v Value, _ *Type) []byte {
		clock, offset := v.TimeTZ()
		return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64(dst, uint64(clock)), uint32(-offset))
	},
	parseBinary: func(b []byte, t *Type) (Value, error) {
		clock, err := parseBinaryTime(b[:8], t)
		return NewTimeTZ(clock.n, int(-signed(b[8:]))), err
	},
}

var timestampCodec = codec{
	appendText: func(dst []byte, v Value, t *Type, f *Format) []byte {
		return f.AppendTimestamp(dst, v.n, t == TimestampTZ)
	},
	parseText: func(s string, t *Type, f *Format) (Value, error) {
		return checkedInt(f.settings().ParseTimestamp(s, t == TimestampTZ))
	},
	appendBinary: appendFixed,
	parseBinary: func(b []byte, _ *Type) (Value, error) {
		if !datetime.IsFinite(signed(b)) {
			return NewInt(signed(b)), nil
		}
		return checkedInt(datetime.CheckTimestamp(signed(b)))
	},
}

func parseInterval(s string, fields datetime.Fields, f *Format) (Value, error) {
	i, err := datetime.ParseInterval(s, fields, f.IntervalStyle)
	return NewInterval(i), err
}

var intervalCodec = codec{
	appendText: func(dst []byte, v Value, _ *Type, f *Format) []byte { return f.AppendInterval(dst, v.Interval()) },
	parseText:  func(s string, _ *Type, f *Format) (Value, error) { return parseInterval(s, datetime.AllFields, f) },
	appendBinary: func(dst []byte, v Value, _ *Type) []byte {
		i := v.Interval()
		return appendInt32(appendInt32(binary.BigEndian.AppendUint64(dst, uint64(i.Micros)), int(i.Days)), int(i.Months))
	},
	parseBinary: func(b []byte, _ *Type) (Value, error) {
		return NewInterval(datetime.Interval{Micros: signed(b[:8]), Days: int32(signed(b[8:12])), Months: int32(signed(b[12:]))}), nil
	},
}
