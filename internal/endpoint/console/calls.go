package console

import (
	"cmp"
	"net/http"
	"strings"
	"time"

	sparqlsyntax "github.com/tpgwire/tpgwire/internal/sparql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// maxNameBytes is the length at which SQL cuts a name.
const maxNameBytes = 63

func run(x *exchange) error {
	switch {
	case !x.SPARQL:
		return x.replyTo(statement{text: x.Text})
	case sparqlsyntax.IsUpdate(x.Text):
		return x.replyTo(quoted(x.Text).within("SELECT sparql_update(", ") AS changed"))
	}
	// The types are those that a view would have. The cells are whole terms, which
	// tell an IRI from a string that looks like one.
	start := time.Now()
	x.statement = selectFrom("sparql", x.Text)
	if err := x.session.Prepare("", x.statement.String(), nil); err != nil {
		return err
	}
	_, columns, err := x.session.DescribeStatement("")
	if err == nil {
		err = x.session.Sync()
	}
	if err != nil {
		return err
	}
	a, err := x.execute(selectFrom("sparql_terms", x.Text), termCell)
	if err != nil {
		return err
	}
	a.Columns, a.Milliseconds = describe(columns), millisecondsSince(start)
	return x.reply(a)
}

func plan(x *exchange) error {
	query, err := x.single()
	if err != nil {
		return err
	}
	if x.Analyze {
		return x.replyTo(query.within("EXPLAIN ANALYZE ", ""))
	}
	return x.replyTo(query.within("EXPLAIN ", ""))
}

func saveView(x *exchange) error {
	if x.Name == "" || len(x.Name) > maxNameBytes {
		return sqlerr.New(sqlerr.InvalidName, "the name of a view must have 1 to %d bytes", maxNameBytes)
	}
	query, err := x.single()
	if err != nil {
		return err
	}
	create := "CREATE VIEW "
	if x.Replace {
		create = "CREATE OR REPLACE VIEW "
	}
	return x.replyTo(query.within(create+syntax.QuoteIdent(x.Name)+" AS ", ""))
}

// download sends every row, however many the page shows.
func download(x *exchange) error {
	query, err := x.single()
	if err != nil {
		return err
	}
	x.statement = query.within("COPY (", ") TO STDOUT (FORMAT csv, HEADER)")
	script, err := x.session.Script(x.statement.String())
	if err != nil {
		return err
	}
	result, err := script.Next(x.ctx)
	if err != nil {
		return err
	}
	x.w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	sent := false
	var rows []byte
	for err == nil && result.Next() {
		if rows, err = result.AppendRow(rows); err == nil && len(rows) >= 64<<10 {
			_, err = x.w.Write(rows)
			rows, sent = rows[:0], true
		}
	}
	if err = cmp.Or(err, result.Close()); err == nil {
		_, _ = x.w.Write(rows) // fails only when the client has left
	} else if sent {
		panic(http.ErrAbortHandler) // breaks the connection, so that the rows are not taken for all
	}
	return err
}

func (x *exchange) replyTo(s statement) error {
	a, err := x.execute(s, textCell)
	if err != nil {
		return err
	}
	return x.reply(a)
}

// execute runs a script, and returns what its last statement gave.
func (x *exchange) execute(s statement, toCell func(string) cell) (*answer, error) {
	start := time.Now()
	x.statement = s
	script, err := x.session.Script(s.String())
	if err != nil {
		return nil, err
	}
	a := &answer{Rows: [][]*cell{}}
	wrote := strings.Contains(strings.ToLower(s.String()), "sparql_update")
	for {
		result, err := script.Next(x.ctx)
		if err != nil {
			return nil, err
		}
		if result == nil {
			break
		}
		if a, err = collect(result, toCell); err != nil {
			return nil, err
		}
		wrote = wrote || strings.HasSuffix(a.Tag, " VIEW")
	}
	if x.session.Status() != sql.Idle {
		return nil, sqlerr.New(sqlerr.ActiveSQLTransaction, "the transaction was left open, and is rolled back; end it with COMMIT in the same run")
	}
	a.Milliseconds, a.Wrote = millisecondsSince(start), wrote
	return a, nil
}

func millisecondsSince(start time.Time) float64 { return time.Since(start).Seconds() * 1000 }
