package algebra

import "github.com/tpgwire/tpgwire/internal/rdf"

// Expr is an expression: a Var, *Constant, *Call or *Exists.
type Expr interface{ expr() }

// Constant is an IRI or a literal.
type Constant struct{ Term rdf.Term }

// Call applies an operator or a function.
type Call struct {
	Func Func
	Args []Expr
	// IRI names the function when Func is Named, and is the base IRI, if there
	// is one, when Func is IRI.
	IRI string
}

// Exists is EXISTS or NOT EXISTS.
type Exists struct {
	Pattern Pattern
	Negated bool
}

func (Var) expr()       {}
func (*Constant) expr() {}
func (*Call) expr()     {}
func (*Exists) expr()   {}

// AggregateFunc is a set function.
type AggregateFunc uint8

// The set functions.
const (
	Count AggregateFunc = iota
	Sum
	Avg
	Min
	Max
	Sample
	GroupConcat
)

var aggregateNames = [...]string{"COUNT", "SUM", "AVG", "MIN", "MAX", "SAMPLE", "GROUP_CONCAT"}

// String returns the function's keyword.
func (f AggregateFunc) String() string { return aggregateNames[f] }

// Aggregate binds Var to a set function's value over a group.
type Aggregate struct {
	Var      Var
	Func     AggregateFunc
	Distinct bool
	// Expr is nil for COUNT(*).
	Expr Expr
	// Separator belongs to GROUP_CONCAT; the parser fills in the default.
	Separator string
}

// Func is an operator or a built-in function.
type Func uint8

// Or and And take two or more arguments. In and NotIn take the value and then
// the list. Named is a function called by its IRI, such as a cast.
const (
	Named Func = iota
	Or
	And
	Not
	Equal
	NotEqual
	Less
	LessOrEqual
	Greater
	GreaterOrEqual
	In
	NotIn
	Add
	Subtract
	Multiply
	Divide
	UnaryPlus
	UnaryMinus

	Bound
	If
	Coalesce
	SameTerm
	IsIRI
	IsBlank
	IsLiteral
	IsNumeric
	Str
	Lang
	Datatype
	IRI
	BNode
	StrDT
	StrLang
	UUID
	StrUUID
	StrLen
	Substr
	UCase
	LCase
	StrStarts
	StrEnds
	Contains
	StrBefore
	StrAfter
	EncodeForURI
	Concat
	LangMatches
	Regex
	Replace
	Abs
	Round
	Ceil
	Floor
	Rand
	Now
	Year
	Month
	Day
	Hours
	Minutes
	Seconds
	Timezone
	TZ
	MD5
	SHA1
	SHA256
	SHA384
	SHA512

	// FuncCount is one more than the last Func.
	FuncCount
)

// FirstKeyword is the first Func that is written as a keyword and its arguments.
const FirstKeyword = Bound

// Variadic is the greatest number of arguments of a function that takes any number.
const Variadic = 1<<31 - 1

var signatures = [FuncCount]struct {
	name        string
	least, most int
}{
	Named: {"call", 0, Variadic},
	Or:    {"||", 2, Variadic}, And: {"&&", 2, Variadic}, Not: {"!", 1, 1},
	Equal: {"=", 2, 2}, NotEqual: {"!=", 2, 2},
	Less: {"<", 2, 2}, LessOrEqual: {"<=", 2, 2}, Greater: {">", 2, 2}, GreaterOrEqual: {">=", 2, 2},
	In: {"IN", 1, Variadic}, NotIn: {"NOT IN", 1, Variadic},
	Add: {"+", 2, 2}, Subtract: {"-", 2, 2}, Multiply: {"*", 2, 2}, Divide: {"/", 2, 2},
	UnaryPlus: {"+", 1, 1}, UnaryMinus: {"-", 1, 1},

	Bound: {"BOUND", 1, 1}, If: {"IF", 3, 3}, Coalesce: {"COALESCE", 0, Variadic}, SameTerm: {"sameTerm", 2, 2},
	IsIRI: {"isIRI", 1, 1}, IsBlank: {"isBlank", 1, 1}, IsLiteral: {"isLiteral", 1, 1}, IsNumeric: {"isNumeric", 1, 1},
	Str: {"STR", 1, 1}, Lang: {"LANG", 1, 1}, Datatype: {"DATATYPE", 1, 1}, IRI: {"IRI", 1, 1}, BNode: {"BNODE", 0, 1},
	StrDT: {"STRDT", 2, 2}, StrLang: {"STRLANG", 2, 2}, UUID: {"UUID", 0, 0}, StrUUID: {"STRUUID", 0, 0},
	StrLen: {"STRLEN", 1, 1}, Substr: {"SUBSTR", 2, 3}, UCase: {"UCASE", 1, 1}, LCase: {"LCASE", 1, 1},
	StrStarts: {"STRSTARTS", 2, 2}, StrEnds: {"STRENDS", 2, 2}, Contains: {"CONTAINS", 2, 2},
	StrBefore: {"STRBEFORE", 2, 2}, StrAfter: {"STRAFTER", 2, 2}, EncodeForURI: {"ENCODE_FOR_URI", 1, 1},
	Concat: {"CONCAT", 0, Variadic}, LangMatches: {"LANGMATCHES", 2, 2}, Regex: {"REGEX", 2, 3}, Replace: {"REPLACE", 3, 4},
	Abs: {"ABS", 1, 1}, Round: {"ROUND", 1, 1}, Ceil: {"CEIL", 1, 1}, Floor: {"FLOOR", 1, 1}, Rand: {"RAND", 0, 0},
	Now: {"NOW", 0, 0}, Year: {"YEAR", 1, 1}, Month: {"MONTH", 1, 1}, Day: {"DAY", 1, 1},
	Hours: {"HOURS", 1, 1}, Minutes: {"MINUTES", 1, 1}, Seconds: {"SECONDS", 1, 1},
	Timezone: {"TIMEZONE", 1, 1}, TZ: {"TZ", 1, 1},
	MD5: {"MD5", 1, 1}, SHA1: {"SHA1", 1, 1}, SHA256: {"SHA256", 1, 1}, SHA384: {"SHA384", 1, 1}, SHA512: {"SHA512", 1, 1},
}

// String returns the function's keyword or the operator's symbol.
func (f Func) String() string { return signatures[f].name }

// Arity returns the least and the greatest number of arguments.
func (f Func) Arity() (least, most int) { return signatures[f].least, signatures[f].most }

// Volatile reports whether two calls with the same arguments in one query can
// give different values.
func (f Func) Volatile() bool { return f == Rand || f == UUID || f == StrUUID || f == BNode }
