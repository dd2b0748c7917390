package datetime

import (
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestCalendarAgreesWithPackageTime(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		date := rapid.Int64Range(minDate, endStampDate-1).Draw(t, "date")
		want := time.Date(2000, 1, 1+int(date), 0, 0, 0, 0, time.UTC)
		year, month, day := Civil(date)
		if year != want.Year() || month != int(want.Month()) || day != want.Day() || DateOf(year, month, day) != date {
			t.Fatalf("got %d-%d-%d, want %s", year, month, day, want)
		}
		isoYear, week := isoWeek(date)
		if y, w := want.ISOWeek(); y != isoYear || w != week || weekday(date) != int(want.Weekday()) {
			t.Fatalf("got week %d of %d and weekday %d for %s", week, isoYear, weekday(date), want)
		}
	})
}

func TestEveryStyleReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := Settings{
			DateStyle:     rapid.SampledFrom([]DateStyle{{}, {layoutSQL, orderDMY}, {layoutPostgres, orderMDY}, {layoutGerman, orderDMY}}).Draw(t, "dates"),
			IntervalStyle: IntervalStyle(rapid.IntRange(0, 3).Draw(t, "intervals")),
		}
		stamp := rapid.Int64Range(minDate*Day, endStampDate*Day-1).Draw(t, "timestamp")
		text := string(s.AppendTimestamp(nil, stamp, true))
		if got, err := s.ParseTimestamp(text, true); got != stamp {
			t.Fatalf("%s reads as %d, %v", text, got, err)
		}
		part := rapid.Int32Range(-1e6, 1e6)
		i := Interval{Micros: rapid.Int64Range(-1e15, 1e15).Draw(t, "micros"), Days: part.Draw(t, "days"), Months: part.Draw(t, "months")}
		text = string(s.AppendInterval(nil, i))
		if got, err := ParseInterval(text, AllFields, s.IntervalStyle); got != i {
			t.Fatalf("%s reads as %v, %v", text, got, err)
		}
	})
}

func TestEveryZoneLoads(t *testing.T) {
	for name := range ZoneNames() {
		if z, err := ParseZoneSetting(name); err != nil || z.String() != name {
			t.Errorf("%s gives %s, %v", name, z, err)
		}
	}
}
