package datetime

import (
	_ "embed"
	"iter"
	"strconv"
	"strings"
	"sync"
	"time"
)

// zoneNames lists the names of the IANA time zone database. Package time
// cannot list them, and finds them only in their exact letter case.
//
//go:embed zone_names.txt
var zoneNames string

// zoneAbbreviations has a line for each offset: seconds east of UTC,
// "standard" or "daylight", and the abbreviations that PostgreSQL gives it.
//
//go:embed zone_abbreviations.txt
var zoneAbbreviations string

// ZoneNames returns the names of all zones, in order.
func ZoneNames() iter.Seq[string] { return strings.FieldsSeq(zoneNames) }

// Abbreviation is a short name for an offset, such as CEST.
type Abbreviation struct {
	Name     string
	Offset   int
	Daylight bool
}

// Abbreviations returns the abbreviations that input may use.
func Abbreviations() []Abbreviation {
	var all []Abbreviation
	for line := range strings.Lines(zoneAbbreviations) {
		words := strings.Fields(line)
		offset, _ := strconv.Atoi(words[0])
		for _, name := range words[2:] {
			all = append(all, Abbreviation{name, offset, words[1] == "daylight"})
		}
	}
	return all
}

var zoneSpellings = sync.OnceValue(func() map[string]string {
	spellings := map[string]string{}
	for name := range ZoneNames() {
		spellings[strings.ToLower(name)] = name
	}
	return spellings
})

// followers has the abbreviations whose offset has changed, each before the zone that it follows.
const followers = `AMST=Asia/Yerevan ANAST=Asia/Anadyr ANAT=Asia/Anadyr ARST=America/Argentina/Buenos_Aires
	ART=America/Argentina/Buenos_Aires AZST=Asia/Baku AZT=Asia/Baku CKT=Pacific/Rarotonga CLT=America/Santiago
	DAVT=Antarctica/Davis EASST=Pacific/Easter EAST=Pacific/Easter FKST=Atlantic/Stanley FKT=Atlantic/Stanley
	GEST=Asia/Tbilisi GET=Asia/Tbilisi GYT=America/Guyana IOT=Indian/Chagos IRKST=Asia/Irkutsk IRKT=Asia/Irkutsk
	KGT=Asia/Bishkek KOST=Pacific/Kosrae KRAST=Asia/Krasnoyarsk KRAT=Asia/Krasnoyarsk LHDT=Australia/Lord_Howe
	LINT=Pacific/Kiritimati LKT=Asia/Colombo MAGST=Asia/Magadan MAGT=Asia/Magadan MAWT=Antarctica/Mawson MSK=Europe/Moscow
	NOVST=Asia/Novosibirsk NOVT=Asia/Novosibirsk NUT=Pacific/Niue OMSST=Asia/Omsk OMST=Asia/Omsk PETST=Asia/Kamchatka
	PETT=Asia/Kamchatka PYT=America/Asuncion SGT=Asia/Singapore TKT=Pacific/Fakaofo TMT=Asia/Ashgabat ULAT=Asia/Ulaanbaatar
	VET=America/Caracas VLAST=Asia/Vladivostok VLAT=Asia/Vladivostok VOLT=Europe/Volgograd YAKST=Asia/Yakutsk
	YAKT=Asia/Yakutsk YEKT=Asia/Yekaterinburg`

var abbreviatedZones = sync.OnceValue(func() map[string]func() *Zone {
	zones := map[string]func() *Zone{}
	for _, a := range Abbreviations() {
		z := &Zone{name: a.Name, loc: time.FixedZone(a.Name, a.Offset)}
		zones[a.Name] = func() *Zone { return z }
	}
	for pair := range strings.FieldsSeq(followers) {
		abbreviation, name, _ := strings.Cut(pair, "=")
		zones[abbreviation] = sync.OnceValue(func() *Zone {
			followed, _ := namedZone(name)
			return &Zone{name: abbreviation, loc: followed.location(), meanings: meaningsOf(abbreviation, followed.location())}
		})
	}
	return zones
})

// meaning is the offset that an abbreviation stands for from an instant on.
type meaning struct {
	since  int64
	offset int
}

// meaningsOf is nil for a zone that never uses the abbreviation, which then stands for the zone itself.
func meaningsOf(abbreviation string, loc *time.Location) (meanings []meaning) {
	const firstYear, lastYear = 1800, 2040
	for at := time.Date(firstYear, 1, 1, 0, 0, 0, 0, loc); !at.IsZero() && at.Year() < lastYear; _, at = at.ZoneBounds() {
		if name, offset := at.Zone(); name == abbreviation {
			meanings = append(meanings, meaning{FromTime(at), offset})
		}
	}
	return meanings
}
