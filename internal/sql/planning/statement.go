// Package planning turns text into statements and their queries into plans, and
// keeps both for all the sessions of a store. It runs nothing.
package planning

import (
	"strings"

	"github.com/tpgwire/tpgwire/internal/sql/cache"
	"github.com/tpgwire/tpgwire/internal/sql/fault"
	"github.com/tpgwire/tpgwire/internal/sql/graph"
	"github.com/tpgwire/tpgwire/internal/sql/syntax"
	"github.com/tpgwire/tpgwire/internal/sqlerr"
)

// cacheBytes bounds each cache, by the estimate of cache.CostOf.
const cacheBytes = 128 << 20

// Cache holds statements and their plans. It is safe for concurrent use.
type Cache struct {
	graph    *graph.Graph
	texts    *cache.Cache[string, []*Statement]
	variants *cache.Cache[variantKey, *planSet]
}

// NewCache returns an empty cache of plans over g.
func NewCache(g *graph.Graph) *Cache {
	return &Cache{g, cache.New[string, []*Statement](cacheBytes), cache.New[variantKey, *planSet](cacheBytes)}
}

// Statement is a parsed statement and its plans, which all sessions share.
type Statement struct {
	// Source is the text that positions count in, and Text this statement's part of it.
	Source, Text string
	Tree         syntax.Statement // nil for an empty text
	Params       int
	// Query is the SELECT that the statement is or holds, if any. A change is the body of one.
	Query *syntax.Select
	// MayWrite is a guess from the text. It errs on the side of true.
	MayWrite bool
	plans    planSet
}

// NewStatement returns a statement that is not in any cache.
func NewStatement(source, text string, tree syntax.Statement, params int) *Statement {
	st := &Statement{Source: source, Text: text, Tree: tree, Params: params, Query: queryOf(tree)}
	switch tree := tree.(type) {
	case *syntax.CreateView, *syntax.DropView, *syntax.Alter, *syntax.Comment, *syntax.Change, *syntax.CreateTable,
		*syntax.CreateIndex, *syntax.CreateSequence, *syntax.CreateSchema, *syntax.Drop, *syntax.Truncate:
		st.MayWrite = true
	case *syntax.Copy:
		st.MayWrite = tree.From
	}
	st.MayWrite = st.MayWrite || st.Query != nil && (st.Changes() || st.Query.RowLock.Strength != "" && !st.Query.RowLock.NoWait || callsUpdate(text))
	return st
}

// GivesQuery reports whether the statement's result is that of its Query.
func (st *Statement) GivesQuery() bool {
	switch st.Tree.(type) {
	case *syntax.Select, *syntax.Change:
		return true
	}
	return false
}

// Changes reports whether the statement's Query is INSERT, UPDATE or DELETE, or has one in its WITH clause.
func (st *Statement) Changes() bool {
	_, changes := st.Query.Body.(*syntax.Change)
	return changes || syntax.WritingWith(st.Query) != nil
}

func callsUpdate(text string) bool {
	for rest, found := strings.ToLower(text), true; found; {
		_, rest, found = strings.Cut(rest, graph.UpdateFunction)
		if next := strings.TrimLeft(rest, "\" \t\r\n"); next != "" && strings.IndexByte("(-/", next[0]) >= 0 { // or a comment
			return true
		}
	}
	return false
}

func queryOf(tree syntax.Statement) *syntax.Select {
	switch tree := tree.(type) {
	case *syntax.Select:
		return tree
	case *syntax.Explain:
		return queryOf(tree.Statement)
	case *syntax.Change:
		return &syntax.Select{Body: tree}
	case *syntax.CreateTable:
		return tree.Query
	case *syntax.Declare:
		return tree.Query
	case *syntax.Copy:
		return copyQuery(tree)
	}
	return nil
}

// copyQuery returns the query whose rows COPY TO writes, and nil for COPY FROM.
func copyQuery(tree *syntax.Copy) *syntax.Select {
	if tree.From || tree.Query != nil {
		return tree.Query
	}
	body := &syntax.SimpleSelect{From: []syntax.TableExpr{&syntax.TableRef{At: tree.Table.At, Name: tree.Table, Copied: true}}}
	for _, column := range tree.Columns {
		body.Targets = append(body.Targets, syntax.Target{Expr: &syntax.ColumnRef{At: column.At, Parts: []syntax.Ident{column}}})
	}
	if len(tree.Columns) == 0 {
		body.Targets = []syntax.Target{{Expr: &syntax.ColumnRef{Star: true}}}
	}
	return &syntax.Select{Body: body}
}

// Parse returns the statements of a text.
func (c *Cache) Parse(text string) ([]*Statement, error) {
	if statements, ok := c.texts.Get(text); ok {
		return statements, nil
	}
	statements, err := parseText(text)
	if err == nil {
		c.texts.Offer(text, statements, cache.CostOf(text))
	}
	return statements, err
}

func parseText(text string) (_ []*Statement, err error) {
	defer fault.Recover(&err)
	parsed, err := syntax.Parse(text)
	if sqlerr.CodeOf(err) == sqlerr.SyntaxError {
		return nil, graph.PointOutSPARQL(fault.Classify(err), text)
	}
	statements := make([]*Statement, len(parsed))
	for i, p := range parsed {
		statements[i] = NewStatement(text, text[p.Start:p.End], p.Statement, p.Params)
	}
	return statements, err
}
