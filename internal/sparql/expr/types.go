package expr

import (
	"github.com/tpgwire/tpgwire/internal/rdf/xsd"
	"github.com/tpgwire/tpgwire/internal/sparql/algebra"
)

// Types is a set of sorts of term, fine enough to choose a SQL type from. The
// empty set belongs to what is never bound.
type Types uint16

// The sorts of term. Each literal but those of OtherType is well-typed.
const (
	BlankType Types = 1 << iota
	IRIType
	// StringType is strings with or without a language.
	StringType
	BooleanType
	// IntegerType is the integers that fit 64 bits, and BigIntegerType the rest.
	IntegerType
	BigIntegerType
	DecimalType
	// FloatingType is xsd:float and xsd:double.
	FloatingType
	DateType
	// DateTimeType has a zone, and LocalDateTimeType has none.
	DateTimeType
	LocalDateTimeType
	// DistantType goes with one of those three, for a year that SQL cannot hold.
	DistantType
	OtherType

	// AnyType is every term.
	AnyType = OtherType<<1 - 1

	integerTypes = IntegerType | BigIntegerType
	exactTypes   = integerTypes | DecimalType
	numericTypes = exactTypes | FloatingType
	momentTypes  = DateType | DateTimeType | LocalDateTimeType | DistantType
)

// Type returns the sort of term that v is.
func (v Value) Type() Types {
	switch v.kind {
	case kindInteger:
		if _, fits := v.number.Int64(); !fits {
			return BigIntegerType
		}
	case kindMoment:
		var distant Types
		if v.moment().Distant() {
			distant = DistantType
		}
		switch typ := v.momentType(); {
		case typ == xsd.Date:
			return DateType | distant
		case typ == xsd.DateTime && v.offset == noZone:
			return LocalDateTimeType | distant
		case typ == xsd.DateTime:
			return DateTimeType | distant
		}
	}
	return typesByKind[v.kind]
}

var typesByKind = [...]Types{
	kindBlank: BlankType, kindIRI: IRIType, kindInteger: IntegerType, kindDecimal: DecimalType,
	kindFloat: FloatingType, kindDouble: FloatingType, kindBoolean: BooleanType, kindMoment: OtherType,
	kindSpan: OtherType, kindString: StringType, kindLangString: StringType, kindOpaque: OtherType,
}

// TypesOf returns a set that holds every value of e, given such a set for each
// variable.
func TypesOf(e algebra.Expr, of func(algebra.Var) Types) Types {
	types, _ := infer(e, of)
	return types
}

// infer also returns e as a constant, if it is one.
func infer(e algebra.Expr, of func(algebra.Var) Types) (Types, *algebra.Constant) {
	switch e := e.(type) {
	case algebra.Var:
		return of(e), nil
	case *algebra.Constant:
		return FromTerm(e.Term).Type(), e
	case *algebra.Call:
		args := make([]Types, len(e.Args))
		folded := algebra.Call{Func: e.Func, IRI: e.IRI}
		for i, arg := range e.Args {
			var constant *algebra.Constant
			if args[i], constant = infer(arg, of); constant != nil {
				folded.Args = append(folded.Args, constant)
			}
		}
		if len(folded.Args) == len(args) {
			if v, ok := Constant(&folded); ok && !v.IsZero() {
				return v.Type(), &algebra.Constant{Term: v.Term()}
			}
		}
		return callTypes(e, args), nil
	}
	return BooleanType, nil
}

func callTypes(call *algebra.Call, args []Types) Types {
	switch call.Func {
	case algebra.Named:
		if target, ok := castTarget(call); ok {
			return castTypes(args[0], target)
		}
		return AnyType
	case algebra.Add, algebra.Subtract, algebra.Multiply, algebra.Divide:
		return arithmeticTypes(call.Func, args[0], args[1])
	case algebra.UnaryPlus, algebra.Round, algebra.Ceil, algebra.Floor:
		return args[0] & numericTypes
	case algebra.UnaryMinus, algebra.Abs:
		return arithmeticTypes(algebra.Multiply, args[0], IntegerType)
	case algebra.If:
		return args[1] | args[2]
	case algebra.Coalesce:
		var types Types
		for _, arg := range args {
			types |= arg
		}
		return types
	case algebra.StrDT:
		// The text may be ill-typed.
		return AnyType &^ (BlankType | IRIType)
	case algebra.Datatype, algebra.IRI, algebra.UUID:
		return IRIType
	case algebra.BNode:
		return BlankType
	case algebra.Str, algebra.Lang, algebra.StrLang, algebra.StrUUID, algebra.Substr, algebra.UCase, algebra.LCase,
		algebra.StrBefore, algebra.StrAfter, algebra.EncodeForURI, algebra.Concat, algebra.Replace, algebra.TZ,
		algebra.MD5, algebra.SHA1, algebra.SHA256, algebra.SHA384, algebra.SHA512:
		return StringType
	case algebra.StrLen, algebra.Year, algebra.Month, algebra.Day, algebra.Hours, algebra.Minutes:
		return IntegerType
	case algebra.Seconds:
		return DecimalType
	case algebra.Rand:
		return FloatingType
	case algebra.Now:
		return DateTimeType
	case algebra.Timezone:
		return OtherType
	}
	return BooleanType
}

func arithmeticTypes(f algebra.Func, a, b Types) Types {
	var types Types
	either := func(x, y Types) bool { return a&x != 0 && b&y != 0 || a&y != 0 && b&x != 0 }
	if either(FloatingType, numericTypes) {
		types |= FloatingType
	}
	if either(DecimalType, exactTypes) || f == algebra.Divide && either(integerTypes, integerTypes) {
		types |= DecimalType
	}
	if f != algebra.Divide && either(integerTypes, integerTypes) {
		types |= integerTypes
	}
	if (f == algebra.Add || f == algebra.Subtract) && either(momentTypes|OtherType, OtherType) {
		types |= (a | b) & momentTypes
		if a&b&OtherType != 0 {
			types |= OtherType
		}
	}
	if f == algebra.Subtract && either(momentTypes, momentTypes) {
		types |= OtherType
	}
	return types
}

func castTypes(from Types, target xsd.Type) Types {
	switch target {
	case xsd.String:
		return StringType
	case xsd.Boolean:
		return BooleanType
	case xsd.Double, xsd.Float:
		return FloatingType
	case xsd.Decimal:
		return DecimalType
	case xsd.Long, xsd.Int, xsd.Short, xsd.Byte, xsd.UnsignedInt, xsd.UnsignedShort, xsd.UnsignedByte:
		return IntegerType
	case xsd.Date:
		return DateType | from&DistantType
	case xsd.DateTimeStamp:
		return DateTimeType | from&DistantType
	case xsd.DateTime:
		if from&(StringType|DateType) == 0 {
			return from & (DateTimeType | LocalDateTimeType | DistantType)
		}
		return DateTimeType | LocalDateTimeType | from&DistantType
	}
	switch {
	case !target.IsInteger():
		return OtherType
	case from&(StringType|BigIntegerType|DecimalType|FloatingType) == 0:
		return IntegerType
	}
	return integerTypes
}

// AggregateTypes is TypesOf for an aggregate.
func AggregateTypes(a *algebra.Aggregate, of func(algebra.Var) Types) Types {
	switch a.Func {
	case algebra.Count:
		return IntegerType
	case algebra.GroupConcat:
		return StringType
	case algebra.Sum:
		// The sum and the average of nothing are the integer 0.
		return IntegerType | arithmeticTypes(algebra.Add, TypesOf(a.Expr, of), IntegerType)
	case algebra.Avg:
		return IntegerType | arithmeticTypes(algebra.Divide, TypesOf(a.Expr, of), IntegerType)
	}
	return TypesOf(a.Expr, of)
}
