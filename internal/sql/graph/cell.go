package graph

import (
	"math"
	"strings"
	"time"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/xsd"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
	"github.com/tpgwire/tpgwire/internal/value/numeric"
)

// facet is what a column shows of a term.
type facet uint8

const (
	facetValue    facet = iota // the term as a value of the column's type
	facetNTriples              // the whole term
	facetKind
	facetDatatype
	facetLanguage
)

// decoder turns the terms of one column into SQL values.
type decoder struct {
	column string
	facet  facet
	typ    *value.Type
	typmod value.Typmod
	// stored is set if each term is a StoredTerm of that column.
	stored *schema.Column
}

// verbatim reports whether every cell is just the term's text.
func (d *decoder) verbatim() bool {
	return d.facet == facetValue && (d.typ == value.Text || d.typ == value.Varchar && d.typmod == value.NoTypmod)
}

// decode returns the cell of the term with the given key. It may keep the key.
func (d *decoder) decode(key string, format *value.Format) (value.Value, error) {
	switch d.facet {
	case facetKind:
		return value.NewText(kindNames[rdf.KeyGroup(key).Kind()]), nil
	case facetDatatype:
		return textOrNull(rdf.DecodeKey(key).Datatype), nil
	case facetLanguage:
		return textOrNull(rdf.DecodeKey(key).Language), nil
	}
	var v value.Value
	var ok bool
	if d.stored != nil {
		v, ok = StoredCell(key, d.typ)
	} else if d.facet == facetNTriples {
		v, ok = parse(rdf.DecodeKey(key).String(), d.typ, format)
	} else {
		v, ok = convert(key, d.typ, format)
	}
	if ok && d.typmod != value.NoTypmod {
		var err error
		v, err = value.Constrain(v, d.typ, d.typmod, false)
		ok = err == nil
	}
	if !ok {
		return value.Null, sqlerr.New(sqlerr.InvalidTextRepresentation, `term %s does not fit column "%s" of type %s`,
			abridge(rdf.DecodeKey(key).String()), d.column, d.typ.Format(d.typmod)).
			WithHint("Give the column a wider type, such as text, or leave such terms out with a FILTER.")
	}
	return v, nil
}

// CellOf returns what a column of type t shows of a value of the SQL type term.
func CellOf(v value.Value, t *value.Type, format *value.Format) (value.Value, error) {
	term, err := termOf(v, value.Term)
	if err != nil {
		return value.Null, err
	}
	cell, ok := convert(term.Key(), t, format)
	if !ok {
		return value.Null, sqlerr.New(sqlerr.InvalidTextRepresentation, "term %s does not fit type %s", abridge(term.String()), t)
	}
	return cell, nil
}

var kindNames = [...]string{rdf.Blank: "blank", rdf.IRI: "iri", rdf.Literal: "literal"}

func textOrNull(text string) value.Value {
	if text == "" {
		return value.Null
	}
	return value.NewText(text)
}

func abridge(text string) string {
	const limit = 300
	if len(text) <= limit {
		return text
	}
	return strings.ToValidUTF8(text[:limit], "") + "…"
}

// convert gives a term as a value of type t. A literal with a value fits the
// types that can hold that value. Any other well-formed literal fits if its
// text is valid input for t.
func convert(key string, t *value.Type, format *value.Format) (value.Value, bool) {
	group, text := rdf.KeyGroup(key), rdf.KeyText(key)
	switch {
	case t == value.Text:
		return value.NewText(text), true
	case t == value.Term:
		return value.NewText(rdf.DecodeKey(key).String()), true
	case t.Category == value.CategoryString:
		return parse(text, t, format)
	case group.Kind() != rdf.Literal:
		return value.Null, false
	}
	switch class := group.Class(); class {
	case rdf.ClassBoolean:
		b, _ := xsd.ParseBoolean(text)
		return value.NewBool(b), t == value.Bool
	case rdf.ClassInteger, rdf.ClassDecimal:
		return convertExact(text, t)
	case rdf.ClassDouble:
		return convertFloat(text, t)
	case rdf.ClassDate:
		m, _ := xsd.Date.ParseMoment(text)
		return convertDate(m, t)
	case rdf.ClassDateTime, rdf.ClassZonedDateTime:
		m, _ := xsd.DateTime.ParseMoment(text)
		v, ok := timestampOf(m.Seconds, m.Nanos)
		return v, ok && (t == value.TimestampTZ || t == value.Timestamp && !m.Zoned)
	}
	if group == rdf.GroupOther && !xsd.TypeOf(rdf.DecodeKey(key).Datatype).Valid(text) {
		return value.Null, false
	}
	return parse(text, t, format)
}

func parse(text string, t *value.Type, format *value.Format) (value.Value, bool) {
	v, err := value.ParseText(text, t, format)
	return v, err == nil
}

func convertExact(text string, t *value.Type) (value.Value, bool) {
	switch t {
	case value.Int8, value.Int4, value.Int2:
		digits, _ := xsd.SplitDecimal(text)
		n, ok := digits.Int64()
		return value.NewInt(n), ok && intFits(n, t)
	case value.Numeric:
		n, err := numeric.Parse(text)
		return value.NewNumeric(n), err == nil
	case value.Float8, value.Float4:
		return convertFloat(text, t)
	}
	return value.Null, false
}

func intFits(n int64, t *value.Type) bool {
	spare := 64 - 8*t.Size
	return n<<spare>>spare == n
}

// convertFloat reads an xsd:float by its digits too, so that "0.1" is 0.1.
func convertFloat(text string, t *value.Type) (value.Value, bool) {
	f, _ := xsd.ParseDouble(text)
	switch t {
	case value.Float8:
		return value.NewFloat(f), true
	case value.Float4:
		single, _ := xsd.ParseFloat(text)
		return value.NewFloat(single), math.IsInf(single, 0) == math.IsInf(f, 0)
	case value.Numeric:
		return parse(text, t, nil)
	case value.Int8, value.Int4, value.Int2:
		return value.NewInt(int64(f)), f == math.Trunc(f) && math.Abs(f) < 1<<63 && intFits(int64(f), t)
	}
	return value.Null, false
}

// convertDate keeps the day as written, whatever its zone.
func convertDate(m xsd.Moment, t *value.Type) (value.Value, bool) {
	wall := m.Wall()
	switch t {
	case value.Date:
		days, err := datetime.CheckDate(datetime.DateOf(wall.Year(), int(wall.Month()), wall.Day()))
		return value.NewInt(days), err == nil
	case value.Timestamp:
		return timestampOf(wall.Unix(), 0)
	case value.TimestampTZ:
		return timestampOf(m.Seconds, 0)
	}
	return value.Null, false
}

func timestampOf(unixSeconds int64, nanos int32) (value.Value, bool) {
	seconds := unixSeconds - datetime.UnixDays*int64(24*time.Hour/time.Second)
	if limit := int64(math.MaxInt64/datetime.Second - 1); seconds > limit || seconds < -limit {
		return value.Null, false
	}
	micros, err := datetime.CheckTimestamp(seconds*datetime.Second + int64(nanos)/1000)
	return value.NewInt(micros), err == nil
}
