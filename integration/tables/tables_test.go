package tables

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	_ "github.com/tpgwire/tpgwire/driver"
	"github.com/tpgwire/tpgwire/integration/internal/pgserver"
	"github.com/tpgwire/tpgwire/internal/database"
	engine "github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/wire"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// served is an empty store behind a server.
type served struct {
	url string
	*database.DB
}

func serve(t *testing.T) served {
	t.Helper()
	db, err := sql.Open("tpgwire", ":memory:")
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	inner, err := database.Of(db)
	check(t, err)
	t.Cleanup(func() { check(t, errors.Join(engine.CheckTables(context.Background(), inner.Store), inner.Release())) })
	server, err := wire.NewServer(db, wire.Config{})
	check(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	go func() { _ = server.Serve(listener) }() // it ends with ErrServerClosed
	t.Cleanup(func() { check(t, server.Shutdown(context.Background())) })
	return served{fmt.Sprintf("postgres://postgres@127.0.0.1:%d/postgres?sslmode=disable", listener.Addr().(*net.TCPAddr).Port), inner}
}

func connect(t *testing.T, url string) *pgconn.PgConn {
	t.Helper()
	conn, err := pgconn.Connect(t.Context(), url)
	check(t, err)
	t.Cleanup(func() { conn.Close(context.Background()) })
	return conn
}

// emptyDatabase returns the URL of a new one on a PostgreSQL server.
func emptyDatabase(t *testing.T, server *pgserver.Server) string {
	t.Helper()
	name := strings.ToLower(strings.NewReplacer("/", "_", ".", "_").Replace(t.Name()))
	_, err := connect(t, server.URL()).Exec(t.Context(), "CREATE DATABASE "+name).ReadAll()
	check(t, err)
	return fmt.Sprintf("postgres://postgres@127.0.0.1:%d/%s?sslmode=disable", server.Port, name)
}

// answer is what a server said. Of a violation the message and the detail count too.
type answer struct{ outcome, wording, message string }

// ask runs a statement. What follows a line with \data is the input of COPY, and what follows \with are the parameters.
func ask(t *testing.T, conn *pgconn.PgConn, statement string) answer {
	t.Helper()
	var result pgconn.Result
	if text, data, copies := strings.Cut(statement, "\n\\data\n"); copies {
		result.CommandTag, result.Err = conn.CopyFrom(t.Context(), strings.NewReader(data), text)
	} else if strings.Contains(statement, "TO STDOUT") {
		var out strings.Builder
		result.CommandTag, result.Err = conn.CopyTo(t.Context(), &out, statement)
		result.Rows = [][][]byte{{[]byte(out.String())}}
	} else {
		text, list, _ := strings.Cut(statement, "\n\\with ")
		var params [][]byte
		for param := range strings.FieldsSeq(list) {
			params = append(params, []byte(param))
		}
		result = *conn.ExecParams(t.Context(), text, params, nil, nil, nil).Read()
	}
	if e, ok := errors.AsType[*pgconn.PgError](result.Err); ok {
		a := answer{outcome: "error " + e.Code, message: e.Message}
		if strings.HasPrefix(e.Code, "23") {
			a.wording = strings.Join([]string{e.Message, e.Detail, e.SchemaName, e.TableName, e.ColumnName, e.ConstraintName}, " | ")
		}
		return a
	}
	check(t, result.Err)
	lines := []string{result.CommandTag.String()}
	for _, f := range result.FieldDescriptions {
		lines[0] += fmt.Sprintf(" %s:%d(%d)", f.Name, f.DataTypeOID, f.TypeModifier)
	}
	for _, row := range result.Rows {
		var cells []string
		for _, cell := range row {
			if cells = append(cells, fmt.Sprintf("%q", cell)); cell == nil {
				cells[len(cells)-1] = "NULL"
			}
		}
		lines = append(lines, strings.Join(cells, " "))
	}
	if !strings.Contains(statement, "ORDER BY") && !strings.HasPrefix(statement, "INSERT") {
		slices.Sort(lines[1:])
	}
	return answer{outcome: strings.Join(lines, "\n")}
}

// statementsOf reads a script. A statement starts in a line's first column, and \data goes on to a line with \.
func statementsOf(t *testing.T, path string) (statements []string) {
	t.Helper()
	text, err := os.ReadFile(path)
	check(t, err)
	inData := false
	for line := range strings.SplitSeq(string(text), "\n") {
		last := len(statements) - 1
		switch {
		case inData && line == `\.`:
			statements[last], inData = statements[last]+"\n", false
		case inData, strings.HasPrefix(line, " "), strings.HasPrefix(line, `\`):
			statements[last], inData = statements[last]+"\n"+line, inData || line == `\data`
		case line != "" && !strings.HasPrefix(line, "--"):
			statements = append(statements, line)
		}
	}
	return statements
}

// TestBesidePostgreSQL shares one server among its parts.
func TestBesidePostgreSQL(t *testing.T) {
	server := pgserver.StartTest(t, "jit=off")
	paths, err := filepath.Glob("testdata/*.sql")
	check(t, err)
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			oracle, statements := connect(t, emptyDatabase(t, server)), statementsOf(t, path)
			plain, merged := serve(t), serve(t)
			conns := []*pgconn.PgConn{connect(t, plain.url), connect(t, merged.url)}
			for _, statement := range statements {
				want := ask(t, oracle, statement)
				for i, conn := range conns {
					if got := ask(t, conn, statement); got.outcome != want.outcome || got.wording != want.wording {
						t.Errorf("store %d: %s\n got %v\nwant %v", i, statement, got, want)
						break
					}
				}
				if conns[1].TxStatus() == 'I' {
					check(t, merged.Store.Compact(t.Context()))
				}
			}
		})
	}
	t.Run("copy", func(t *testing.T) { copyBothWays(t, server) })
	t.Run("random", func(t *testing.T) { randomStatements(t, server) })
	t.Run("chinook", func(t *testing.T) { chinook(t, server) })
}
