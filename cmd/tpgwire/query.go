package main

import (
	"bufio"
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"syscall"
	"unicode/utf8"

	"github.com/tpgwire/tpgwire/internal/database"
	"github.com/tpgwire/tpgwire/internal/sparql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/store"
)

type queryCommand struct {
	storeFlag
	Format   string `enum:"table,csv,json" default:"table" env:"TPGWIRE_QUERY_FORMAT" help:"table, csv or json."`
	SPARQL   bool   `name:"sparql" help:"The text is a SPARQL query or update, not SQL."`
	ReadOnly bool   `help:"Refuse writes, and take no lock on the store."`
	engineFlags
	Text string `arg:"" help:"The statements, or - to read them from standard input."`
}

func (c *queryCommand) Run(ctx context.Context) (err error) {
	if err := c.readContexts(); err != nil {
		return err
	}
	stdin := interruptible(ctx, os.Stdin)
	text, err := c.text(stdin)
	if err != nil {
		return err
	}

	// Beside a server, or on a read-only disk, queries still work.
	db, unwritable := database.Open(c.DB, c.options(store.Options{MustExist: true, ReadOnly: c.ReadOnly}))
	if _, locked := errors.AsType[*store.LockedError](unwritable); locked ||
		errors.Is(unwritable, fs.ErrPermission) || errors.Is(unwritable, syscall.EROFS) {
		if db, err = database.Open(c.DB, c.options(store.Options{ReadOnly: true})); err != nil {
			return err
		}
	} else if unwritable != nil {
		return unwritable
	}
	defer func() { err = errors.Join(err, db.Release()) }()

	session, err := db.Engine.NewSession(sql.SessionOptions{
		User:     "tpgwire",
		Database: "tpgwire",
		CopyIn: func(sql.CopyShape) (io.Reader, error) {
			if c.Text == "-" {
				return nil, errors.New("standard input cannot hold both the statements and the data of COPY")
			}
			return stdin, nil
		},
		Notice: func(severity, _, message string) { fmt.Fprintf(os.Stderr, "%s: %s\n", severity, message) },
	})
	if err != nil {
		return err
	}
	defer session.Close()

	out := bufio.NewWriterSize(os.Stdout, 64<<10)
	if c.SPARQL {
		err = c.runSPARQL(ctx, out, session, text)
	} else {
		err = c.runSQL(ctx, out, session, text)
	}
	if flushErr := out.Flush(); err == nil {
		err = flushErr
	}
	if unwritable != nil && sqlerr.CodeOf(err) == sqlerr.ReadOnlySQLTransaction {
		return fmt.Errorf("cannot write: %w", unwritable)
	}
	if err == nil && session.Status() != sql.Idle {
		return errors.New("the transaction was left open, and is rolled back; end it with COMMIT")
	}
	return explain(err, text)
}

func (c *queryCommand) text(stdin io.Reader) (string, error) {
	text := c.Text
	if text == "-" {
		data, err := io.ReadAll(stdin)
		if err != nil {
			return "", err
		}
		text = strings.TrimPrefix(string(data), "\uFEFF")
	}
	if !utf8.ValidString(text) {
		return "", errors.New("the query is not valid UTF-8")
	}
	return text, nil
}

func (c *queryCommand) runSQL(ctx context.Context, out *bufio.Writer, session *sql.Session, text string) error {
	script, err := session.Script(text)
	if e, ok := errors.AsType[*sqlerr.Error](err); ok && e.Code == sqlerr.SyntaxError && strings.Contains(text, "{") && !strings.Contains(strings.ToLower(text), "sparql") {
		return e.WithHint("If this is SPARQL, add --sparql.")
	}
	if err != nil {
		return err
	}
	for {
		result, err := script.Next(ctx)
		if result == nil || err != nil {
			return err
		}
		if err := printResult(out, c.Format, result); err != nil {
			return err
		}
	}
}

func (c *queryCommand) runSPARQL(ctx context.Context, out *bufio.Writer, session *sql.Session, text string) error {
	statement := "SELECT * FROM sparql($1)"
	if syntax.IsUpdate(text) {
		statement = "SELECT sparql_update($1) AS changed"
	}
	result, err := session.Query(ctx, statement, []driver.NamedValue{{Ordinal: 1, Value: text}})
	if err != nil {
		return err
	}
	return printResult(out, c.Format, result)
}
