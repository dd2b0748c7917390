package postgres

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
)

func connect(t *testing.T, url string) *pgconn.PgConn {
	t.Helper()
	conn, err := pgconn.Connect(t.Context(), url)
	check(t, err)
	t.Cleanup(func() { conn.Close(context.Background()) })
	return conn
}

// answer is what a server said to a statement.
type answer struct {
	text    string // the SQLSTATE, or the columns and the rows
	binary  string // a digest of the rows in binary
	message string // of an error; not compared
}

// String returns the line that is recorded, in which a long text is a digest.
func (a answer) String() string {
	const longest = 120
	text := a.text
	if len(text) > longest {
		text = strings.ToValidUTF8(text[:longest/2], "") + "… " + digest(text, 8)
	}
	return strings.TrimSpace(text + " " + a.binary)
}

func digest(s string, bytes int) string {
	sum := sha256.Sum256([]byte(s))
	return fmt.Sprintf("%x", sum[:bytes])
}

var (
	nested  = regexp.MustCompile(`'[^']*'|\([^()']*\)`)
	orderBy = regexp.MustCompile(`(?i)\border\s+by\b`)
	query   = regexp.MustCompile(`(?i)^(select|with|values|table|\()`)
)

func isOrdered(statement string) bool {
	for nested.MatchString(statement) {
		statement = nested.ReplaceAllString(statement, " ")
	}
	return orderBy.MatchString(statement)
}

// The binary form of regproc and regprocedure is an OID that is not PostgreSQL's.
var ownOIDs = []uint32{24, 2202, 2205}

func ask(t *testing.T, conn *pgconn.PgConn, statement string) answer {
	t.Helper()
	run := func(format int16) (*pgconn.Result, string) {
		reader := conn.ExecParams(t.Context(), statement, nil, nil, nil, []int16{format})
		fields := slices.Clone(reader.FieldDescriptions())
		result := reader.Read()
		result.FieldDescriptions = fields
		var rows []string
		for _, row := range result.Rows {
			var cells []string
			for i, cell := range row {
				if format == 1 && cell != nil && fields[i].DataTypeOID == pgtype.Int4ArrayOID {
					cell[7] = 0 // PostgreSQL's flag for NULLs stays set in a slice that has none
				}
				if quoted := strconv.Quote(string(cell)); cell != nil {
					cells = append(cells, quoted[1:len(quoted)-1])
				} else {
					cells = append(cells, `\N`)
				}
			}
			rows = append(rows, "["+strings.Join(cells, "|")+"]")
		}
		if len(rows) > 1 && !isOrdered(statement) {
			slices.Sort(rows)
		}
		return result, strings.Join(rows, "")
	}
	result, rows := run(0)
	if pgErr := new(pgconn.PgError); errors.As(result.Err, &pgErr) {
		return answer{text: "error " + pgErr.Code, message: pgErr.Message}
	}
	check(t, result.Err)
	var a answer
	comparable := query.MatchString(statement)
	for _, f := range result.FieldDescriptions {
		if a.text += fmt.Sprintf("%s:%d", f.Name, f.DataTypeOID); f.TypeModifier != -1 {
			a.text += fmt.Sprintf("(%d)", f.TypeModifier)
		}
		a.text += " "
		comparable = comparable && !slices.Contains(ownOIDs, f.DataTypeOID)
	}
	if a.text += rows; comparable && rows != "" {
		_, rows = run(1)
		a.binary = digest(rows, 3)
	}
	return a
}
