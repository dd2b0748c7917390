package xsd

import (
	"math"
	"math/big"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestLexicalSpaces(t *testing.T) {
	for _, c := range []struct {
		typ            Type
		valid, invalid string
	}{
		{Boolean, "true false 1 0", "TRUE 01 yes"},
		{Integer, "0 -0 +01 123456789012345678901234567890", "1. 1.0 82.79e6 + --1 1_0 0x1"},
		{Byte, "-128 127 0127", "128 -129"},
		{Long, "-9223372036854775808 9223372036854775807", "9223372036854775808 -9223372036854775809"},
		{UnsignedLong, "-0 18446744073709551615", "18446744073709551616 -1"},
		{PositiveInteger, "1", "0 -1"},
		{NonPositiveInteger, "+0 -5", "1"},
		{NegativeInteger, "-1", "-0"},
		{Decimal, "1. .5 -0.0 +1.50 7", ". 1e3 1,5 INF"},
		{Double, "1e3 1.E-3 .5e+1 INF -INF +INF NaN 1e999", "inf Infinity nan -NaN 1e 1e1.0 0x1p3 e3 1_0"},
		{DateTime, "2020-02-29T23:59:59.123456789012Z 0000-01-01T24:00:00 -0044-03-15T00:00:00-14:00 12345-01-01T00:00:00",
			"2021-02-29T00:00:00 1900-02-29T00:00:00 2020-01-01 2020-01-01T24:00:01 2020-01-01T24:00:00.1 2020-01-01T00:00:60 2020-01-01T00:00:00+14:01 02020-01-01T00:00:00 2020-01-01T00:00:00. 2020-01-01T00:00"},
		{DateTimeStamp, "2020-01-01T00:00:00Z", "2020-01-01T00:00:00"},
		{Date, "2020-01-31 2020-01-31-05:00", "2020-04-31 2020-1-1 20-01-01 2020-13-01 2020-01-01z"},
		{Time, "24:00:00 01:02:03.5Z", "1:02:03 25:00:00"},
		{GYear, "2020 -0001 2020Z 2020-05:00", "20 2020-05"},
		{GYearMonth, "2020-05 2020-05-05:00", "2020-05-05"},
		{Duration, "P1Y2M3DT4H5M6.7S -P1M PT1M", "P PT P1YT P1S P1M1Y P-1D PT-1S PTS 1Y"},
		{DayTimeDuration, "P1DT1M", "P1M"},
		{YearMonthDuration, "P1Y1M", "P1D PT1M"},
	} {
		if TypeOf(c.typ.IRI()) != c.typ {
			t.Errorf("TypeOf(%s) is wrong", c.typ.IRI())
		}
		for _, form := range strings.Fields(c.valid) {
			if !c.typ.Valid(form) || c.typ.Valid(" "+form) || c.typ.Valid(form+" ") {
				t.Errorf("%q must be a %s, and only without spaces", form, c.typ.IRI())
			}
		}
		for _, form := range append(strings.Fields(c.invalid), "") {
			if c.typ.Valid(form) {
				t.Errorf("%q is no %s", form, c.typ.IRI())
			}
		}
	}
}

func TestNumbersAgreeWithRationals(t *testing.T) {
	forms := rapid.OneOf(
		rapid.StringMatching(`-?[0-9]{1,3}(\.[0-9]{1,3})?`),
		rapid.StringMatching(`-?[0159]{1,25}(\.[0059]{1,25})?`),
		rapid.StringMatching(`-?922337203685477580[6-9]`))
	rational := func(s string) *big.Rat {
		r, _ := new(big.Rat).SetString(s)
		return r
	}
	rapid.Check(t, func(t *rapid.T) {
		for range 20 {
			x, y := forms.Draw(t, "x"), forms.Draw(t, "y")
			a, _ := Decimal.ParseNumber(x)
			b, _ := Decimal.ParseNumber(y)
			p, q := rational(x), rational(y)
			same := func(op string, got Number, want *big.Rat) {
				text := got.String()
				if rational(text).Cmp(want) != 0 || got.IsInteger() != want.IsInt() || strings.Contains(text, ".") && strings.HasSuffix(text, "0") {
					t.Fatalf("%s %s %s = %s, want %s", x, op, y, text, want.FloatString(60))
				}
			}
			same("+", a.Add(b), new(big.Rat).Add(p, q))
			same("-", a.Sub(b), new(big.Rat).Sub(p, q))
			same("*", a.Mul(b), new(big.Rat).Mul(p, q))
			same("floor", a.Floor(), new(big.Rat).SetInt(new(big.Int).Div(p.Num(), p.Denom())))
			if q.Sign() != 0 {
				back, _ := a.Mul(b).Div(b)
				same("* and /", back, p)
				quotient, _ := a.Div(b)
				want := new(big.Rat).Quo(p, q)
				miss := new(big.Rat).Sub(rational(quotient.String()), want)
				if miss.Abs(miss).Cmp(want.Abs(want.Mul(want, big.NewRat(1, 1e17)))) > 0 {
					t.Fatalf("%s / %s = %s", x, y, quotient)
				}
			}
			f64, _ := p.Float64()
			f32, _ := p.Float32()
			if a.Compare(b) != p.Cmp(q) || a.Float64() != f64 || a.Float32() != f32 {
				t.Fatalf("comparing or converting %s and %s", x, y)
			}
		}
	})
}

func TestMomentsAgreeWithTime(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := Moment{
			Seconds: rapid.Int64Range(-3e16, 3e16).Draw(t, "seconds"),
			Nanos:   rapid.Int32Range(0, 1e9-1).Draw(t, "nanos"),
			Offset:  rapid.Int16Range(-maxOffset, maxOffset).Draw(t, "offset"),
			Zoned:   true,
		}
		text := string(DateTime.AppendMoment(nil, m))
		if back, ok := DateTime.ParseMoment(text); !ok || back != m {
			t.Fatalf("%v is written %s and read %v", m, text, back)
		}
		if want, err := time.Parse(time.RFC3339Nano, text); err == nil && !want.Equal(m.UTC()) {
			t.Fatalf("%s is %v, want %v", text, m.UTC(), want)
		}
	})
}

func TestCanonicalForms(t *testing.T) {
	third, _ := NewInt(2).Div(NewInt(3))
	span, _ := Duration.ParseSpan("-P14M1DT25H61M1.50S")
	january, _ := DateTime.ParseMoment("2020-01-30T24:00:00+01:00")
	february, _ := january.Add(Span{Months: 1, Nanos: 5e8})
	long := strings.Repeat("1234567", 2000)
	huge, _ := Integer.ParseNumber(long)
	for _, c := range [][2]string{
		{third.String(), "0.666666666666666667"},
		{NewDecimal(-25, 1).Round().String(), "-2"},
		{NewDecimal(-5, 3).Ceil().String(), "0"},
		{huge.String(), long},
		{string(AppendFloat(nil, 150, 64)), "1.5E2"},
		{string(AppendFloat(nil, math.Copysign(0, -1), 64)), "-0.0E0"},
		{string(AppendFloat(nil, float64(float32(0.1)), 32)), "1.0E-1"},
		{string(AppendFloat(nil, 1e100, 64)), "1.0E100"},
		{string(Duration.AppendSpan(nil, span)), "-P1Y2M2DT2H1M1.5S"},
		{string(DateTime.AppendMoment(nil, february)), "2020-02-29T00:00:00.5+01:00"},
		{string(DayTimeDuration.AppendSpan(nil, january.Sub(february))), "-P29DT0.5S"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %.50s, want %.50s", c[0], c[1])
		}
	}
}

func TestCommonValuesAllocateNothing(t *testing.T) {
	allocations := testing.AllocsPerRun(10, func() {
		n, _ := Decimal.ParseNumber("-1234.50")
		n.Mul(n).Add(n).Div(NewInt(8))
		ParseDouble("1.5e3")
		DateTime.ParseMoment("2020-01-01T00:00:00Z")
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}
