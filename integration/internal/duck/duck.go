// Package duck sets up DuckDB as an oracle and a peer: a table t(s, p, o) of
// integer ids, ordered by (p, s, o), and a dictionary d(id, text). It shares no
// code with the product, parsers included.
package duck

import (
	"database/sql"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	_ "github.com/duckdb/duckdb-go/v2" // the "duckdb" driver

	"github.com/tpgwire/tpgwire/integration/internal/workload"
)

// Graph is an in-memory DuckDB that holds one graph.
type Graph struct{ *sql.DB }

// Terms are IRIs or plain literals without escapes, so a term's text is the
// term less its first and last character.
const load = `
	CREATE TEMPORARY TABLE statements AS SELECT s, p, regexp_replace(o, '\s*\.$', '') AS o
		FROM read_csv(%s, delim = '\t', quote = '', escape = '', header = false,
			columns = {s: 'VARCHAR', p: 'VARCHAR', o: 'VARCHAR'});
	CREATE TABLE terms AS SELECT (row_number() OVER (ORDER BY term))::INTEGER AS id, term
		FROM (SELECT s AS term FROM statements UNION SELECT p FROM statements UNION SELECT o FROM statements)
		ORDER BY id;
	CREATE TABLE d AS SELECT id, term[2:-2] AS text FROM terms ORDER BY id;
	CREATE TABLE t AS SELECT DISTINCT a.id AS s, b.id AS p, c.id AS o
		FROM statements JOIN terms a ON a.term = s JOIN terms b ON b.term = p JOIN terms c ON c.term = o
		ORDER BY 2, 1, 3;
	DROP TABLE statements;
	ANALYZE`

// Load reads N-Triples whose terms are separated by tabs, as WatDiv writes them.
func Load(path string) (*Graph, error) {
	db, err := sql.Open("duckdb", "?autoinstall_known_extensions=false")
	if err != nil {
		return nil, err
	}
	if _, err := db.Exec(fmt.Sprintf(load, "'"+strings.ReplaceAll(path, "'", "''")+"'")); err != nil {
		return nil, errors.Join(fmt.Errorf("loading %s into DuckDB: %w", path, err), db.Close())
	}
	return &Graph{db}, nil
}

var iriPattern = regexp.MustCompile(`<[a-z]+:[^<>\s]*>`)

// Resolve replaces each <iri> in a statement by its id, or by 0 if it has none.
func (g *Graph) Resolve(statement string) (string, error) {
	var failure error
	resolved := iriPattern.ReplaceAllStringFunc(statement, func(iri string) string {
		var id int
		if err := g.QueryRow("SELECT coalesce(min(id), 0) FROM terms WHERE term = ?", iri).Scan(&id); err != nil {
			failure = err
		}
		return strconv.Itoa(id)
	})
	return resolved, failure
}

// Translate turns a SELECT over triple patterns of variables and IRIs into
// self-joins of t, for Resolve.
func Translate(sparql string) (string, error) {
	pattern, err := workload.ParsePattern(sparql)
	if err != nil {
		return "", err
	}
	var tables []string
	conditions, columnOf := []string{"true"}, map[string]string{}
	for i, triple := range pattern.Triples {
		tables = append(tables, fmt.Sprintf("t t%d", i))
		for position, term := range triple {
			column := fmt.Sprintf("t%d.%c", i, "spo"[position])
			switch first, seen := columnOf[term]; {
			case term[0] != '?':
				conditions = append(conditions, column+" = "+term)
			case seen:
				conditions = append(conditions, column+" = "+first)
			default:
				columnOf[term] = column
			}
		}
	}
	var ids, texts []string
	var distinct, lookups string
	if pattern.Distinct {
		distinct = "DISTINCT "
	}
	for i, variable := range pattern.Selected {
		ids = append(ids, fmt.Sprintf("%s AS c%d", columnOf[variable], i))
		texts = append(texts, fmt.Sprintf("d%d.text", i))
		lookups += fmt.Sprintf(" JOIN d d%d ON d%d.id = r.c%d", i, i, i)
	}
	return fmt.Sprintf("SELECT %s FROM (SELECT %s%s FROM %s WHERE %s) r%s", strings.Join(texts, ", "), distinct,
		strings.Join(ids, ", "), strings.Join(tables, ", "), strings.Join(conditions, " AND "), lookups), nil
}
