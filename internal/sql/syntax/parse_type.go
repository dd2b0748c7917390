package syntax

import (
	"slices"
	"strconv"

	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

func (p *parser) typeName() TypeName {
	typ, ok := p.standardType(true)
	if !ok {
		typ.Name = nameOf(p.dotted(p.identIf(p.tok().isFunctionName())))
		typ.Modifiers = p.modifiers()
	}
	if p.accept("array") {
		typ.Array = true
		if p.accept("[") {
			p.integer()
			p.expect("]")
		}
		return typ
	}
	for p.accept("[") {
		typ.Array = true
		if !p.sees("]") {
			p.integer()
		}
		p.expect("]")
	}
	return typ
}

var plainTypes = map[string]string{
	"int": "int4", "integer": "int4", "smallint": "int2", "bigint": "int8", "real": "float4", "boolean": "bool",
}

// standardType parses a type that the standard spells with keywords. Except
// before a constant, CHAR and BIT have a default length of 1.
func (p *parser) standardType(defaultLength bool) (TypeName, bool) {
	at, t := p.at(), p.tok()
	if t.kind != wordToken {
		return TypeName{}, false
	}
	var modifiers []int32
	name, plain := plainTypes[t.text]
	switch {
	case plain:
		p.next()
	case p.accept("double", "precision"):
		name = "float8"
	case p.accept("float"):
		name = p.floatType()
	case p.acceptAny("numeric", "decimal", "dec") != "":
		name, modifiers = "numeric", p.modifiers()
	case t.isAny("bit", "character", "char", "nchar", "varchar", "national"):
		name, modifiers = p.stringType(), p.length()
		if modifiers == nil && defaultLength && (name == "bpchar" || name == "bit") {
			modifiers = []int32{1}
		}
	case t.isAny("time", "timestamp"):
		name = p.next().text
		modifiers = p.length()
		if p.accept("with", "time") {
			p.expect("zone")
			name += "tz"
		} else if p.accept("without") {
			p.expect("time", "zone")
		}
	case p.accept("interval"):
		name = "interval"
		if precision := p.length(); precision != nil {
			modifiers = []int32{allIntervalFields, precision[0]}
		} else {
			modifiers = p.intervalFields()
		}
	default:
		return TypeName{}, false
	}
	return TypeName{Name: systemName(at, name), Modifiers: modifiers}, true
}

func (p *parser) floatType() string {
	pos := p.peek(1).start
	switch bits := p.length(); {
	case bits == nil:
	case bits[0] < 1:
		fail(sqlerr.InvalidParameterValue, pos, "precision for type float must be at least 1 bit")
	case bits[0] <= 24:
		return "float4"
	case bits[0] > 53:
		fail(sqlerr.InvalidParameterValue, pos, "precision for type float must be less than 54 bits")
	}
	return "float8"
}

func (p *parser) stringType() string {
	switch p.next().text {
	case "varchar":
		return "varchar"
	case "bit":
		if p.accept("varying") {
			return "varbit"
		}
		return "bit"
	case "national":
		p.expectAny("character", "char")
	}
	if p.accept("varying") {
		return "varchar"
	}
	return "bpchar"
}

func (p *parser) integer() int32 {
	n, err := strconv.ParseInt(p.tok().text, 10, 32)
	if err != nil {
		p.unexpected()
	}
	p.expectKind(integerToken)
	return int32(n)
}

func (p *parser) signedInteger() int32 {
	if p.acceptAny("+", "-") == "-" {
		return -p.integer()
	}
	return p.integer()
}

// length parses an optional number in parentheses.
func (p *parser) length() []int32 {
	if !p.accept("(") {
		return nil
	}
	n := p.integer()
	p.expect(")")
	return []int32{n}
}

func (p *parser) modifiers() []int32 {
	if !p.sees("(") {
		return nil
	}
	return parenthesized(p, p.signedInteger)
}

// The fields of an interval from the largest on, and their bits in its type modifier.
var (
	intervalFieldNames = []string{"year", "month", "day", "hour", "minute", "second"}
	intervalFieldBits  = []int32{1 << 2, 1 << 1, 1 << 3, 1 << 10, 1 << 11, 1 << 12}
)

const allIntervalFields = 0x7fff

// intervalFields parses an optional range such as DAY TO SECOND(3).
func (p *parser) intervalFields() []int32 {
	first := slices.Index(intervalFieldNames, p.acceptAny(intervalFieldNames...))
	if first < 0 {
		return nil
	}
	last, smaller := first, intervalFieldNames[first+1:]
	if first < 2 { // years and months do not mix with days
		smaller = intervalFieldNames[first+1 : 2]
	}
	if len(smaller) > 0 && p.accept("to") {
		last = slices.Index(intervalFieldNames, p.expectAny(smaller...))
	}
	var mask int32
	for _, bit := range intervalFieldBits[first : last+1] {
		mask |= bit
	}
	if intervalFieldNames[last] == "second" {
		return append([]int32{mask}, p.length()...)
	}
	return []int32{mask}
}
