package syntax

import (
	"maps"
	"slices"
	"strings"
)

// wordClass tells where a word may serve as a name without quotes.
type wordClass uint8

const (
	anyName        wordClass = iota // not a keyword, or an unreserved one
	columnName                      // not as a function or type
	typeOrFuncName                  // only as a function or type
	reserved
)

var wordClasses = classify(map[wordClass]string{
	columnName: `between bigint bit boolean char character coalesce dec decimal exists extract
		float greatest grouping inout int integer interval least national nchar none normalize
		nullif numeric out overlay position precision real row setof smallint substring time
		timestamp treat trim values varchar xmlattributes xmlconcat xmlelement xmlexists xmlforest
		xmlnamespaces xmlparse xmlpi xmlroot xmlserialize xmltable`,
	typeOrFuncName: `authorization binary collation concurrently cross current_schema freeze full
		ilike inner is isnull join left like natural notnull outer overlaps right similar
		tablesample verbose`,
	reserved: `all analyse analyze and any array as asc asymmetric both case cast check collate
		column constraint create current_catalog current_date current_role current_time
		current_timestamp current_user default deferrable desc distinct do else end except false
		fetch for foreign from grant group having in initially intersect into lateral leading limit
		localtime localtimestamp not null offset on only or order placing primary references
		returning select session_user some symmetric table then to trailing true union unique user
		using variadic when where window with`,
})

// needsAS holds the words that name a result column only after AS.
var needsAS = wordSet(`array as char character create day except fetch filter for from grant
	group having hour intersect into isnull limit minute month notnull offset on order over
	overlaps precision returning second to union varying where window with within without year`)

func classify(lists map[wordClass]string) map[string]wordClass {
	classes := map[string]wordClass{}
	for class, list := range lists {
		for word := range strings.FieldsSeq(list) {
			classes[word] = class
		}
	}
	return classes
}

func wordSet(list string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(list) {
		set[word] = true
	}
	return set
}

// QuoteIdent returns name in double quotes, unless it reads the same without.
func QuoteIdent(name string) string {
	plain := name != "" && !isDigit(name[0]) && wordClasses[name] == anyName
	for i := 0; plain && i < len(name); i++ {
		c := name[i]
		plain = 'a' <= c && c <= 'z' || c == '_' || isDigit(c)
	}
	if plain {
		return name
	}
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}

// KeywordCategory returns a word's category as pg_get_keywords shows it, taking
// any word that is not restricted as unreserved, and whether it can name a result
// column without AS.
func KeywordCategory(word string) (category byte, bareLabel bool) {
	return "UCTR"[wordClasses[word]], !needsAS[word]
}

// RestrictedWords returns, in order, the keywords that cannot serve as every kind of name.
func RestrictedWords() []string { return slices.Sorted(maps.Keys(wordClasses)) }
