package workload

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Pattern is a SELECT over triple patterns. Its terms are ?variables and <IRIs>.
type Pattern struct {
	Distinct bool
	Selected []string
	Triples  [][3]string
}

var patternQuery = regexp.MustCompile(`(?s)^\s*SELECT\s+(DISTINCT\s+)?((?:\?\w+\s+)+)WHERE\s*\{(.*)\}\s*$`)

// ParsePattern reads a query as the workloads write it, with spaces between terms.
func ParsePattern(sparql string) (Pattern, error) {
	match := patternQuery.FindStringSubmatch(sparql)
	if match == nil {
		return Pattern{}, fmt.Errorf("not a basic graph pattern: %s", sparql)
	}
	p := Pattern{Distinct: match[1] != "", Selected: strings.Fields(match[2])}
	terms := slices.DeleteFunc(strings.Fields(match[3]), func(term string) bool { return term == "." })
	if len(terms)%3 != 0 {
		return Pattern{}, fmt.Errorf("not a list of triples: %s", match[3])
	}
	for triple := range slices.Chunk(terms, 3) {
		p.Triples = append(p.Triples, [3]string(triple))
	}
	return p, nil
}
