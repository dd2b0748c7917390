// Package workload reads the benchmark queries and checks their answers.
package workload

import (
	"crypto/sha256"
	"database/sql"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"strings"

	"github.com/tpgwire/tpgwire/integration/internal/testenv"
)

// Query is a question with its expected answer.
type Query struct {
	Name   string `json:"name"`
	SPARQL string `json:"sparql"`
	Rows   int    `json:"rows"`
	Digest string `json:"digest"`
	// SQL is the question for DuckDB, unless it is a basic graph pattern.
	SQL string `json:"sql"`
}

// Group is a kind of WatDiv query.
type Group string

// The groups, in the order of reports.
const (
	Standard Group = "standard"
	Cyclic   Group = "cyclic"
	Access   Group = "access"
	Analytic Group = "analytic"
)

// Groups lists them all.
var Groups = []Group{Standard, Cyclic, Access, Analytic}

// Read returns the queries of a workload file in the test data.
func Read(name string) ([]Query, error) {
	path, err := testenv.DataPath(name)
	if err != nil {
		return nil, err
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var queries []Query
	for line := range strings.Lines(string(data)) {
		var q Query
		if err := json.Unmarshal([]byte(line), &q); err != nil {
			return nil, fmt.Errorf("%s, line %d: %w", path, len(queries)+1, err)
		}
		queries = append(queries, q)
	}
	return queries, nil
}

// Group tells the kind from the name.
func (q Query) Group() Group {
	switch prefix, _, _ := strings.Cut(q.Name, "-"); prefix {
	case "Y":
		return Cyclic
	case "V":
		return Access
	case "A":
		return Analytic
	}
	return Standard
}

// Statement returns the query as tpgwire's SQL.
func (q Query) Statement() string { return "SELECT * FROM sparql($query$" + q.SPARQL + "$query$)" }

// Bag is a digest of rows that does not depend on their order.
type Bag struct {
	rows int
	sum  uint64
}

// Add takes a row's cells as text, with "" for an unbound one.
func (b *Bag) Add(cells []string) {
	hash := sha256.Sum256([]byte(strings.Join(cells, "\t")))
	b.rows++
	b.sum += binary.BigEndian.Uint64(hash[:])
}

func (b *Bag) digest() string { return fmt.Sprintf("%016x", b.sum) }

// Verify compares a bag with the expected answer.
func (q Query) Verify(b Bag) error {
	if digest := b.digest(); b.rows != q.Rows || digest != q.Digest {
		return fmt.Errorf("%s: %d rows with digest %s, want %d with %s", q.Name, b.rows, digest, q.Rows, q.Digest)
	}
	return nil
}

// VerifyRows takes the results of a call of Query, and reads and verifies them.
func (q Query) VerifyRows(rows *sql.Rows, err error) error {
	bag, err := q.read(rows, err)
	if err != nil {
		return err
	}
	return q.Verify(bag)
}

// Expect takes the results of a call of Query, and makes them the expected answer.
func (q *Query) Expect(rows *sql.Rows, err error) error {
	bag, err := q.read(rows, err)
	q.Rows, q.Digest = bag.rows, bag.digest()
	return err
}

func (q Query) read(rows *sql.Rows, err error) (bag Bag, _ error) {
	if err == nil {
		err = Scan(rows, bag.Add)
	}
	if err != nil {
		return bag, fmt.Errorf("%s: %w", q.Name, err)
	}
	return bag, nil
}

// Scan reads every cell of every row as text, and closes the rows.
func Scan(rows *sql.Rows, each func(cells []string)) error {
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return err
	}
	cells, targets := make([]string, len(columns)), make([]any, len(columns))
	for i := range cells {
		targets[i] = (*textCell)(&cells[i])
	}
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		each(cells)
	}
	return rows.Err()
}

// textCell is a string that scans NULL as "".
type textCell string

func (c *textCell) Scan(src any) error {
	if text, ok := src.(string); ok {
		*c = textCell(text)
		return nil
	}
	var converted sql.NullString
	err := converted.Scan(src)
	*c = textCell(converted.String)
	return err
}
