package graph

import (
	"encoding/hex"
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/value"
)

// ownTypes and the name of a SQL type are the datatype of the values that no other literal
// gives back exactly, such as an infinite date. The text is PostgreSQL's.
const ownTypes = "urn:tpgwire:type:"

// StoredTerm returns the term that stands for a value, which is not NULL, in a declared table.
func StoredTerm(v value.Value, t *value.Type) (rdf.Term, error) {
	term, err := termOf(v, t)
	switch {
	case t == value.Term && err == nil:
		return term, checkStorable(term)
	case t == value.Term:
		return term, err
	case t.Category == value.CategoryString:
		return term, value.CheckEncoding(term.Value)
	case err == nil && (t == value.Interval || t == value.TimeTZ || t == value.Time):
		if back, ok := StoredCell(term.Key(), t); ok && value.String(back, t, nil) == value.String(v, t, nil) {
			return term, nil
		}
	case err == nil:
		return term, nil
	}
	return rdf.NewLiteral(value.String(v, t, nil), ownTypes+t.Name), nil
}

// StoredCell is the inverse of StoredTerm, for a term's key. It also reads some other terms.
func StoredCell(key string, t *value.Type) (value.Value, bool) {
	switch text := rdf.KeyText(key); {
	case t == value.Term:
		return TermValue(rdf.DecodeKey(key)), true
	case t == value.Bytea:
		data, err := hex.DecodeString(text)
		return value.NewText(string(data)), err == nil
	case t == value.Interval && strings.HasPrefix(text, "-P"):
		return parse(negatedFields.Replace(text[1:]), t, nil)
	}
	return convert(key, t, nil)
}

// negatedFields moves the sign of a duration to each of its fields, where PostgreSQL reads it.
var negatedFields = func() *strings.Replacer {
	var pairs []string
	for _, unit := range "PYMDTH" {
		for _, digit := range "0123456789" {
			pairs = append(pairs, string([]rune{unit, digit}), string([]rune{unit, '-', digit}))
		}
	}
	return strings.NewReplacer(pairs...)
}()

// EqualTerm returns the only term of a column that can equal a value, or the zero Term if
// there is none. It reports false for a type whose equal values can differ, as 1.0 and 1.00 do.
func EqualTerm(v value.Value, t *value.Type, typmod value.Typmod) (rdf.Term, bool) {
	if !HasOneSpelling(t, typmod) {
		return rdf.Term{}, false
	}
	if t == value.Numeric || t == value.Bpchar {
		fitted, err := value.Constrain(v, t, typmod, false)
		if err != nil || !value.Equal(fitted, v) {
			return rdf.Term{}, true
		}
		v = fitted
	}
	if term, err := StoredTerm(v, t); err == nil {
		return term, true
	}
	return rdf.Term{}, true
}

// HasOneSpelling reports whether the equal values of a column have the same term.
func HasOneSpelling(t *value.Type, typmod value.Typmod) bool {
	switch t {
	case value.Int2, value.Int4, value.Int8, value.Oid, value.Bool, value.Text, value.Varchar, value.Name, value.UUID, value.Bytea,
		value.Date, value.Time, value.Timestamp, value.TimestampTZ, value.Inet, value.Bit, value.Varbit:
		return true
	case value.Numeric, value.Bpchar:
		return typmod != value.NoTypmod
	}
	return false
}

// ResourceValue is the inverse of ResourceOf.
func ResourceValue(t rdf.Term) value.Value {
	if t.Kind == rdf.Blank {
		return value.NewText("_:" + t.Value)
	}
	return value.NewText(t.Value)
}
