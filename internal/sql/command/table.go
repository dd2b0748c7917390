package command

import (
	"slices"

	"github.com/tpgwire/tpgwire/internal/sql/define"
	"github.com/tpgwire/tpgwire/internal/sql/planning"
	"github.com/tpgwire/tpgwire/internal/sql/query/source"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/sql/settings"
	"github.com/tpgwire/tpgwire/internal/sql/stream"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
	"github.com/tpgwire/tpgwire/internal/value"
)

// define waits for the writer's turn, and calls work.
func (r *Runner) define(out *stream.Output, work func(*define.Definer)) error {
	tx, _, err := out.Write()
	if err != nil {
		return err
	}
	return define.Run(define.Session{
		Context: out.Context(), Store: r.tx.Store(), Tx: tx, Env: &r.tx.Env, Settings: r.tx.Settings(),
		Notice: func(code sqlerr.Code, message string) { r.tx.Notify(settings.Notice, code, message) },
	}, work)
}

func (r *Runner) createTable(out *stream.Output, st *planning.Statement, c *planning.Call) (err error) {
	tree := st.Tree.(*syntax.CreateTable)
	var p *planning.Plan
	var selected []source.Column
	if tree.Query != nil {
		out.Command = "CREATE TABLE AS"
		if _, _, err = out.Write(); err == nil {
			p, err = out.Plan(st, c, false)
		}
		if err != nil {
			return err
		}
		selected = p.Query.Columns()
	}
	var t *schema.Table
	if err := r.define(out, func(d *define.Definer) { t = d.CreateTable(tree, selected) }); err != nil || t == nil || p == nil || tree.NoData {
		return err
	}
	out.Command, out.Counted = "SELECT", true
	return out.Fill(t, p)
}

func (r *Runner) setConstraints(out *stream.Output, tree *syntax.SetConstraints) error {
	r.warnOutsideBlock("SET CONSTRAINTS")
	snap, err := r.tx.Preview()
	if err != nil {
		return err
	}
	defer snap.Release()
	set, err := schema.Of(snap)
	if err != nil {
		return err
	}
	var keys []value.OID
	for _, name := range tree.Names {
		path := r.tx.Settings().SearchPath
		if name.Schema != "" {
			path = []string{name.Schema}
		}
		named, err := deferrable(set, path, name.Name, tree.Deferred)
		if err != nil {
			return err
		}
		keys = append(keys, named...)
	}
	return r.tx.SetConstraints(out.Context(), keys, tree.Deferred)
}

// deferrable returns the constraints with a name in the first schema that has any.
func deferrable(set *schema.Set, path []string, name string, deferred bool) (keys []value.OID, err error) {
	for _, schemaName := range path {
		for _, t := range set.Tables {
			for _, c := range t.Constraints() {
				if t.Schema != schemaName || *c.Name != name {
					continue
				}
				if keys = append(keys, c.OID); deferred && !slices.ContainsFunc(t.ForeignKeys, func(f *schema.ForeignKey) bool { return f.OID == c.OID && f.Deferrable }) {
					return nil, sqlerr.New(sqlerr.WrongObjectType, `constraint "%s" is not deferrable`, name)
				}
			}
		}
		if keys != nil {
			return keys, nil
		}
	}
	return nil, sqlerr.New(sqlerr.UndefinedObject, `constraint "%s" does not exist`, name)
}
