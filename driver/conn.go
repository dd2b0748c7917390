package driver

import (
	"context"
	stdsql "database/sql"
	"database/sql/driver"
	"fmt"

	"github.com/tpgwire/tpgwire/internal/database"
	"github.com/tpgwire/tpgwire/internal/sql"
)

// conn is one session. It keeps the store open, so that rows and transactions
// that are under way outlive the closing of their sql.DB.
type conn struct {
	db      *database.DB
	session *sql.Session
}

var (
	_ driver.ConnBeginTx        = (*conn)(nil)
	_ driver.ConnPrepareContext = (*conn)(nil)
	_ driver.ExecerContext      = (*conn)(nil)
	_ driver.QueryerContext     = (*conn)(nil)
	_ driver.NamedValueChecker  = (*conn)(nil)
	_ driver.Pinger             = (*conn)(nil)
	_ driver.SessionResetter    = (*conn)(nil)
	_ driver.Validator          = (*conn)(nil)
	_ driver.StmtExecContext    = stmt{}
	_ driver.StmtQueryContext   = stmt{}
)

func (c *conn) Close() error {
	if c.db == nil {
		return nil
	}
	db := c.db
	c.db = nil
	c.session.Close()
	return db.Release()
}

// IsValid keeps a forgotten transaction from blocking writers in the pool, and
// from swallowing the statements of the connection's next user.
func (c *conn) IsValid() bool { return c.session.Err() == nil && c.session.Status() == sql.Idle }

func (c *conn) ResetSession(context.Context) error {
	if !c.IsValid() {
		return driver.ErrBadConn
	}
	return nil
}

func (c *conn) Ping(ctx context.Context) error {
	if c.session.Err() != nil {
		return driver.ErrBadConn
	}
	return ctx.Err()
}

func (c *conn) QueryContext(ctx context.Context, text string, args []driver.NamedValue) (driver.Rows, error) {
	return asRows(c.session.Query(ctx, text, args))
}

func (c *conn) ExecContext(ctx context.Context, text string, args []driver.NamedValue) (driver.Result, error) {
	if len(args) == 1 {
		if request, ok := args[0].Value.(*loadRequest); ok {
			return request.run(ctx, c.session)
		}
	}
	return drain(c.session.Query(ctx, text, args))
}

func (c *conn) Prepare(text string) (driver.Stmt, error) {
	statement, err := c.session.Parse(text)
	if err != nil {
		return nil, publicError(err)
	}
	return stmt{statement}, nil
}

func (c *conn) PrepareContext(_ context.Context, text string) (driver.Stmt, error) {
	return c.Prepare(text)
}

func (c *conn) Begin() (driver.Tx, error) { return c.BeginTx(context.Background(), driver.TxOptions{}) }

func (c *conn) BeginTx(_ context.Context, options driver.TxOptions) (driver.Tx, error) {
	switch level := stdsql.IsolationLevel(options.Isolation); level {
	case stdsql.LevelDefault, stdsql.LevelReadUncommitted, stdsql.LevelReadCommitted,
		stdsql.LevelRepeatableRead, stdsql.LevelSnapshot, stdsql.LevelSerializable:
	default:
		return nil, &Error{Code: "0A000", Message: fmt.Sprintf("isolation level %q is not supported", level)}
	}
	if err := c.session.Begin(options.ReadOnly); err != nil {
		return nil, publicError(err)
	}
	return tx{c.session}, nil
}

type tx struct{ session *sql.Session }

func (t tx) Commit() error   { return publicError(t.session.Commit()) }
func (t tx) Rollback() error { return publicError(t.session.Rollback()) }

type stmt struct{ statement *sql.Statement }

func (s stmt) Close() error  { return nil }
func (s stmt) NumInput() int { return s.statement.NumParams() }

func (s stmt) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	return asRows(s.statement.Query(ctx, args))
}

func (s stmt) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	return drain(s.statement.Query(ctx, args))
}

func (s stmt) Query(args []driver.Value) (driver.Rows, error) {
	return s.QueryContext(context.Background(), numbered(args))
}

func (s stmt) Exec(args []driver.Value) (driver.Result, error) {
	return s.ExecContext(context.Background(), numbered(args))
}

func numbered(args []driver.Value) []driver.NamedValue {
	named := make([]driver.NamedValue, len(args))
	for i, arg := range args {
		named[i] = driver.NamedValue{Ordinal: i + 1, Value: arg}
	}
	return named
}
