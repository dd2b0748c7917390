package driver

import (
	"database/sql/driver"
	"io"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql"
)

// rows is no more than a pointer, so it goes into an interface without allocating.
type rows struct{ result *sql.Result }

var (
	_ driver.RowsColumnTypeDatabaseTypeName = rows{}
	_ driver.RowsColumnTypeLength           = rows{}
	_ driver.RowsColumnTypePrecisionScale   = rows{}
	_ driver.RowsColumnTypeScanType         = rows{}
)

func asRows(result *sql.Result, err error) (driver.Rows, error) {
	if err == nil {
		err = refuseCopyOut(result)
	}
	if err != nil {
		return nil, publicError(err)
	}
	return rows{result}, nil
}

// drain runs a statement to its end, since any row may be the one that fails.
func drain(result *sql.Result, err error) (driver.Result, error) {
	if err == nil {
		err = refuseCopyOut(result)
	}
	if err != nil {
		return nil, publicError(err)
	}
	for result.Next() {
	}
	if err := result.Close(); err != nil {
		return nil, publicError(err)
	}
	return driver.RowsAffected(result.RowsAffected()), nil
}

func refuseCopyOut(result *sql.Result) error {
	if _, isCopy := result.CopyOut(); !isCopy {
		return nil
	}
	if err := result.Close(); err != nil {
		return err
	}
	return &Error{Code: "0A000", Message: "COPY TO STDOUT is not supported through database/sql", Hint: "Run the query itself and scan its rows."}
}

// Columns copies the names, since database/sql hands the slice on to its caller.
func (r rows) Columns() []string { return slices.Clone(r.result.ColumnNames()) }

func (r rows) Next(dest []driver.Value) error {
	if r.result.Next() {
		return publicError(r.result.Values(dest))
	}
	if err := r.result.Err(); err != nil {
		return publicError(err)
	}
	return io.EOF
}

func (r rows) Close() error { return publicError(r.result.Close()) }

func (r rows) ColumnTypeDatabaseTypeName(i int) string {
	return strings.ToUpper(r.result.Columns()[i].TypeName)
}

func (r rows) ColumnTypeScanType(i int) reflect.Type { return r.result.Columns()[i].GoType }

// modifierOffset is what PostgreSQL adds to the modifiers of variable-length types.
const modifierOffset = 4

func (r rows) ColumnTypeLength(i int) (length int64, ok bool) {
	switch column := r.result.Columns()[i]; column.TypeName {
	case "text", "bytea", "varchar", "bpchar":
		if column.Modifier < modifierOffset {
			return math.MaxInt64, true
		}
		return int64(column.Modifier - modifierOffset), true
	}
	return 0, false
}

func (r rows) ColumnTypePrecisionScale(i int) (precision, scale int64, ok bool) {
	column := r.result.Columns()[i]
	if column.TypeName != "numeric" || column.Modifier < modifierOffset {
		return 0, 0, false
	}
	// The scale is a signed number of 11 bits.
	packed := column.Modifier - modifierOffset
	return int64(packed >> 16), int64(packed << 21 >> 21), true
}
