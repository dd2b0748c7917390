package expr

import (
	"crypto/md5"
	cryptorand "crypto/rand"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/hex"
	"fmt"
	"hash"
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/rdf/lex"
	"github.com/tpgwire/tpgwire/internal/rdf/xsd"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

// builtin is a function that needs nothing at compile time. One field is set.
// Only a relation is called with arguments that failed.
type builtin struct {
	nullary  func(*Context) Value
	unary    func(*Context, Value) Value
	binary   func(*Context, Value, Value) Value
	relation func(Value, Value) truth
}

var builtins = [algebra.FuncCount]builtin{
	algebra.SameTerm:  {relation: sameTerm},
	algebra.IsIRI:     {unary: func(_ *Context, v Value) Value { return Bool(v.kind == kindIRI) }},
	algebra.IsBlank:   {unary: func(_ *Context, v Value) Value { return Bool(v.kind == kindBlank) }},
	algebra.IsLiteral: {unary: func(_ *Context, v Value) Value { return Bool(v.isLiteral()) }},
	algebra.IsNumeric: {unary: func(_ *Context, v Value) Value { return Bool(v.isNumeric()) }},
	algebra.Str:       {unary: str},
	algebra.Lang:      {unary: lang},
	algebra.Datatype:  {unary: datatype},
	algebra.StrDT:     {binary: strDT},
	algebra.StrLang:   {binary: strLang},
	algebra.UUID:      {nullary: func(*Context) Value { return iriValue("urn:uuid:" + newUUID()) }},
	algebra.StrUUID:   {nullary: func(*Context) Value { return stringValue(newUUID()) }},

	algebra.StrLen:       {unary: strLen},
	algebra.UCase:        {unary: upperCase},
	algebra.LCase:        {unary: lowerCase},
	algebra.StrStarts:    textRelation(strings.HasPrefix),
	algebra.StrEnds:      textRelation(strings.HasSuffix),
	algebra.Contains:     textRelation(strings.Contains),
	algebra.StrBefore:    textPart(func(before, _ string) string { return before }),
	algebra.StrAfter:     textPart(func(_, after string) string { return after }),
	algebra.EncodeForURI: {unary: encodeForURI},
	algebra.LangMatches:  {relation: langMatches},

	algebra.UnaryPlus:  numeric(func(n xsd.Number) xsd.Number { return n }, func(f float64) float64 { return f }),
	algebra.UnaryMinus: numeric(xsd.Number.Neg, func(f float64) float64 { return -f }),
	algebra.Abs:        numeric(absNumber, math.Abs),
	algebra.Round:      numeric(xsd.Number.Round, roundFloat),
	algebra.Ceil:       numeric(xsd.Number.Ceil, math.Ceil),
	algebra.Floor:      numeric(xsd.Number.Floor, math.Floor),
	algebra.Rand:       {nullary: func(*Context) Value { return floatValue(kindDouble, rand.Float64()) }},

	algebra.Now:      {nullary: (*Context).currentTime},
	algebra.Year:     field(time.Time.Year, xsd.Date, xsd.GYearMonth, xsd.GYear),
	algebra.Month:    field(func(t time.Time) int { return int(t.Month()) }, xsd.Date, xsd.GYearMonth),
	algebra.Day:      field(time.Time.Day, xsd.Date),
	algebra.Hours:    field(time.Time.Hour, xsd.Time),
	algebra.Minutes:  field(time.Time.Minute, xsd.Time),
	algebra.Seconds:  {unary: seconds},
	algebra.Timezone: {unary: timezone},
	algebra.TZ:       {unary: tz},

	algebra.MD5:    digest(md5.New),
	algebra.SHA1:   digest(sha1.New),
	algebra.SHA256: digest(sha256.New),
	algebra.SHA384: digest(sha512.New384),
	algebra.SHA512: digest(sha512.New),
}

func str(c *Context, v Value) Value {
	if v.kind == kindBlank {
		return Value{}
	}
	return stringValue(c.lexical(&v))
}

func lang(_ *Context, v Value) Value {
	switch {
	case v.kind == kindLangString:
		return stringValue(v.tag)
	case v.isLiteral():
		return stringValue("")
	}
	return Value{}
}

func datatype(_ *Context, v Value) Value {
	if !v.isLiteral() {
		return Value{}
	}
	return iriValue(v.datatype())
}

func strDT(_ *Context, lexical, datatype Value) Value {
	if lexical.kind != kindString || datatype.kind != kindIRI || datatype.text == rdf.RDFLangString {
		return Value{}
	}
	return FromTerm(rdf.NewLiteral(lexical.text, datatype.text))
}

func strLang(_ *Context, text, tag Value) Value {
	if text.kind != kindString || tag.kind != kindString || tag.text == "" || lex.Language(tag.text) != len(tag.text) {
		return Value{}
	}
	return Value{kind: kindLangString, text: text.text, tag: tag.text}
}

func resolveIRI(base string, v Value) Value {
	switch v.kind {
	case kindIRI:
		return v
	case kindString:
		if iri := rdf.ResolveIRI(base, v.text); rdf.CheckIRI(iri) == nil {
			return iriValue(iri)
		}
	}
	return Value{}
}

func newUUID() string {
	var b [16]byte
	cryptorand.Read(b[:])
	b[6] = b[6]&0x0f | 0x40 // version 4
	b[8] = b[8]&0x3f | 0x80 // the variant of RFC 4122
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}

// field makes a function that reads one field of a dateTime or of the other given types.
func field(get func(time.Time) int, others ...xsd.Type) builtin {
	types := uint64(1) << xsd.DateTime
	for _, typ := range others {
		types |= 1 << typ
	}
	return builtin{unary: func(_ *Context, v Value) Value {
		if v.kind != kindMoment || types&(1<<v.momentType()) == 0 {
			return Value{}
		}
		return Int(int64(get(v.moment().Wall())))
	}}
}

func seconds(_ *Context, v Value) Value {
	if v.kind != kindMoment || v.momentType() != xsd.DateTime && v.typ != xsd.Time {
		return Value{}
	}
	return exactValue(kindDecimal, xsd.NewDecimal(int64(v.moment().Wall().Second())*1e9+int64(v.nanos), 9))
}

func timezone(_ *Context, v Value) Value {
	if v.kind != kindMoment || v.offset == noZone {
		return Value{}
	}
	return spanValue(xsd.DayTimeDuration, xsd.Span{Seconds: int64(v.offset) * 60})
}

func tz(c *Context, v Value) Value {
	if v.kind != kindMoment {
		return Value{}
	}
	return stringValue(c.keep(v.moment().AppendZone(c.scratch)))
}

func digest(newHash func() hash.Hash) builtin {
	return builtin{unary: func(c *Context, v Value) Value {
		if v.kind != kindString {
			return Value{}
		}
		h := newHash()
		_, _ = io.WriteString(h, v.text) // a hash never fails
		return stringValue(c.keep(hex.AppendEncode(c.scratch, h.Sum(nil))))
	}}
}
