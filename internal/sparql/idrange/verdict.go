package idrange

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

// Verdict is what ids tell about a test on one variable, for the terms of a
// snapshot. The test is true in True, and can be true only in MaybeTrue, which
// includes True. The same goes for false; where it is neither, it is an error.
type Verdict struct {
	True, MaybeTrue   Set
	False, MaybeFalse Set
	// Mismatched has the groups for which a comparison in the test may fail by its types.
	Mismatched Groups
}

// unknown says nothing.
var unknown = Verdict{MaybeTrue: Everything, MaybeFalse: Everything}

// exactly is the verdict of a test that is true in s and false elsewhere.
func exactly(s Set) Verdict {
	rest := s.complement()
	return Verdict{s, s, rest, rest, 0}
}

func (v Verdict) not() Verdict {
	return Verdict{v.False, v.MaybeFalse, v.True, v.MaybeTrue, v.Mismatched}
}

// allOf returns the verdict of a conjunction.
func allOf(parts ...Verdict) Verdict {
	switch len(parts) {
	case 0:
		return exactly(Everything)
	case 1:
		return parts[0]
	}
	a, b := allOf(parts[:len(parts)/2]...), allOf(parts[len(parts)/2:]...)
	return Verdict{
		AppendIntersection(nil, a.True, b.True), AppendIntersection(nil, a.MaybeTrue, b.MaybeTrue),
		Normal(slices.Concat(a.False, b.False)), Normal(slices.Concat(a.MaybeFalse, b.MaybeFalse)),
		a.Mismatched | b.Mismatched,
	}
}

func anyOf(parts []Verdict) Verdict {
	for i, part := range parts {
		parts[i] = part.not()
	}
	return allOf(parts...).not()
}

// Test is a condition to be judged by the id of one of its variables.
type Test struct {
	*Layout
	Variable algebra.Var
	// Constant returns the value of an expression that is the same for every
	// solution, and false for any other.
	Constant func(algebra.Expr) (rdf.Term, bool)
}

var mirrored = map[algebra.Func]algebra.Func{
	algebra.Less: algebra.Greater, algebra.LessOrEqual: algebra.GreaterOrEqual,
	algebra.Greater: algebra.Less, algebra.GreaterOrEqual: algebra.LessOrEqual,
	algebra.Equal: algebra.Equal, algebra.NotEqual: algebra.NotEqual, algebra.SameTerm: algebra.SameTerm,
}

// Judge returns the verdict on a condition.
func (t Test) Judge(e algebra.Expr) Verdict {
	call, ok := e.(*algebra.Call)
	if !ok {
		return unknown
	}
	switch args := call.Args; call.Func {
	case algebra.Not:
		return t.Judge(args[0]).not()
	case algebra.And:
		return allOf(each(args, t.Judge)...)
	case algebra.Or:
		return anyOf(each(args, t.Judge))
	case algebra.In, algebra.NotIn:
		in := anyOf(each(args[1:], func(item algebra.Expr) Verdict { return t.relation(algebra.Equal, args[0], item) }))
		if len(args) == 1 && args[0] != t.Variable {
			return unknown
		} else if call.Func == algebra.NotIn {
			return in.not()
		}
		return in
	case algebra.IsIRI, algebra.IsBlank, algebra.IsLiteral, algebra.IsNumeric:
		if args[0] == t.Variable {
			return exactly(t.groupsWhere(groupTests[call.Func]))
		}
	case algebra.StrStarts, algebra.LangMatches:
		return t.relation(call.Func, args[0], args[1])
	default:
		if mirror, ok := mirrored[call.Func]; ok {
			if _, constant := t.Constant(args[1]); constant {
				return t.relation(call.Func, args[0], args[1])
			}
			return t.relation(mirror, args[1], args[0])
		}
	}
	return unknown
}

var groupTests = map[algebra.Func]func(rdf.Group) bool{
	algebra.IsIRI:     func(g rdf.Group) bool { return g == rdf.GroupIRI },
	algebra.IsBlank:   func(g rdf.Group) bool { return g == rdf.GroupBlank },
	algebra.IsLiteral: isLiteral,
	algebra.IsNumeric: func(g rdf.Group) bool { return g.Class().IsNumeric() },
}

func isLiteral(g rdf.Group) bool { return g.Kind() == rdf.Literal }

func each(exprs []algebra.Expr, judge func(algebra.Expr) Verdict) []Verdict {
	verdicts := make([]Verdict, len(exprs))
	for i, e := range exprs {
		verdicts[i] = judge(e)
	}
	return verdicts
}

// relation judges f(left, right) where left is the variable or a function of
// it, and right is constant.
func (t Test) relation(f algebra.Func, left, right algebra.Expr) Verdict {
	constant, ok := t.Constant(right)
	if !ok || constant.IsZero() {
		return unknown
	}
	if f == algebra.NotEqual {
		return t.relation(algebra.Equal, left, right).not()
	}
	isText := constant.Datatype == rdf.XSDString
	if left == t.Variable {
		switch {
		case f == algebra.StrStarts && isText:
			return t.prefixed(constant.Value, rdf.GroupString, t.group(rdf.GroupLangString))
		case f != algebra.StrStarts && f != algebra.LangMatches:
			return t.Compare(f, constant)
		}
	}
	inner, ok := left.(*algebra.Call)
	if !ok || len(inner.Args) != 1 || inner.Args[0] != t.Variable {
		return unknown
	}
	switch {
	case inner.Func == algebra.Str && f == algebra.StrStarts && isText:
		return t.prefixed(constant.Value, rdf.GroupIRI, t.groupsWhere(isLiteral))
	case inner.Func == algebra.Str && f == algebra.Equal && isText:
		return t.Text([]string{constant.Value}, false)
	case inner.Func == algebra.Lang && f == algebra.Equal && isText && constant.Value != "":
		// The spelling of the tag decides within the range.
		return Verdict{MaybeTrue: t.withAdded(rdf.GroupLangString, t.between(rdf.LanguageRange(constant.Value))), MaybeFalse: Everything}
	case inner.Func == algebra.Lang && f == algebra.LangMatches && isText && constant.Value != "":
		return t.partly(rdf.LanguageMatchRanges(constant.Value), t.added(rdf.GroupLangString))
	case inner.Func == algebra.Datatype && f == algebra.Equal && constant.Kind == rdf.IRI:
		return t.partly(rdf.DatatypeRanges(constant.Value), t.addedWhere(isLiteral))
	}
	return unknown
}

// partly is the verdict on a test that holds for some keys of the sorted
// dictionary, for none of the others, and perhaps for the open ids.
func (l *Layout) partly(keys []rdf.KeyRange, open Set) Verdict {
	var sure []Range
	for _, r := range keys {
		sure = append(sure, l.between(r))
	}
	v := Verdict{True: Normal(sure), MaybeFalse: Everything}
	v.MaybeTrue = Normal(slices.Concat(v.True, open))
	return v
}

func (l *Layout) prefixed(prefix string, g rdf.Group, open Set) Verdict {
	keys, _ := g.PrefixRange(prefix)
	return l.partly([]rdf.KeyRange{keys}, slices.Concat(open, l.added(g)))
}

// Text judges whether a term's text is one of those given. A blank node's text
// is its label with "_:" if blanks is set, and otherwise it has none.
func (l *Layout) Text(texts []string, blanks bool) Verdict {
	var sure []Range
	for _, text := range texts {
		sure = l.appendTerm(l.appendTerm(sure, rdf.NewIRI(text)), rdf.NewString(text))
		if blanks && len(text) > 2 && text[:2] == "_:" {
			sure = l.appendTerm(sure, rdf.NewBlank(text[2:]))
		}
	}
	v := Verdict{True: Normal(sure), MaybeFalse: Everything}
	v.MaybeTrue = Normal(slices.Concat(v.True, l.groupsWhere(func(g rdf.Group) bool { return g > rdf.GroupString })))
	return v
}

func (l *Layout) appendTerm(ranges []Range, term rdf.Term) []Range {
	if id, ok := l.snap.Lookup(term); ok {
		return append(ranges, Point(id))
	}
	return ranges
}

// Compare judges f(variable, constant) for sameTerm, = and the ordering operators.
func (l *Layout) Compare(f algebra.Func, constant rdf.Term) Verdict {
	own := rdf.KeyGroup(constant.Key())
	switch {
	case own == rdf.GroupLangString && (f == algebra.SameTerm || f == algebra.Equal):
		var spellings []Range
		for _, id := range l.snap.Spellings(nil, constant) {
			spellings = append(spellings, Point(id))
		}
		return exactly(Normal(spellings))
	case f == algebra.SameTerm, f == algebra.Equal && !isLiteral(own):
		return exactly(l.appendTerm(nil, constant))
	case !isLiteral(own):
		return Verdict{Mismatched: mismatches[own].ordering}
	case f == algebra.Equal && own == rdf.GroupString:
		v := exactly(l.appendTerm(nil, constant))
		// A literal of an unknown datatype may or may not equal a string.
		v.False = AppendIntersection(nil, v.False, l.group(rdf.GroupOther).complement())
		return v
	case own == rdf.GroupLangString:
		keys := rdf.LanguageRange(constant.Language)
		return Verdict{MaybeTrue: l.withAdded(own, l.between(keys)), MaybeFalse: Everything, Mismatched: mismatches[own].ordering}
	}
	var yes, no, open []Range
	for _, g := range groups {
		if !mayCompare(g, own) {
			continue
		}
		all := l.Sorted(g)
		open = append(open, l.added(g)...)
		if all.Low > all.High {
			continue
		}
		keys, ok := g.ValueRange(constant)
		if !ok {
			open = append(open, all)
			continue
		}
		equal := l.between(keys)
		parts := [3]Range{{Low: all.Low, High: equal.Low - 1}, equal, {Low: equal.High + 1, High: all.High}}
		for i, holds := range outcomes[f] {
			if holds {
				yes = append(yes, parts[i])
			} else {
				no = append(no, parts[i])
			}
		}
	}
	v := Verdict{True: Normal(yes), False: Normal(no), Mismatched: mismatches[own].ordering}
	if f == algebra.Equal {
		v.Mismatched = mismatches[own].equality
	}
	v.MaybeTrue, v.MaybeFalse = Normal(append(open, v.True...)), v.True.complement()
	return v
}

// outcomes tells whether an operator holds for a lesser, an equal and a greater value.
var outcomes = map[algebra.Func][3]bool{
	algebra.Less: {true, false, false}, algebra.LessOrEqual: {true, true, false}, algebra.Equal: {false, true, false},
	algebra.GreaterOrEqual: {false, true, true}, algebra.Greater: {false, false, true},
}

// mayCompare reports whether a term of one group can be less than, equal to or
// greater than one of another.
func mayCompare(a, b rdf.Group) bool {
	x, y := a.Class(), b.Class()
	return a == b || x.IsNumeric() && y.IsNumeric() || x == rdf.ClassDate && y == x ||
		x >= rdf.ClassDateTime && y >= rdf.ClassDateTime
}
