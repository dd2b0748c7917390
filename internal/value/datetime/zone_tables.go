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

var abbreviatedZones = sync.OnceValue(func() map[string]*Zone {
	zones := map[string]*Zone{}
	for _, a := range Abbreviations() {
		zones[a.Name] = &Zone{a.Name, time.FixedZone(a.Name, a.Offset)}
	}
	return zones
})
