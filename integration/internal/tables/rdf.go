package tables

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// Base starts every IRI. Row n of table t in vocabulary v is Base+"v/t/n", unless
// the table has a column id. Its class is Base+"v#t", and column c is Base+"v#c".
// Text that starts with Base becomes an IRI.
const Base = "http://example.org/"

// WriteRDF writes each table into dir as compressed N-Triples.
func (db DB) WriteRDF(vocabulary, dir string) error {
	tables, err := list(db.DB, "main")
	if err != nil {
		return err
	}
	// To keep the order, DuckDB would hold a large table's text in memory.
	if _, err := db.Exec("SET GLOBAL preserve_insertion_order = false"); err != nil {
		return err
	}
	for _, t := range tables {
		_, err := db.Exec(fmt.Sprintf(`COPY (%s) TO %s (FORMAT csv, HEADER false, QUOTE '', ESCAPE '', DELIMITER '\t', COMPRESSION zstd)`,
			t.statements(vocabulary, "("+t.rows(vocabulary)+")"), quote(filepath.Join(dir, t.name+".nt.zst"))))
		if err != nil {
			return fmt.Errorf("writing %s as RDF: %w", t.name, err)
		}
	}
	return nil
}

func (t table) hasID() bool {
	return slices.ContainsFunc(t.columns, func(c column) bool { return c.name == "id" })
}

// rows is a query for the table's rows, each with its IRI as id.
func (t table) rows(vocabulary string) string {
	if t.hasID() {
		return fmt.Sprintf("SELECT * FROM %q", t.name)
	}
	return fmt.Sprintf("SELECT %s || (rowid + 1) AS id, * FROM %q", quote(Base+vocabulary+"/"+t.name+"/"), t.name)
}

// statements is a query for the lines of N-Triples that state the rows of source.
func (t table) statements(vocabulary, source string) string {
	namespace := Base + vocabulary + "#"
	tails := []string{quote("<http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <" + namespace + t.name + ">")}
	for _, c := range t.columns {
		if c.name != "id" {
			tails = append(tails, quote("<"+namespace+c.name+"> ")+" || "+c.term())
		}
	}
	return fmt.Sprintf(`SELECT '<' || id || '> ' || tail || ' .' FROM (SELECT id, unnest([%s]) AS tail FROM %s) WHERE tail IS NOT NULL`,
		strings.Join(tails, ", "), source)
}

// term is an expression for the column's value in N-Triples.
func (c column) term() string {
	value := fmt.Sprintf("%q", c.name)
	var datatype string
	switch kind, _, _ := strings.Cut(c.kind, "("); kind {
	case "VARCHAR":
		return fmt.Sprintf(`CASE WHEN starts_with(%[1]s, %[2]s) THEN '<' || %[1]s || '>'
			ELSE '"' || replace(replace(replace(%[1]s, '\', '\\'), '"', '\"'), chr(10), '\n') || '"' END`, value, quote(Base))
	case "INTEGER", "BIGINT":
		datatype = "integer"
	case "TIMESTAMP":
		datatype, value = "dateTime", "replace("+value+"::VARCHAR, ' ', 'T')"
	default:
		datatype = strings.ToLower(kind)
	}
	return fmt.Sprintf(`'"' || %s || '"^^<http://www.w3.org/2001/XMLSchema#%s>'`, value, datatype)
}
