package graph

import (
	"encoding/hex"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/lex"
	"github.com/tpgwire/tpgwire/internal/rdf/xsd"
	"github.com/tpgwire/tpgwire/internal/sparql/expr"
	"github.com/tpgwire/tpgwire/internal/sql/function"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
	"github.com/tpgwire/tpgwire/internal/value/datetime"
)

func init() {
	text := value.Text
	for _, f := range []function.Func{
		{Name: "iri", Strict: true, Args: []*value.Type{text}, Result: value.Term, Eval: makeIRI},
		{Name: "literal", Args: []*value.Type{text, text, text}, ArgNames: []string{"value", "lang", "datatype"},
			Defaults: []value.Value{value.Null, value.Null}, Result: value.Term, Eval: makeLiteral},
		{Name: "literal", Args: []*value.Type{text, value.Term}, ArgNames: []string{"value", "datatype"}, Result: value.Term,
			Eval: func(env *function.Env, args []value.Value) (value.Value, error) {
				return makeLiteral(env, []value.Value{args[0], value.Null, args[1]})
			}},

		// The Resolver answers for these; here they only enter the catalog.
		{Name: queryFunction, Kind: function.SetReturning, Volatility: function.Stable,
			Args: []*value.Type{text}, ArgNames: []string{"query"}, Result: value.Record},
		{Name: termsFunction, Kind: function.SetReturning, Volatility: function.Stable,
			Args: []*value.Type{text}, ArgNames: []string{"query"}, Result: value.Record},
		{Name: UpdateFunction, Volatility: function.Volatile,
			Args: []*value.Type{text}, ArgNames: []string{"update"}, Result: value.Int8},
	} {
		f.Schema = publicSchema
		function.Register(f)
	}
}

// TermValue returns t as a value of the SQL type term: in N-Triples syntax, but
// for an IRI that is just as clear without its brackets.
func TermValue(t rdf.Term) value.Value {
	switch {
	case t.IsZero():
		return value.Null
	case t.Kind == rdf.IRI && isBare(t.Value):
		return value.NewText(t.Value)
	}
	return value.NewText(t.String())
}

func isBare(text string) bool {
	return text != "" && text[0] != '"' && text[0] != '<' && text[0] != '_'
}

// ResourceOf returns the IRI or blank node whose cell is text.
func ResourceOf(text string) rdf.Term {
	if label, ok := strings.CutPrefix(text, "_:"); ok {
		return rdf.NewBlank(label)
	}
	return rdf.NewIRI(text)
}

func makeIRI(_ *function.Env, args []value.Value) (value.Value, error) {
	return TermValue(ResourceOf(args[0].Text())), nil
}

func makeLiteral(_ *function.Env, args []value.Value) (value.Value, error) {
	if args[0].IsNull() {
		return value.Null, nil
	}
	text, language, datatype := args[0].Text(), args[1].Text(), args[2].Text()
	if local, ok := strings.CutPrefix(datatype, "xsd:"); ok {
		datatype = rdf.XSDNamespace + local
	} else if local, ok := strings.CutPrefix(datatype, "rdf:"); ok {
		datatype = rdf.RDFNamespace + local
	}
	switch {
	case language != "" && datatype != "" && datatype != rdf.RDFLangString:
		return value.Null, sqlerr.New(sqlerr.InvalidParameterValue, "a literal cannot have both a language and a datatype")
	case lex.Language(language) != len(language):
		return value.Null, sqlerr.New(sqlerr.InvalidParameterValue, "%q is not a language tag", language)
	case language != "":
		return TermValue(rdf.NewLangString(text, language)), nil
	case datatype == "":
		return TermValue(rdf.NewString(text)), nil
	case datatype == rdf.RDFLangString:
		return value.Null, sqlerr.New(sqlerr.InvalidParameterValue, "a literal of datatype rdf:langString needs a language")
	}
	if err := rdf.CheckIRI(datatype); err != nil {
		return value.Null, sqlerr.New(sqlerr.InvalidParameterValue, "invalid datatype: %w", err)
	}
	return TermValue(rdf.NewLiteral(text, datatype)), nil
}

// termTypes returns the sorts of term that termOf makes of a SQL type, or none
// if it does not take that type.
func termTypes(t *value.Type) expr.Types {
	switch t {
	case value.Term:
		return expr.AnyType
	case value.Bool:
		return expr.BooleanType
	case value.Int2, value.Int4, value.Int8, value.Oid:
		return expr.IntegerType
	case value.Numeric:
		return expr.DecimalType
	case value.Float4, value.Float8:
		return expr.FloatingType
	case value.Date:
		return expr.DateType
	case value.Timestamp:
		return expr.LocalDateTimeType
	case value.TimestampTZ:
		return expr.DateTimeType
	case value.Time, value.TimeTZ, value.Interval, value.Bytea, value.JSON, value.JSONB:
		return expr.OtherType
	case value.Unknown, value.UUID:
		return expr.StringType
	}
	if t.Category == value.CategoryString {
		return expr.StringType
	}
	return 0
}

// termOf returns the term for a value that is not NULL, of a type that termTypes takes.
func termOf(v value.Value, t *value.Type) (rdf.Term, error) {
	switch t {
	case value.Term:
		if isBare(v.Text()) {
			return rdf.NewIRI(v.Text()), nil
		}
		term, err := rdf.ParseTerm(v.Text())
		if err != nil {
			return term, sqlerr.New(sqlerr.InvalidTextRepresentation, "%w", err)
		}
		return term, nil
	case value.Text:
		return rdf.NewString(v.Text()), nil
	case value.Bool:
		return rdf.NewLiteral(strconv.FormatBool(v.Bool()), rdf.XSDBoolean), nil
	case value.Int2, value.Int4, value.Int8, value.Oid:
		return rdf.NewLiteral(strconv.FormatInt(v.Int(), 10), rdf.XSDInteger), nil
	case value.Numeric:
		if !v.Numeric().IsFinite() {
			return rdf.Term{}, errNoTerm(v, t)
		}
		return rdf.NewLiteral(v.Numeric().String(), rdf.XSDDecimal), nil
	case value.Float4:
		return rdf.NewLiteral(string(xsd.AppendFloat(nil, v.Float(), 32)), rdf.XSDFloat), nil
	case value.Float8:
		return rdf.NewLiteral(string(xsd.AppendFloat(nil, v.Float(), 64)), rdf.XSDDouble), nil
	case value.Date, value.Timestamp, value.TimestampTZ, value.Time, value.TimeTZ:
		return momentTerm(v, t)
	case value.Interval:
		return durationTerm(v)
	case value.Bytea:
		return rdf.NewLiteral(strings.ToUpper(hex.EncodeToString([]byte(v.Text()))), rdf.XSDNamespace+"hexBinary"), nil
	case value.JSON, value.JSONB:
		return rdf.NewLiteral(value.String(v, t, nil), rdf.RDFJSON), nil
	}
	return rdf.NewString(value.String(v, t, nil)), nil
}

func momentTerm(v value.Value, t *value.Type) (rdf.Term, error) {
	if !datetime.IsFinite(v.Int()) {
		return rdf.Term{}, errNoTerm(v, t)
	}
	var kind xsd.Type
	var m xsd.Moment
	switch t {
	case value.Date:
		kind, m = xsd.Date, xsd.Moment{Seconds: (v.Int() + datetime.UnixDays) * (datetime.Day / datetime.Second)}
	case value.Time, value.TimeTZ:
		micros, offset := v.TimeTZ()
		kind, m = xsd.Time, xsd.MomentOf(time.UnixMicro(micros-int64(offset)*datetime.Second))
		m.Offset = int16(offset / 60)
	default:
		kind, m = xsd.DateTime, xsd.MomentOf(datetime.ToTime(v.Int()))
	}
	m.Zoned = t == value.TimestampTZ || t == value.TimeTZ
	return rdf.NewLiteral(string(kind.AppendMoment(nil, m)), kind.IRI()), nil
}

func durationTerm(v value.Value) (rdf.Term, error) {
	i := v.Interval()
	length := time.Unix(int64(i.Days)*(datetime.Day/datetime.Second)+i.Micros/datetime.Second, i.Micros%datetime.Second*1000)
	span := xsd.MomentOf(length).Sub(xsd.Moment{})
	if sign := span.Compare(xsd.Span{}); sign*int(i.Months) < 0 {
		return rdf.Term{}, errNoTerm(v, value.Interval)
	}
	span.Months = int64(i.Months)
	return rdf.NewLiteral(string(xsd.Duration.AppendSpan(nil, span)), rdf.XSDDuration), nil
}

func errNoTerm(v value.Value, t *value.Type) error {
	return sqlerr.New(sqlerr.InvalidParameterValue, `the %s "%s" has no counterpart in RDF`, t, value.String(v, t, nil))
}

// checkStorable refuses a term that no RDF document could hold. A query needs no
// such check, as the term then just matches nothing.
func checkStorable(t rdf.Term) error {
	if !utf8.ValidString(t.Value) {
		return sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8" in %+q`, abridge(t.Value))
	}
	var err error
	switch t.Kind {
	case rdf.IRI:
		err = rdf.CheckIRI(t.Value)
	case rdf.Literal:
		err = rdf.CheckIRI(t.Datatype)
	}
	if err != nil {
		return sqlerr.New(sqlerr.InvalidParameterValue, "%w", err)
	}
	return nil
}

// sqlType returns the type of a column that can take the given sorts of term.
func sqlType(types expr.Types) *value.Type {
	for _, t := range [...]*value.Type{
		value.Int8, value.Numeric, value.Float8, value.Bool, value.Date, value.Timestamp, value.TimestampTZ,
	} {
		if types != 0 && types&^nativeTypes(t) == 0 {
			return t
		}
	}
	return value.Text
}

// nativeTypes returns the sorts of term whose values SPARQL orders as SQL orders
// their cells of type t.
func nativeTypes(t *value.Type) expr.Types {
	const exact = expr.IntegerType | expr.BigIntegerType | expr.DecimalType
	switch t {
	case value.Int2, value.Int4, value.Int8:
		return expr.IntegerType
	case value.Numeric:
		return exact
	case value.Float8:
		return exact | expr.FloatingType
	case value.Bool:
		return expr.BooleanType
	case value.Date:
		return expr.DateType
	case value.Timestamp:
		return expr.LocalDateTimeType
	case value.TimestampTZ:
		return expr.LocalDateTimeType | expr.DateTimeType
	}
	return 0
}
