package syntax

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

const xpathNamespace = "http://www.w3.org/2005/xpath-functions#"

// xpathFunctions has the built-ins under the names of the XPath functions that
// define them. Queries from before SPARQL 1.1 had no others.
var xpathFunctions = map[string]algebra.Func{
	"string-length": algebra.StrLen, "substring": algebra.Substr, "upper-case": algebra.UCase, "lower-case": algebra.LCase,
	"starts-with": algebra.StrStarts, "ends-with": algebra.StrEnds, "contains": algebra.Contains,
	"substring-before": algebra.StrBefore, "substring-after": algebra.StrAfter, "encode-for-uri": algebra.EncodeForURI,
	"concat": algebra.Concat, "matches": algebra.Regex, "replace": algebra.Replace, "not": algebra.Not,
	"abs": algebra.Abs, "round": algebra.Round, "ceiling": algebra.Ceil, "floor": algebra.Floor,
	"year-from-dateTime": algebra.Year, "month-from-dateTime": algebra.Month, "day-from-dateTime": algebra.Day,
	"year-from-date": algebra.Year, "month-from-date": algebra.Month, "day-from-date": algebra.Day,
	"hours-from-dateTime": algebra.Hours, "minutes-from-dateTime": algebra.Minutes, "seconds-from-dateTime": algebra.Seconds,
	"timezone-from-dateTime": algebra.Timezone,
}

// namedCall returns the call of a function by its IRI.
func namedCall(iri string, args []algebra.Expr) algebra.Expr {
	name, isXPath := strings.CutPrefix(iri, xpathNamespace)
	f, known := xpathFunctions[name]
	if least, most := f.Arity(); !isXPath || !known || len(args) < least || len(args) > most {
		return &algebra.Call{Func: algebra.Named, IRI: iri, Args: args}
	}
	if f == algebra.Concat { // XPath's takes values of any type
		for i, arg := range args {
			args[i] = call(algebra.Str, arg)
		}
	}
	return call(f, args...)
}
