// Package answer reads the results of SQL from any driver, and compares them by value.
package answer

import (
	"database/sql"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/duckdb/duckdb-go/v2"
)

type kind uint8

const (
	null kind = iota
	exact
	float
	text
	instant
)

// Cell is one value.
type Cell struct {
	// Text is what psql prints.
	Text   string
	kind   kind
	number float64
}

// Row is one row's cells.
type Row []Cell

// Texts returns the Text of each cell.
func (r Row) Texts() []string {
	texts := make([]string, len(r))
	for i, c := range r {
		texts[i] = c.Text
	}
	return texts
}

func (r Row) String() string {
	texts := r.Texts()
	for i, c := range r {
		if c.kind == null {
			texts[i] = "NULL"
		}
	}
	return "(" + strings.Join(texts, " | ") + ")"
}

// Read takes the results of a call of Query, and reads and closes them.
func Read(rows *sql.Rows, err error) ([]Row, error) {
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	types, err := rows.ColumnTypes()
	if err != nil {
		return nil, err
	}
	scanners, targets := make([]scanner, len(types)), make([]any, len(types))
	for i, t := range types {
		scanners[i].typeName, targets[i] = strings.ToUpper(t.DatabaseTypeName()), &scanners[i]
	}
	var all []Row
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return nil, err
		}
		row := make(Row, len(scanners))
		for i := range row {
			row[i] = scanners[i].cell
		}
		all = append(all, row)
	}
	return all, rows.Err()
}

// Count is Read for measurements: it takes every cell from the driver, and keeps none.
func Count(rows *sql.Rows, err error) (n int, _ error) {
	if err != nil {
		return 0, err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return 0, err
	}
	targets := make([]any, len(columns))
	for i := range targets {
		targets[i] = discard{}
	}
	for ; rows.Next(); n++ {
		if err := rows.Scan(targets...); err != nil {
			return 0, err
		}
	}
	return n, rows.Err()
}

type discard struct{}

func (discard) Scan(any) error { return nil }

type scanner struct {
	typeName string
	cell     Cell
}

func (s *scanner) Scan(src any) (err error) {
	c := Cell{kind: exact}
	switch v := src.(type) {
	case nil:
		c.kind = null
	case int8, int16, int32, int64, uint64, *big.Int:
		c.Text = fmt.Sprint(v)
	case duckdb.Decimal:
		c.Text = v.String()
	case float64:
		c.kind, c.Text = float, strconv.FormatFloat(v, 'g', -1, 64)
	case bool:
		c.kind, c.Text = text, strconv.FormatBool(v)[:1]
	case time.Time:
		c.kind, c.Text = instant, v.UTC().Format("2006-01-02 15:04:05.999999")
		if s.typeName == "DATE" {
			c.Text = v.Format(time.DateOnly)
		}
	case string:
		if c.Text = v; s.typeName != "NUMERIC" {
			c.kind = text
		}
	default:
		return fmt.Errorf("cannot compare a %T", src)
	}
	if c.kind == exact || c.kind == float {
		c.number, err = strconv.ParseFloat(c.Text, 64)
	}
	s.cell = c
	return err
}
