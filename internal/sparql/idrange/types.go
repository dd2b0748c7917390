package idrange

import (
	"github.com/tpgwire/tpgwire/hypertrie"
	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/store"
)

var typesOfClass = [...]expr.Types{
	rdf.ClassBoolean: expr.BooleanType, rdf.ClassDecimal: expr.DecimalType, rdf.ClassDouble: expr.FloatingType,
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
		case rdf.ClassInteger:
			types |= l.integerTypes(edges, id, end)
		default:
			types |= typesOfClass[class]
		}
		id, ok = edges.Next(end + 1)
	}
	return types
}

// integerTypes tells whether the keys from first to end, all of one group of
// integers, fit in 64 bits.
func (l *Layout) integerTypes(edges *hypertrie.Edges, first, end store.ID) expr.Types {
	var buffer [64]byte
	of := func(id store.ID) expr.Types { return expr.FromKey(string(l.snap.AppendKey(buffer[:0], id))).Type() }
	types := expr.IntegerType
	if first < l.snap.SortedEnd() {
		last, _ := edges.Prev(end)
		return types | of(first) | of(last)
	}
	if !l.snap.HasHugeDeltaIntegers() {
		return types
	}
	for id, ok := first, true; ok && id <= end && types == expr.IntegerType; id, ok = edges.Next(id + 1) {
		types |= of(id)
	}
	return types
}
