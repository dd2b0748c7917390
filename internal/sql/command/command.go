// Package command does the work of each kind of statement. [Runner.Run] lists the
// kinds, and each family of them has a file.
package command

import (
	"errors"
	"io"
	"strings"

	"github.com/tpgwire/tpgwire/internal/budget"
	"github.com/tpgwire/tpgwire/internal/sql/define"
	"github.com/tpgwire/tpgwire/internal/sql/planning"
	"github.com/tpgwire/tpgwire/internal/sql/stream"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sql/transaction"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// Runner runs the statements of one session, and holds those that it has prepared.
type Runner struct {
	tx       *transaction.State
	streams  *stream.Set
	options  Options
	prepared map[string]*prepared
}

// Options configure a Runner.
type Options struct {
	// MaxStatements bounds the named prepared statements, and Kept is charged for them.
	MaxStatements int
	Kept          *budget.Budget
	// CopyIn returns the client's data for COPY FROM STDIN. It may be nil.
	CopyIn func(CopyShape) (io.Reader, error)
}

// CopyShape describes the data of COPY. An RDF document has no columns.
type CopyShape struct {
	Binary  bool
	Columns int
}

// NewRunner returns a runner over a session's transaction state and streams.
func NewRunner(tx *transaction.State, streams *stream.Set, opts Options) *Runner {
	return &Runner{tx, streams, opts, map[string]*prepared{}}
}

// Run does the work of a statement, and leaves its rows and its tag in out.
func (r *Runner) Run(out *stream.Output, st *planning.Statement, c *planning.Call) (err error) {
	if _, explains := st.Tree.(*syntax.Explain); !explains {
		if err := r.lockRows(out, st.Query); err != nil {
			return err
		}
	}
	switch tree := st.Tree.(type) {
	case nil:
	case *syntax.Select:
		out.Command, out.Counted = "SELECT", true
		if st.Changes() {
			return out.Change(st, c)
		}
		return out.Query(st, c)
	case *syntax.Change:
		out.Command, out.Counted = tree.Command, true
		return out.Change(st, c)
	case *syntax.Explain:
		out.Command = "EXPLAIN"
		return r.explain(out, st, c)
	case *syntax.Copy:
		out.Command, out.Counted = "COPY", true
		if tree.From {
			return r.copyIn(out, tree)
		}
		return r.copyOut(out, st, c)

	case *syntax.Begin:
		if out.Command = "BEGIN"; tree.Start {
			out.Command = "START TRANSACTION"
		}
		r.tx.BeginBlock()
		return r.setModes(tree.Modes, "", true)
	case *syntax.Commit:
		out.Command, err = r.endBlock("COMMIT", tree.Chain)
	case *syntax.Rollback:
		out.Command, err = r.endBlock("ROLLBACK", tree.Chain)
	case *syntax.Savepoint:
		out.Command, err = "SAVEPOINT", r.tx.Savepoint(out.Context(), tree.Name, r.streams.Mark())
	case *syntax.Release:
		out.Command, err = "RELEASE", r.tx.Release(tree.Name)
	case *syntax.RollbackTo:
		out.Command, err = "ROLLBACK", r.rollbackTo(tree.Name)
	case *syntax.Lock:
		out.Command, err = "LOCK TABLE", r.lockTables(out, tree)

	case *syntax.Set:
		out.Command, err = "SET", r.runSet(tree)
	case *syntax.SetTransaction:
		out.Command, err = "SET", r.runSetTransaction(tree)
	case *syntax.Reset:
		if out.Command = "RESET"; !tree.All {
			return r.tx.Reset(tree.Name, false)
		}
		r.tx.ResetAll()
	case *syntax.Show:
		rows, err := r.showRows(tree)
		out.Command = "SHOW"
		out.Give(showShape(tree), rows)
		return err
	case *syntax.Discard:
		out.Command, err = "DISCARD "+tree.What, r.discard(tree.What)

	case *syntax.Declare:
		out.Command, err = "DECLARE CURSOR", out.Declare(st, c)
	case *syntax.Fetch:
		return r.fetch(out, tree)
	case *syntax.Close:
		out.Command, err = r.closeCursor(tree)
	case *syntax.Prepare:
		out.Command, err = "PREPARE", r.prepareSQL(st, tree)
	case *syntax.Execute:
		target, targetCall, err := r.executeCall(out, tree, c)
		if err != nil {
			return err
		}
		return withoutPosition(r.Run(out, target, targetCall))
	case *syntax.Deallocate:
		out.Command, err = r.deallocate(tree)

	case *syntax.CreateTable:
		out.Command = "CREATE TABLE"
		return r.createTable(out, st, c)
	case *syntax.CreateIndex:
		out.Command = "CREATE INDEX"
		return r.define(out, func(d *define.Definer) { d.CreateIndex(tree) })
	case *syntax.CreateSequence:
		out.Command = "CREATE SEQUENCE"
		return r.define(out, func(d *define.Definer) { d.CreateSequence(tree) })
	case *syntax.Truncate:
		out.Command = "TRUNCATE TABLE"
		return r.define(out, func(d *define.Definer) { d.Truncate(tree) })
	case *syntax.Vacuum:
		out.Command, err = tree.Command, r.vacuum(out, tree)
	case *syntax.SetConstraints:
		out.Command, err = "SET CONSTRAINTS", r.setConstraints(out, tree)
	case *syntax.CreateView:
		out.Command = "CREATE VIEW"
		return createView(out, st, tree)
	case *syntax.DropView:
		out.Command = "DROP VIEW"
		return r.dropView(out, tree)
	case *syntax.Alter:
		out.Command = "ALTER " + strings.ToUpper(tree.Kind)
		return r.alter(out, tree)
	case *syntax.Comment:
		out.Command = "COMMENT"
		return r.comment(out, tree)
	case *syntax.CreateSchema:
		out.Command = "CREATE SCHEMA"
		return r.define(out, func(d *define.Definer) { d.CreateSchema(tree) })
	case *syntax.Drop:
		out.Command = "DROP " + strings.ToUpper(tree.Kind)
		return r.drop(out, tree)
	case *syntax.Grant:
		out.Command, err = "GRANT", r.grant(tree)

	case *syntax.Unlisten:
		out.Command = "UNLISTEN" // connection pools send it, and nobody can be listening
	case *syntax.Listen:
		return sqlerr.Unsupported("LISTEN")
	case *syntax.Unsupported:
		return unsupported(tree)
	}
	return err
}

func unsupported(tree *syntax.Unsupported) error {
	err := sqlerr.Unsupported("%s", tree.Name).At(tree.Pos())
	switch tree.Name {
	case "MERGE":
		return err.WithHint("INSERT … ON CONFLICT inserts or updates.")
	case "CREATE MATERIALIZED VIEW":
		return err.WithHint("CREATE VIEW gives a query a name, and CREATE TABLE … AS keeps its rows.")
	case "REVOKE":
		return err.WithHint(rightsHint)
	}
	return err
}

// withoutPosition is for an error whose position counts in another text than
// the one that the client has just sent.
func withoutPosition(err error) error {
	if e, ok := errors.AsType[*sqlerr.Error](err); ok {
		return e.At(-1)
	}
	return err
}

func (r *Runner) discard(what string) error {
	if what == "SEQUENCES" {
		r.tx.DiscardSequences()
	}
	if what != "ALL" {
		return nil // plans check themselves, and there are no temporary tables
	}
	if r.tx.Scope() >= transaction.WholeScript {
		return sqlerr.New(sqlerr.ActiveSQLTransaction, "DISCARD ALL cannot run inside a transaction block")
	}
	r.streams.ClosePortalsAfter(0)
	r.deallocateAll()
	r.tx.DiscardSequences()
	r.tx.Locks().UnlockAll()
	r.tx.ResetAll()
	return nil
}
