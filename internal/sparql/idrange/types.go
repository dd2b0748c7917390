package idrange

import (
	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/store"
)

var typesOfClass = [...]expr.Types{
	rdf.ClassBoolean: expr.BooleanType, rdf.ClassInteger: expr.IntegerType,
	rdf.ClassDecimal: expr.DecimalType, rdf.ClassDouble: expr.FloatingType,
	rdf.ClassDate: expr.DateType, rdf.ClassDateTime: expr.LocalDateTimeType, rdf.ClassZonedDateTime: expr.DateTimeType,
}

var typesOfText = map[rdf.Group]expr.Types{
	rdf.GroupBlank: expr.BlankType, rdf.GroupIRI: expr.IRIType, rdf.GroupOther: expr.OtherType,
	rdf.GroupString: expr.StringType, rdf.GroupLangString: expr.StringType,
}

// Types returns the sorts of term among the keys of an edge map. It looks at
// the ends of each group only.
func (l *Layout) Types(edges *hypertrie.Edges) expr.Types {
	var types expr.Types
	for id, ok := edges.Next(1); ok; {
		g := l.snap.Group(id)
		_, end := store.DeltaRange(g)
		if id < l.snap.SortedEnd() {
			end = l.Sorted(g).High
		}
		switch class := g.Class(); class {
		case rdf.ClassText:
			types |= typesOfText[g]
		case rdf.ClassInteger, rdf.ClassDate, rdf.ClassDateTime, rdf.ClassZonedDateTime:
			types |= l.sizedTypes(edges, id, end, typesOfClass[class])
		default:
			types |= typesOfClass[class]
		}
		id, ok = edges.Next(end + 1)
	}
	return types
}

// sizedTypes adds to the usual sort of a group those of the outsized keys from
// first to end.
func (l *Layout) sizedTypes(edges *hypertrie.Edges, first, end store.ID, usual expr.Types) expr.Types {
	var buffer [64]byte
	of := func(id store.ID) expr.Types { return expr.FromKey(string(l.snap.AppendKey(buffer[:0], id))).Type() }
	types := usual
	if first < l.snap.SortedEnd() {
		last, _ := edges.Prev(end)
		return types | of(first) | of(last)
	}
	if !l.snap.HasOutsizedDeltaTerms() {
		return types
	}
	for id, ok := first, true; ok && id <= end && types == usual; id, ok = edges.Next(id + 1) {
		types |= of(id)
	}
	return types
}
