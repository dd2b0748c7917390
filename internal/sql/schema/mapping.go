package schema

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/rdf"
	"github.com/tpgwire/tpgwire/internal/value"
)

// Public is the schema that the Direct Mapping leaves out of its IRIs.
const Public = "public"

// ClassIRI returns the class that the Direct Mapping gives a table.
func ClassIRI(base, schema, name string) string {
	if schema != Public {
		base += escape(schema) + "/"
	}
	return base + escape(name)
}

// PropertyIRI returns the property for a new column.
func (t *Table) PropertyIRI(column string) string { return t.Class + "#" + escape(column) }

// LinkIRI returns the property for a new foreign key.
func (t *Table) LinkIRI(columns []string) string {
	names := make([]string, len(columns))
	for i, at := range t.Positions(columns) {
		names[i] = t.mappedName(at)
	}
	return t.Class + "#ref-" + strings.Join(names, ";")
}

// mappedName is a column's name as it was created, and escaped.
func (t *Table) mappedName(column int) string { return t.Columns[column].Property[len(t.Class)+1:] }

// RowIRI returns the subject of a row, given the positions of the primary key and the row's terms.
func (t *Table) RowIRI(key []int, terms []rdf.Term) rdf.Term {
	iri, separator := append(make([]byte, 0, 128), t.Class...), byte('/')
	for _, at := range key {
		iri = append(append(append(iri, separator), t.mappedName(at)...), '=')
		text := terms[at].Value
		if t.Columns[at].TypeOID == value.Term.OID {
			text = terms[at].String()
		}
		iri, separator = appendEscaped(iri, text), ';'
	}
	return rdf.NewIRI(string(iri))
}

func escape(text string) string { return string(appendEscaped(nil, text)) }

// appendEscaped percent-encodes all but the unreserved characters of an IRI.
func appendEscaped(dst []byte, text string) []byte {
	const digits = "0123456789ABCDEF"
	for _, r := range text {
		if isUnreserved(r) {
			dst = append(dst, string(r)...)
			continue
		}
		for _, b := range []byte(string(r)) {
			dst = append(dst, '%', digits[b>>4], digits[b&15])
		}
	}
	return dst
}

func isUnreserved(r rune) bool {
	switch {
	case r < 0x80:
		return 'a' <= r|0x20 && r|0x20 <= 'z' || '0' <= r && r <= '9' || r == '-' || r == '.' || r == '_' || r == '~'
	case r < 0x10000:
		return 0xA0 <= r && r <= 0xD7FF || 0xF900 <= r && r <= 0xFDCF || 0xFDF0 <= r && r <= 0xFFEF
	}
	return r&0xFFFF <= 0xFFFD && (r < 0xE0000 || 0xE1000 <= r && r < 0xF0000)
}
