package datetime

import (
	"fmt"
	"math"
	"sort"
	"strconv"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // for machines without a zone database

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// Zone is a time zone. A nil *Zone is UTC.
type Zone struct {
	name string
	loc  *time.Location
	// meanings is set for an abbreviation that has stood for several offsets.
	meanings []meaning
}

// String returns the name that SHOW TimeZone gives.
func (z *Zone) String() string {
	if z == nil {
		return "UTC"
	}
	return z.name
}

func (z *Zone) location() *time.Location {
	if z == nil {
		return time.UTC
	}
	return z.loc
}

// FixedZone returns the zone that is so many seconds east of UTC.
func FixedZone(offset int) *Zone {
	abbreviation := string(appendOffset(nil, offset))
	return &Zone{name: fmt.Sprintf("<%s>%s", abbreviation, appendOffset(nil, -offset)), loc: time.FixedZone(abbreviation, offset)}
}

// ParseZoneSetting reads the setting TimeZone: a name, hours east of UTC, an
// interval, or a POSIX specification such as "GMT-2", which counts west.
func ParseZoneSetting(setting string) (*Zone, error) {
	if hours, err := strconv.ParseFloat(setting, 64); err == nil && math.Abs(hours) < 168 {
		return FixedZone(int(hours * 3600)), nil
	}
	if rest, ok := strings.CutPrefix(strings.ToLower(setting), "interval"); ok {
		i, err := ParseInterval(strings.Trim(rest, " '"), AllFields, stylePostgres)
		if err == nil && i.Months == 0 && i.Days == 0 {
			return FixedZone(int(i.Micros / Second)), nil
		}
	}
	if z, ok := namedZone(setting); ok {
		return z, nil
	}
	return nil, errSetting("TimeZone", setting)
}

// LookupZone reads the zone of AT TIME ZONE: an abbreviation, a name or a
// POSIX specification.
func LookupZone(name string) (*Zone, error) {
	if z, ok := lookupZone(name); ok {
		return z, nil
	}
	return nil, sqlerr.New(sqlerr.InvalidParameterValue, `time zone "%s" not recognized`, name)
}

func lookupZone(name string) (*Zone, bool) {
	if z, ok := abbreviatedZones()[strings.ToUpper(name)]; ok {
		return z(), true
	}
	return namedZone(name)
}

// loadedZones maps canonical names to zones, so the database bounds its size.
var loadedZones sync.Map

func namedZone(name string) (*Zone, bool) {
	canonical, ok := zoneSpellings()[strings.ToLower(name)]
	if !ok {
		return posixZone(name)
	}
	if canonical == "UTC" {
		return nil, true
	}
	if z, ok := loadedZones.Load(canonical); ok {
		return z.(*Zone), true
	}
	loc, err := time.LoadLocation(canonical)
	if err != nil {
		return nil, false
	}
	z := &Zone{name: canonical, loc: loc}
	loadedZones.Store(canonical, z)
	return z, true
}

// posixZone reads a name and an offset west of UTC, and perhaps rules for daylight saving.
func posixZone(spec string) (*Zone, bool) {
	const longest = 255
	if len(spec) > longest {
		return nil, false
	}
	spec = strings.ToUpper(spec)
	if z, ok := fixedPOSIXZone(spec); ok {
		return z, true
	}
	// Package time reads such rules only at the end of a zone file. This one has no
	// transitions and one type, whose name shows when the rules are not understood.
	const (
		counts = "\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x01\x00\x00\x00\x02"
		block  = "TZif2\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00" + counts + "\x00\x00\x00\x00\x00\x00?\x00"
	)
	loc, err := time.LoadLocationFromTZData(spec, []byte(block+block+"\n"+spec+"\n"))
	if err != nil {
		return nil, false
	}
	z := &Zone{name: spec, loc: loc}
	name, _ := z.At(0)
	return z, name != "?"
}

func fixedPOSIXZone(spec string) (*Zone, bool) {
	end := strings.IndexAny(spec, "+-0123456789")
	if strings.HasPrefix(spec, "<") {
		end = strings.IndexByte(spec, '>') + 1
	}
	if end < 0 {
		return nil, false
	}
	offset, sign := spec[end:], -1
	if rest, ok := strings.CutPrefix(offset, "-"); ok {
		offset, sign = rest, 1
	}
	seconds, unit := 0, 3600
	for part := range strings.SplitSeq(strings.TrimPrefix(offset, "+"), ":") {
		n, err := strconv.ParseUint(part, 10, 8)
		if err != nil || unit == 0 || n > 167 || unit < 3600 && n > 59 {
			return nil, false
		}
		seconds, unit = seconds+int(n)*unit, unit/60
	}
	return &Zone{name: spec, loc: time.FixedZone(strings.Trim(spec[:end], "<>"), sign*seconds)}, true
}

// At returns the abbreviation and the seconds east of UTC at an instant.
func (z *Zone) At(instant int64) (abbreviation string, offset int) {
	if z == nil {
		return "UTC", 0
	}
	if z.meanings != nil {
		later := sort.Search(len(z.meanings), func(i int) bool { return z.meanings[i].since > instant })
		return z.name, z.meanings[max(later-1, 0)].offset
	}
	return ToTime(instant).In(z.loc).Zone()
}

// IsDST reports whether daylight saving applies at an instant.
func (z *Zone) IsDST(instant int64) bool { return ToTime(instant).In(z.location()).IsDST() }

// Local returns what the zone's clocks show at an instant.
func (z *Zone) Local(instant int64) int64 {
	if z == nil || !IsFinite(instant) {
		return instant
	}
	_, offset := z.At(instant)
	return instant + int64(offset)*Second
}

// Instant returns when the zone's clocks show a time. A time that a change
// of offset skips or repeats is read so as to give the later instant.
func (z *Zone) Instant(local int64) int64 {
	if z == nil || !IsFinite(local) {
		return local
	}
	_, before := z.At(local - Day)
	_, after := z.At(local + Day)
	if candidate := local - int64(after)*Second; before == after || z.Local(candidate) == local {
		return candidate
	}
	return local - int64(before)*Second
}

// appendOffset appends +HH, with minutes and seconds if they are needed.
func appendOffset(dst []byte, offset int) []byte {
	sign := byte('+')
	if offset < 0 {
		sign, offset = '-', -offset
	}
	dst = appendPadded(append(dst, sign), int64(offset/3600), 2)
	if offset%3600 != 0 {
		dst = appendPadded(append(dst, ':'), int64(offset/60%60), 2)
	}
	if offset%60 != 0 {
		dst = appendPadded(append(dst, ':'), int64(offset%60), 2)
	}
	return dst
}

func appendPadded(dst []byte, n int64, width int) []byte {
	if width == 2 && n >= 0 && n < 100 {
		return append(dst, byte('0'+n/10), byte('0'+n%10))
	}
	if n < 0 {
		dst, n = append(dst, '-'), -n
	}
	for limit := int64(10); width > 1; width, limit = width-1, limit*10 {
		if n < limit {
			dst = append(dst, '0')
		}
	}
	return strconv.AppendInt(dst, n, 10)
}
