package rdf

// Group is a run of neighbouring keys: terms of one kind and, for the
// datatypes that have values, of one datatype. It is a key's first byte, so
// the numbers are part of the file format.
//
// The gaps are for later use: below GroupString for further kinds, above
// GroupOther for triple terms, and between for further datatypes.
type Group uint8

// The groups, in key order. A literal is in its datatype's group only when it
// is well-typed.
const (
	GroupBlank      Group = 0x20
	GroupIRI        Group = '<'
	GroupString     Group = 0x40
	GroupLangString Group = 0x41
	GroupBoolean    Group = 0x48

	GroupInteger            Group = 0x50
	GroupLong               Group = 0x51
	GroupInt                Group = 0x52
	GroupShort              Group = 0x53
	GroupByte               Group = 0x54
	GroupNonNegativeInteger Group = 0x55
	GroupPositiveInteger    Group = 0x56
	GroupNonPositiveInteger Group = 0x57
	GroupNegativeInteger    Group = 0x58
	GroupUnsignedLong       Group = 0x59
	GroupUnsignedInt        Group = 0x5A
	GroupUnsignedShort      Group = 0x5B
	GroupUnsignedByte       Group = 0x5C
	GroupDecimal            Group = 0x60
	GroupFloat              Group = 0x61
	GroupDouble             Group = 0x62
	// NaN compares with nothing, so it stands apart from the ordered numbers.
	GroupFloatNaN  Group = 0x63
	GroupDoubleNaN Group = 0x64

	// Times with and without a zone are only partly ordered against each other.
	GroupDate          Group = 0x70
	GroupZonedDate     Group = 0x71
	GroupDateTime      Group = 0x72
	GroupZonedDateTime Group = 0x73
	GroupDateTimeStamp Group = 0x74

	// GroupOther holds the ill-typed literals and those of all other datatypes,
	// by datatype and then by lexical form.
	GroupOther Group = 0xC0
)

// Class is the sort of value that a group holds, which decides the SQL type
// of a column.
type Class uint8

// The classes. ClassText takes in IRIs, blank nodes and GroupOther.
const (
	ClassText Class = iota
	ClassBoolean
	ClassInteger
	ClassDecimal
	ClassDouble
	ClassDate
	ClassDateTime
	ClassZonedDateTime
)

// IsNumeric reports whether c is a class of numbers.
func (c Class) IsNumeric() bool { return c >= ClassInteger && c <= ClassDouble }

var groupTable = [256]struct {
	datatype string
	class    Class
}{
	GroupString:             {XSDString, ClassText},
	GroupLangString:         {RDFLangString, ClassText},
	GroupBoolean:            {XSDBoolean, ClassBoolean},
	GroupInteger:            {XSDInteger, ClassInteger},
	GroupLong:               {XSDLong, ClassInteger},
	GroupInt:                {XSDInt, ClassInteger},
	GroupShort:              {XSDShort, ClassInteger},
	GroupByte:               {XSDByte, ClassInteger},
	GroupNonNegativeInteger: {XSDNonNegativeInteger, ClassInteger},
	GroupPositiveInteger:    {XSDPositiveInteger, ClassInteger},
	GroupNonPositiveInteger: {XSDNonPositiveInteger, ClassInteger},
	GroupNegativeInteger:    {XSDNegativeInteger, ClassInteger},
	GroupUnsignedLong:       {XSDUnsignedLong, ClassInteger},
	GroupUnsignedInt:        {XSDUnsignedInt, ClassInteger},
	GroupUnsignedShort:      {XSDUnsignedShort, ClassInteger},
	GroupUnsignedByte:       {XSDUnsignedByte, ClassInteger},
	GroupDecimal:            {XSDDecimal, ClassDecimal},
	GroupFloat:              {XSDFloat, ClassDouble},
	GroupDouble:             {XSDDouble, ClassDouble},
	GroupFloatNaN:           {XSDFloat, ClassDouble},
	GroupDoubleNaN:          {XSDDouble, ClassDouble},
	GroupDate:               {XSDDate, ClassDate},
	GroupZonedDate:          {XSDDate, ClassDate},
	GroupDateTime:           {XSDDateTime, ClassDateTime},
	GroupZonedDateTime:      {XSDDateTime, ClassZonedDateTime},
	GroupDateTimeStamp:      {XSDDateTimeStamp, ClassZonedDateTime},
}

// Groups returns every group, in key order.
func Groups() []Group {
	groups := []Group{GroupBlank, GroupIRI}
	for g, entry := range groupTable {
		if entry.datatype != "" {
			groups = append(groups, Group(g))
		}
	}
	return append(groups, GroupOther)
}

// firstGroupOf maps a datatype to the first of its groups.
var firstGroupOf = func() map[string]Group {
	first := map[string]Group{}
	for g, entry := range groupTable {
		if entry.datatype != "" && first[entry.datatype] == 0 {
			first[entry.datatype] = Group(g)
		}
	}
	return first
}()

// Kind returns the kind of the group's terms.
func (g Group) Kind() Kind {
	switch {
	case g >= GroupString:
		return Literal
	case g == GroupIRI:
		return IRI
	case g == GroupBlank:
		return Blank
	}
	return None
}

// Datatype returns the datatype that all the group's terms have, or "".
func (g Group) Datatype() string { return groupTable[g].datatype }

// Class returns the sort of value that the group's terms have.
func (g Group) Class() Class { return groupTable[g].class }

// Ordered reports whether key order in the whole group is that of the terms'
// values, or for blank nodes, IRIs and strings that of their code points.
// Terms of equal value are neighbours.
func (g Group) Ordered() bool { return g != GroupLangString && g != GroupOther }
